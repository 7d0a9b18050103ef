using BatteryPlatform.Formats.Reading;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs.Checks;

/// <summary>Works out the units that a column shows by its own sizes, and says what it assumed.</summary>
/// <remarks>Time, current and charge depend on each other, and are left to <see cref="UnitCheck"/>.</remarks>
internal static class LogUnits
{
    /// <summary>No battery has this many volts, and few cells have so few millivolts.</summary>
    private const double SurelyMillivolts = 1600;

    /// <summary>The voltages that a cell stays within.</summary>
    private const double LeastCellV = 0.8, MostCellV = 5;

    public static void SettleVoltage(ReadTable table, TableFile options)
    {
        if (table[Voltage] is not { } voltage || options.Units?.ContainsKey(Voltage.Key) == true)
        {
            return;
        }

        List<Unit> units = Dimension.Voltage.Units;
        double[] values = voltage.Values;
        (double min, double max) = Typical.Range(values);
        if (voltage.Unit is null or { Scale: 1 } && max > SurelyMillivolts)
        {
            int large = values.Count(value => value > SurelyMillivolts && !Placeholders.IsMark(value));
            bool micro = Typical.Median(values.Length, row => values[row]) > 1000 * SurelyMillivolts / 2;
            if (large > values.Length / 10)
            {
                Apply(table, Voltage, units[micro ? 2 : 1], "by its size");
            }
        }
        else if (voltage.Unit == units[1] && 1000 * min > LeastCellV && 1000 * max < MostCellV)
        {
            Apply(table, Voltage, units[0], "by its size");
        }

        if (table[Voltage]!.Unit is null)
        {
            Apply(table, Voltage, units[0], null);
        }
    }

    /// <summary>
    /// Settles temperatures, the state of charge, power and resistance, and blanks what is no reading.
    /// </summary>
    public static void SettleOthers(ReadTable table, Vendor? vendor)
    {
        foreach ((Signal signal, ReadColumn column) in table.Columns.Where(pair => pair.Value.Unit is null).ToList())
        {
            double[] values = column.Values;
            if (signal.Dimension == Dimension.Temperature)
            {
                bool kelvin = Typical.Median(values.Length, row => values[row]) is > 230 and < 400 and not (254 or 255);
                Apply(table, signal, Dimension.Temperature.Units[kelvin ? 1 : 0], kelvin ? "by its size" : null);
            }
            else if (signal == Soc)
            {
                bool percent = values.Any(soc => soc > 2 && soc != 255 && !Placeholders.IsMark(soc));
                Apply(table, signal, Dimension.Fraction.Units[percent ? 1 : 0], null);
            }
            else if (signal == Power || signal == Resistance)
            {
                Apply(table, signal, signal.Dimension.Units[0], "since it states no unit");
            }
        }

        // A capacity that stays far from zero is the battery's rating or health, and no counter.
        if (table[Capacity] is { } capacity && Typical.Range(capacity.Values) is var (min, max) && min > max / 2)
        {
            table.Columns.Remove(Capacity);
        }

        Placeholders.Blank(table);
        foreach (Signal probe in new[] { Temperature, MaxTemperature, MinTemperature, Ambient })
        {
            DropDeadProbe(table, probe, vendor);
        }
    }

    /// <summary>Reads a column in a unit, in place of any that it states.</summary>
    /// <param name="table">The table.</param>
    /// <param name="signal">The column.</param>
    /// <param name="unit">The unit.</param>
    /// <param name="why">The reason, for a note. Null if there is no doubt.</param>
    public static void Apply(ReadTable table, Signal signal, Unit unit, string? why)
    {
        ReadColumn column = table[signal]!;
        Unit change = unit with { Scale = unit.Scale / (column.Unit?.Scale ?? 1) };
        table.Columns[signal] = column.In(change) with { Unit = unit };
        if (why is not null)
        {
            table.Notes.Add(
                $"{column.Heading.Text} is read in {unit.Symbol}, {why}. The option units: {{{signal.Key}: UNIT}} "
                + "settles it.");
        }
    }

    /// <summary>A channel with no probe on it reads a constant zero or a wild number.</summary>
    private static void DropDeadProbe(ReadTable table, Signal signal, Vendor? vendor)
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
        bool typed = column.Heading.Rank < 0 || vendor is null or { IsPlain: true };
        if (Array.TrueForAll(celsius, value => double.IsNaN(value) || (value == 0 && !typed)))
        {
            table.Columns.Remove(signal);
            table.Notes.Add($"{column.Heading.Text} is left out, since it looks as if no probe was connected.");
        }
    }
}
