using BatteryPlatform.Formats.Reading;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs;

/// <summary>Works out the units that a log does not state, from what else it holds, and says what it assumed.</summary>
internal static class LogUnits
{
    /// <summary>No battery has this many volts, and few cells have so few millivolts.</summary>
    private const double SurelyMillivolts = 1600;

    public static void Settle(ReadTable table, Signal clock, Vendor? vendor, TableFile options)
    {
        if (table[clock] is { Unit: null } digits && DigitTime.Decode(digits.Values) is { } seconds)
        {
            table.Columns[clock] =
                digits with { Values = seconds, Unit = Dimension.Time.Units[0], Form = TimeForm.Date };
            table.Notes.Add(
                $"{digits.Heading.Text} is read as the digits of month, day, hour, minute and second. The option "
                + $"units: {{{clock.Key}: UNIT}} reads it as a count.");
        }

        if (table[clock] is { Unit: null } time)
        {
            (Unit unit, string? basis) = TimeUnit(table, clock, time.Values, vendor);
            Apply(table, clock, unit, basis);
        }

        if (table[Voltage] is { Unit: null or { Scale: 1 } } voltage && options.Units?.ContainsKey(Voltage.Key) != true)
        {
            bool milli = voltage.Values.Count(volts => volts > SurelyMillivolts) > voltage.Values.Length / 10;
            if (milli || voltage.Unit is null)
            {
                Apply(table, Voltage, Dimension.Voltage.Units[milli ? 1 : 0], milli ? "by its size" : null);
            }
        }

        if (table[Current] is { Unit: null } current)
        {
            double? ratio = CounterOverIntegral(table, clock);
            bool milli = ratio is > 0.0007 and < 0.0014;
            Apply(
                table,
                Current,
                Dimension.Current.Units[milli ? 1 : 0],
                milli ? "by the charge counter" : vendor is null && ratio is not (> 0.7 and < 1.4) ? "" : null);
        }

        foreach (Signal signal in table.Columns.Where(pair => pair.Value.Unit is null).Select(pair => pair.Key)
            .ToList())
        {
            if (signal.Dimension == Dimension.Temperature)
            {
                bool kelvin = table[signal]!.Values.Where(double.IsFinite).Average() is > 200 and < 400;
                Apply(table, signal, Dimension.Temperature.Units[kelvin ? 1 : 0], kelvin ? "by its size" : null);
            }
            else if (signal == Soc)
            {
                bool percent = table[signal]!.Values.Any(soc => soc > 2);
                Apply(table, signal, Dimension.Fraction.Units[percent ? 1 : 0], null);
            }
            else if (signal == Power || signal == Resistance)
            {
                Apply(table, signal, signal.Dimension.Units[0], "");
            }
        }

        Placeholders.Blank(table);
        DropDeadProbe(table, Temperature);
        DropDeadProbe(table, MaxTemperature);
        DropDeadProbe(table, MinTemperature);
        DropDeadProbe(table, Ambient);
    }

    /// <returns>The unit, and what it rests on: null if there is no doubt, and empty if it is a mere default.</returns>
    private static (Unit Unit, string? Basis) TimeUnit(ReadTable table, Signal clock, double[] time, Vendor? vendor)
    {
        List<Unit> units = Dimension.Time.Units;
        if (clock != Date && table[Date] is { Form: TimeForm.Date, Values: var wall })
        {
            double? ratio = WallOverTime(wall, time);
            if (units.Find(unit => ratio / unit.Scale is > 0.5 and < 2) is { } unit)
            {
                return (unit, unit == units[0] ? null : "by the wall clock beside it");
            }
        }

        // Times since 1970 tell their unit by their size.
        if (units.Find(unit => unit.Scale <= 1 && time[0] * unit.Scale is > 6e8 and < 4e9) is { } sinceEpoch)
        {
            return (sinceEpoch, sinceEpoch == units[0] ? null : "by its size");
        }

        double? counted = CounterOverIntegral(table, clock);
        if (units.Find(unit => counted / unit.Scale is > 0.7 and < 1.4
            && (unit.Scale >= 1 || table[Current]!.Unit is not null)) is { } fitting)
        {
            return (fitting, fitting == units[0] ? null : "by the charge counter");
        }

        return vendor?.TimeUnit is { } usual ? (Dimension.Time.Find(usual)!, null) : (units[0], "");
    }

    /// <summary>
    /// A median over stretches of a minute or more, since a test that is paused stops only one of its clocks.
    /// </summary>
    private static double? WallOverTime(double[] wall, double[] time)
    {
        double leastS = Math.Min(60, (wall.Where(double.IsFinite).Max() - wall.Where(double.IsFinite).Min()) / 2);
        List<double> ratios = [];
        for (int first = 0, row = 1; row < time.Length; row++)
        {
            bool broken = !(wall[row] >= wall[row - 1] && time[row] >= time[row - 1]);
            if (!broken && wall[row] - wall[first] >= leastS && time[row] > time[first])
            {
                ratios.Add((wall[row] - wall[first]) / (time[row] - time[first]));
                first = row;
            }

            first = broken ? row : first;
        }

        return ratios.Count == 0 ? null : ratios.Order().ElementAt((ratios.Count - 1) / 2);
    }

    /// <summary>The median of a charge counter's steps over those that current and time give as they stand.</summary>
    private static double? CounterOverIntegral(ReadTable table, Signal clock)
    {
        double[][] counters = [.. new[] { NetCharge, ChargeIn, ChargeOut }.Select(signal => table[signal])
            .Where(column => column?.Unit is not null).Select(column => column!.Values)];
        if (counters.Length == 0 || table[Current]?.Values is not { } amps)
        {
            return null;
        }

        double[] time = table[clock]!.Values;
        double[] ratios =
            [.. Enumerable.Range(1, time.Length - 1).Chunk(Math.Clamp(time.Length / 200, 1, 1000)).Take(1000)
            .Select(rows => rows.Sum(row => counters.Max(counter => Math.Abs(counter[row] - counter[row - 1])))
                / rows.Sum(row => Math.Abs(amps[row]) * (time[row] - time[row - 1]) / 3600))
            .Where(ratio => ratio > 0 && double.IsFinite(ratio))
            .Order()];
        return ratios.Length < 3 ? null : ratios[ratios.Length / 2];
    }

    private static void Apply(ReadTable table, Signal signal, Unit unit, string? basis)
    {
        ReadColumn column = table.Columns[signal] = table[signal]!.In(unit);
        if (basis is not null)
        {
            string why = basis.Length == 0 ? "since it states no unit" : basis;
            table.Notes.Add(
                $"{column.Heading.Text} is read in {unit.Symbol}, {why}. The option units: "
                + $"{{{signal.Key}: UNIT}} settles it.");
        }
    }

    /// <summary>A channel with no probe on it reads a constant zero or a wild number.</summary>
    private static void DropDeadProbe(ReadTable table, Signal signal)
    {
        if (table[signal] is not { Values: var celsius } column)
        {
            return;
        }

        for (int row = 0; row < celsius.Length; row++)
        {
            celsius[row] = celsius[row] is > -100 and < 300 ? celsius[row] : double.NaN;
        }

        // A typed table may well mean 0 °C throughout, but a cycler's probe is never that steady.
        bool typed = column.Heading.Rank < 0
            || Vendor.Of(table.Layout.Header) is null or { Positive: Direction.Discharge };
        if (Array.TrueForAll(celsius, value => double.IsNaN(value) || (value == 0 && !typed)))
        {
            table.Columns.Remove(signal);
            table.Notes.Add($"{column.Heading.Text} is left out, since it looks as if no probe was connected.");
        }
    }
}
