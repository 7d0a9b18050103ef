using BatteryPlatform.Formats.Reading;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs;

/// <summary>Finds the numbers that a battery management system sends when it has no reading.</summary>
/// <remarks>They are a field of all zeros or all ones, after the field's scale and offset.</remarks>
internal static class Placeholders
{
    /// <summary>A byte of temperature has an offset of −40 °C.</summary>
    private static readonly double[] Celsius = [-40, 214, 215, 254, 255];

    /// <summary>Sixteen bits in amperes or tenths of one, signed or with the offset of GB/T 32960.</summary>
    private static readonly double[] Amperes = [65535, 6553.5, 5553.5, 5553.4, 3276.7, -3276.8];

    /// <summary>A temperature is real if another reading comes this near to it.</summary>
    private const double NearK = 5;

    /// <summary>A lone cell may truly be at 0 V, but a battery of more than this is not.</summary>
    private const double PackV = 10;

    /// <summary>A pack's voltage stays within this factor of its median.</summary>
    private const double VoltageFactor = 4;

    private const double MostSoc = 1.5;

    /// <summary>Blanks them in the temperatures and the state of charge, which then hold their last reading.</summary>
    public static void Blank(ReadTable table)
    {
        foreach (Signal signal in new[] { Temperature, MaxTemperature, MinTemperature, Ambient })
        {
            double[] values = table[signal]?.Values ?? [];
            double[] absent = Array.FindAll(Celsius, mark =>
                !Array.Exists(values, value => Math.Abs(value - mark) <= NearK && !Celsius.Contains(value)));
            Blank(table, signal, absent.Contains);
        }

        Blank(table, Soc, soc => soc > MostSoc);
    }

    /// <summary>Leaves out the rows of a pack's log that have one for their voltage or current.</summary>
    public static void DropRows(Dictionary<Signal, double[]> values, List<string> notes)
    {
        if (!values.TryGetValue(Voltage, out double[]? volts) || !values.TryGetValue(Current, out double[]? amps)
            || volts.Max() < PackV)
        {
            return;
        }

        double[] live = [.. volts.Where(value => value > 0).Order()];
        double usualV = live[live.Length / 2];
        bool IsReading(int row) =>
            volts[row] > usualV / VoltageFactor && volts[row] < usualV * VoltageFactor && !Amperes.Contains(amps[row]);
        int[] kept = [.. Enumerable.Range(0, volts.Length).Where(IsReading)];
        if (usualV < PackV || kept.Length == volts.Length || kept.Length == 0)
        {
            return;
        }

        notes.Add($"{volts.Length - kept.Length:N0} rows are left out, since their voltage or current is no reading.");
        foreach ((Signal signal, double[] column) in values.ToList())
        {
            values[signal] = Array.ConvertAll(kept, row => column[row]);
        }
    }

    private static void Blank(ReadTable table, Signal signal, Func<double, bool> isPlaceholder)
    {
        // A column of nothing else may have been typed.
        if (table[signal] is not { Values: var values } column
            || !values.Any(value => double.IsFinite(value) && !isPlaceholder(value)))
        {
            return;
        }

        int[] rows = [.. Enumerable.Range(0, values.Length).Where(row => isPlaceholder(values[row]))];
        if (rows.Length > 0)
        {
            table.Notes.Add(
                $"{column.Heading.Text} has no reading in {rows.Length:N0} rows, and holds its last value there.");
            Array.ForEach(rows, row => values[row] = double.NaN);
        }
    }
}
