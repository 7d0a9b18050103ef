using System.Text.Json;
using BatteryPlatform.Formats.Logs.Runs;
using BatteryPlatform.Formats.Reading;
using BatteryPlatform.Physics.Simulation;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs;

/// <summary>Reads a cycler's file, or any table of time and what was done to a battery.</summary>
internal static class LogReader
{
    /// <summary>All runs of a file, each with current and voltage in every row.</summary>
    public static LogRunSet Runs(IInputFiles files, TableFile file) =>
        files.Read(file, stream => ReadRuns(stream, file, LogUse.Measurement), Variant(file));

    /// <summary>A file's main run, with current and voltage in every row.</summary>
    public static BatteryLog Measured(IInputFiles files, TableFile file) => Runs(files, file).Main;

    /// <summary>A table to play: of current if it has one, else of power, voltage or resistance.</summary>
    public static PlayedLog Load(IInputFiles files, TableFile file) =>
        files.Read(file, stream => Playable(Read(stream, file, measured: false), file), Variant(file));

    /// <summary>A file's main run.</summary>
    public static BatteryLog Read(Stream stream, TableFile options, bool measured) =>
        ReadRuns(stream, options, measured ? LogUse.Measurement : LogUse.Load).Main;

    public static LogRunSet ReadRuns(Stream stream, TableFile options, LogUse use)
    {
        var reader = new PartReader(options, use);
        reader.Add(stream, "");
        return reader.Finish();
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

    private static PlayedLog Playable(BatteryLog log, TableFile file)
    {
        if (log.Description.IsImpedanceTest)
        {
            throw ImpedanceTest.IsNoLog();
        }

        Signal[] present = Array.FindAll(LogQuery.Controls, log.Values.ContainsKey);
        Signal held =
            Array.Find(present, signal => file.Columns?.ContainsKey(signal.Key) == true && signal != Voltage)
            ?? present[0];
        if (held == Resistance && log[held]!.Min() <= 0)
        {
            throw new InputException("a resistance is not above 0. For a rest, use a large one.");
        }

        var control = (Control)Array.IndexOf(LogQuery.Controls, held);
        return new PlayedLog(new Load(control, log.TimeS, log.Held(held), log[Temperature]), log.Description.Notes);
    }
}

/// <summary>A load, and what its reader assumed.</summary>
internal sealed record PlayedLog(Load Load, IReadOnlyList<string> Notes) : ISized
{
    public long Bytes => 24L * Load.TimeS.Length;
}
