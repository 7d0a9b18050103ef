using System.Text.Json;
using BatteryPlatform.Formats.Reading;
using BatteryPlatform.Physics.Simulation;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs;

/// <summary>Reads a cycler's export, or any table of time and what was done to a battery.</summary>
internal static class LogReader
{
    private static readonly Signal[] Controls = [Current, Power, Voltage, Resistance];

    private static readonly TableQuery Query = new(
        [
            Time, Date, StepTime, Current, Voltage, Power, Resistance, Temperature, Ambient, NetCharge, ChargeIn,
            ChargeOut, Mode, Soc, MaxTemperature, MinTemperature,
        ],
        [Time, StepTime, Date],
        Controls)
    {
        KnownHeader = Vendor.HeaderOf,
        IsWanted = (signal, found) =>
            signal == Date ? !(found.TryGetValue(Time, out Heading? time) && time.Unit is not null)
            : signal == MaxTemperature || signal == MinTemperature ? !found.ContainsKey(Temperature)
            : signal != StepTime && signal != Resistance && (signal != Power || !found.ContainsKey(Current)),
    };

    /// <summary>A log that must have current and voltage in every row.</summary>
    public static BatteryLog Measured(IInputFiles files, TableFile file) =>
        files.Read(file, stream => Read(stream, file, measured: true), "measured" + Variant(file));

    /// <summary>A table to play: of current if it has one, else of power, voltage or resistance.</summary>
    public static PlayedLog Load(IInputFiles files, TableFile file) =>
        files.Read(file, stream => Playable(Read(stream, file, measured: false), file), Variant(file));

    public static BatteryLog Read(Stream stream, TableFile options, bool measured)
    {
        ReadTable table = TableReader.Read(
            stream, measured ? Query with { Needs = [Query.Needs[0], [Current], [Voltage]] } : Query, options);
        Vendor? vendor = Vendor.Of(table.Layout.Header);
        Signal clock = table.Layout.Needed[0];
        LogUnits.Settle(table, clock, vendor, options);
        double[]? volts = table[Voltage]?.Values;
        (double? minV, double? maxV) = (volts?.Where(double.IsFinite).Min(), volts?.Where(double.IsFinite).Max());
        int rows = table[clock]!.Values.Length;
        var time = new LogTime(table, clock);
        Dictionary<Signal, double[]> values =
            table.Columns.Where(pair => pair.Key.Dimension != Dimension.Time || pair.Key == clock)
            .ToDictionary(pair => pair.Key == clock ? Time : pair.Key, pair => time.Keep(pair.Value.Values));
        foreach ((Signal signal, double[] column) in values.Where(pair => pair.Key != Mode))
        {
            FillGaps(column);
        }

        MergeTemperatures(values);
        if (measured)
        {
            Placeholders.DropRows(values, table.Notes);
        }

        string sign = CurrentSign.Settle(values, vendor, options.Positive, table.Notes);
        values.Remove(Mode);
        string delimiter = table.Layout.Delimiter switch
        {
            null => "",
            '\t' => " with tabs",
            ' ' => " with spaces",
            var other => $" with '{other}'",
        };
        return new BatteryLog
        {
            Values = values,
            Description = new LogDescription
            {
                Format = $"{(vendor is null ? "" : $"{vendor.Name}, ")}{table.Kind}{delimiter}"
                    + (table.Layout.Mark == DecimalMark.Comma ? " and decimal commas" : ""),
                Rows = rows,
                RowsTimeRepeats = time.Repeats,
                RowsTimeBackwards = time.Backwards,
                MinVoltageV = minV,
                MaxVoltageV = maxV,
                Columns = table.Columns.OrderBy(pair => Array.IndexOf(Query.Signals, pair.Key)).ToDictionary(
                    pair => pair.Key.Key,
                    pair => UsedColumn.Of(pair.Value)),
                Sign = sign,
                Notes = table.Notes,
            },
        };
    }

    /// <summary>A pack's mean cell is taken to lie halfway between its warmest and its coldest.</summary>
    private static void MergeTemperatures(Dictionary<Signal, double[]> values)
    {
        values.Remove(MaxTemperature, out double[]? warmest);
        values.Remove(MinTemperature, out double[]? coldest);
        if ((warmest ?? coldest) is { } either)
        {
            values.TryAdd(Temperature, [.. either.Zip(coldest ?? either, (high, low) => (high + low) / 2)]);
        }
    }

    private static PlayedLog Playable(BatteryLog log, TableFile file)
    {
        Signal held = Array.Find(Controls, signal => file.Columns?.ContainsKey(signal.Key) == true && signal != Voltage)
            ?? Array.Find(Controls, log.Values.ContainsKey)!;
        return held == Resistance && log[held]!.Min() <= 0
            ? throw new InputException("a resistance is not above 0. For a rest, use a large one.")
            : new PlayedLog(
                new Load((Control)Array.IndexOf(Controls, held), log.TimeS, log[held]!, log[Temperature]),
                log.Description.Notes);
    }

    public static string Variant(TableFile file) =>
        JsonSerializer.Serialize(file with { Path = null }, ContractJson.Options);

    /// <summary>A channel that is logged less often than the rest holds its last value.</summary>
    public static double[] FillGaps(double[] values)
    {
        double last = Array.Find(values, double.IsFinite);
        for (int row = 0; row < values.Length; row++)
        {
            values[row] = last = double.IsNaN(values[row]) ? last : values[row];
        }

        return values;
    }
}

/// <summary>A load, and what its reader assumed.</summary>
internal sealed record PlayedLog(Load Load, IReadOnlyList<string> Notes) : ISized
{
    public long Bytes => 24L * Load.TimeS.Length;
}
