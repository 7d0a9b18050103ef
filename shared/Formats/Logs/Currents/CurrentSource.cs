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

        if (table[Current] is not null)
        {
            return;
        }

        if ((table[DischargeCurrent] ?? table[ChargeCurrent]) is { } either)
        {
            double Size(Signal signal, int row) =>
                table[signal]?.Values[row] is { } amps && !double.IsNaN(amps) ? Math.Abs(amps) : 0;
            double[] net =
                [.. either.Values.Select((_, row) => Size(DischargeCurrent, row) - Size(ChargeCurrent, row))];
            Derive(table, either, net, either.Unit);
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
            table.Notes.Add($"The current is the set point {set.Heading.Text}, which is wrong while a voltage is held.");
        }
        else if (table[Power] is null && table[Resistance] is null && table.Layout.Header.Length > table.Columns.Count)
        {
            table.Notes.Add("No column of current was found. If there is one, name it with columns: {current: HEADING}.");
        }
    }

    /// <returns>The sign of a current that was made of one column for each direction, or null for any other.</returns>
    public static CurrentSign? KnownSign(ReadTable table)
    {
        if (table[Current] is not { Heading.Column: Heading.Derived } current)
        {
            return null;
        }

        Signal[] directed = [DischargeCurrent, ChargeCurrent, ChargeIn];
        return directed.Any(signal => table[signal]?.Heading.Text == current.Heading.Text)
            ? new CurrentSign(null, "charge and discharge have columns of their own")
            : null;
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
