using BatteryPlatform.Formats.Reading;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs.Currents;

/// <summary>Gives a log its current where the file has no one column of amperes.</summary>
internal static class CurrentSource
{
    /// <summary>From two columns, or from a C-rate.</summary>
    public static void FromColumns(ReadTable table, TableFile options)
    {
        if (table[Current] is { Unit: null } named && IsRate(named.Heading))
        {
            table.Columns.Remove(Current);
            table.Columns[CRate] = named;
        }

        if (table[Current] is { } current)
        {
            if (table[Voltage] is not null && Vendor.Of(table.Layout.Header) is null)
            {
                Unwrap(current, table.Notes);
            }

            return;
        }

        if (table[DischargeCurrent] is { } from && table[ChargeCurrent] is { } into)
        {
            static double Size(double amps) => double.IsNaN(amps) ? 0 : Math.Abs(amps);
            double[] net = [.. from.Values.Zip(into.Values, (outA, inA) => Size(outA) - Size(inA))];
            Derive(table, from, net, from.Unit ?? into.Unit);
        }
        else if ((table[DischargeCurrent] ?? table[ChargeCurrent]) is { } lone)
        {
            // Alone, such a column may be the whole current, with either sign.
            Derive(table, lone, Array.ConvertAll(lone.Values, amps => double.IsNaN(amps) ? 0 : amps), lone.Unit);
            Signal other = table[ChargeCurrent] is null ? ChargeCurrent : DischargeCurrent;
            if (lone.Values.All(amps => !(amps < 0)) && !table.Layout.Headings.ContainsKey(other))
            {
                table.Notes.Add(
                    $"The current is {lone.Heading.Text} alone. If a column has the other direction, name it with "
                    + $"columns: {{{other.Key}: HEADING}}.");
            }
        }
        else if (table[CRate] is { } rate && (options.CapacityAh is not null || !HasSignedCounter(table)))
        {
            double capacityAh = options.CapacityAh ?? throw new InputException(
                $"{rate.Heading.Text} is a C-rate, and the file does not say of what capacity. Set the option "
                + "capacity_ah, or the flag --capacity-ah.");
            Derive(table, rate, Array.ConvertAll(rate.Values, value => value * capacityAh), Dimension.Current.Units[0]);
            table.Notes.Add($"{rate.Heading.Text} is a C-rate, and is taken of {capacityAh} Ah.");
        }
    }

    /// <summary>From a counter, or else from the set point. The time and the counter must have their units.</summary>
    public static void FromCounter(ReadTable table, Signal clock)
    {
        if (table[Current] is not null || (table[Power] is not null && table[Voltage] is null))
        {
            return;
        }

        if (ChargeCounter.Of(table) is { IsSigned: true } counter && table[counter.Signals[0]]!.Unit is not null)
        {
            ReadColumn counted = table[counter.Signals[0]]!;
            Derive(table, counted, Slope(counter, table[clock]!.Values), Dimension.Current.Units[0]);
            table.Notes.Add(
                $"No column holds the measured current, so it is worked out from {counted.Heading.Text}. If one does, "
                + "name it with columns: {current: HEADING}.");
        }
        else if (table[SetCurrent] is { Unit: not null } set)
        {
            Derive(table, set, set.Values, set.Unit);
            table.Notes.Add(
                $"The current is the set point {set.Heading.Text}, which is wrong while a voltage is held.");
        }
        else if (table[Power] is null && table[Resistance] is null && table.Layout.Header.Length > table.Columns.Count)
        {
            table.Notes.Add(
                "No column of current was found. If there is one, name it with columns: {current: HEADING}, or two "
                + "as charge_current and discharge_current.");
        }
    }

    /// <returns>The sign of a current that was made of columns for each direction, or null for any other.</returns>
    public static CurrentSign? KnownSign(ReadTable table, Dictionary<Signal, double[]> values)
    {
        if (table[Current] is not { Heading.Column: Heading.Derived } current)
        {
            return null;
        }

        bool IsFrom(Signal signal) => table[signal]?.Heading.Text == current.Heading.Text;
        bool isPair = IsFrom(ChargeIn) || (IsFrom(DischargeCurrent) && table[ChargeCurrent] is not null);
        bool isLone = !isPair && (IsFrom(DischargeCurrent) || IsFrom(ChargeCurrent));
        Direction? heard =
            values.TryGetValue(Voltage, out double[]? volts) ? VoltageEvidence.Of(current.Values, volts).BySteps : null;
        if (isPair && heard == Direction.Charge)
        {
            table.Notes.Add("By the voltage, the columns for charge and discharge are the wrong way round.");
        }

        if (isLone && heard is null && UnsignedCurrent.Is(current.Values))
        {
            return new CurrentSign(IsFrom(ChargeCurrent) ? Direction.Charge : null, "the heading gives the direction");
        }

        return isPair ? new CurrentSign(null, "charge and discharge have columns of their own") : null;
    }

    /// <summary>
    /// Written as 16 bits without a sign, negative currents lie just below 65,536 and none in the middle.
    /// </summary>
    private static void Unwrap(ReadColumn current, List<string> notes)
    {
        const double Span = 65_536, NearTop = 61_000;
        double scale = current.Unit?.Scale ?? 1;
        double[] amps = current.Values;
        (double min, double max) = Typical.Range(amps);
        static bool IsField(double value) =>
            Math.Abs(value - Math.Round(value)) < 1e-6 && value is < Span / 4 or > 3 * Span / 4;
        if (min >= 0 && min / scale < Span / 4 && max / scale is > NearTop and < Span
            && Array.TrueForAll(amps, value => IsField(value / scale)))
        {
            for (int row = 0; row < amps.Length; row++)
            {
                amps[row] -= amps[row] / scale > Span / 2 ? Span * scale : 0;
            }

            notes.Add($"{current.Heading.Text} is read as 16 bits with a sign, in which 65,000 is -536.");
        }
    }

    private static bool IsRate(Heading heading) =>
        Heading.Readings(heading.Text).Any(way => Dimension.Rate.Find(way.Unit ?? "") is not null);

    private static bool HasSignedCounter(ReadTable table) => ChargeCounter.Of(table) is { IsSigned: true };

    private static void Derive(ReadTable table, ReadColumn source, double[] values, Unit? unit) =>
        table.Columns[Current] =
            new ReadColumn(source.Heading with { Column = Heading.Derived }, values, unit, TimeForm.Number);

    /// <summary>The mean current up to each row. A row that opens a step has that up to the next.</summary>
    private static double[] Slope(ChargeCounter counter, double[] time)
    {
        double[] amps = new double[time.Length];
        for (int row = time.Length - 1; row >= 0; row--)
        {
            if (row > 0 && time[row] > time[row - 1])
            {
                amps[row] = 3600 * counter.NetAh(row) / (time[row] - time[row - 1]);
            }
            else if (row + 1 < time.Length)
            {
                amps[row] = amps[row + 1];
            }
        }

        return amps;
    }
}
