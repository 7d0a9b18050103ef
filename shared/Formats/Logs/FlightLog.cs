using BatteryPlatform.Formats.Reading;
using static BatteryPlatform.Formats.Logs.LogSignals;
using static BatteryPlatform.Formats.Logs.TripSignals;

namespace BatteryPlatform.Formats.Logs;

/// <summary>A drone's log as means over two seconds, while it flies. What states no unit is in SI units.</summary>
internal sealed record FlightLog((double PowerW, double AirspeedMS, double ClimbMS)[] Means) : ISized
{
    public const double StepS = 2;

    /// <summary>On the ground, the power is below this share of the flight's greatest.</summary>
    private const double GroundShare = 0.15;

    public long Bytes => 24L * Means.Length;

    public static FlightLog Read(IInputFiles files, TableFile file) =>
        files.Read(file, stream => Read(stream, file), LogReader.Variant(file));

    private static FlightLog Read(Stream stream, TableFile file)
    {
        Signal[] signals = [Time, Voltage, Current, Airspeed, Height];
        ReadTable table = TableReader.Read(stream,
            new TableQuery(signals, [.. signals.Select(signal => new[] { signal })]), file);
        double[] watts =
            [.. table[Voltage]!.Values.Zip(table[Current]!.Values, (volts, amps) => Math.Abs(volts * amps))];
        double groundW = GroundShare * watts.Max();
        int[][] spans = [.. Enumerable.Range(0, watts.Length).GroupBy(row =>
            Math.Floor(table[Time]!.Values[row] / StepS)).Select(rows => rows.ToArray())];
        double Mean(Signal signal, int span) => spans[span].Average(row => table[signal]!.Values[row]);
        var log = new FlightLog([.. Enumerable.Range(1, Math.Max(spans.Length - 2, 0))
            .Where(span => spans[span].All(row => watts[row] > groundW))
            .Select(span => (
                spans[span].Average(row => watts[row]),
                Mean(Airspeed, span),
                (Mean(Height, span + 1) - Mean(Height, span - 1)) / (Mean(Time, span + 1) - Mean(Time, span - 1))))]);
        return log.Means.Length >= 5 ? log : throw new InputException("it holds under ten seconds of flight.");
    }
}
