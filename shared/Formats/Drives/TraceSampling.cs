using BatteryPlatform.Physics;

namespace BatteryPlatform.Formats.Drives;

/// <summary>Closes a recording's gaps, and brings it to one row a second.</summary>
/// <remarks>At ten rows a second, the noise of the speed would count as braking and speeding up.</remarks>
internal static class TraceSampling
{
    /// <param name="raw">The rows as they were read, with any heights not yet smoothed.</param>
    /// <param name="hasGaps">A step far longer than a steady recording's others is a gap.</param>
    public static SpeedTrace EverySecond(SpeedTrace raw, bool hasGaps)
    {
        double[] steps = [.. raw.TimeS.Zip(raw.TimeS.Skip(1), (from, to) => to - from)];
        double usualS = steps.Where(step => step > 0).Order().ToArray() is var sorted ? sorted[sorted.Length / 2] : 0;
        bool isSteady = hasGaps && usualS <= 10 && steps.Count(step => step <= 1.5 * usualS) >= 0.9 * steps.Length;
        int[] gaps =
            [.. Enumerable.Range(0, steps.Length).Where(row => isSteady && steps[row] > Math.Max(2.5 * usualS, 2.5))];
        int[] breaks = [-1, .. gaps.Union(
            Enumerable.Range(0, steps.Length).Where(row => steps[row] == 0 && usualS >= 0.5)).Order(), steps.Length];

        List<SpeedTrace> parts = [.. breaks.Zip(breaks.Skip(1), (before, last) => (First: before + 1, Last: last))
            .Where(part => raw.TimeS[part.Last] > raw.TimeS[part.First])
            .Select(part => Resample(raw, part.First..(part.Last + 1), smooths: usualS < 0.5))];
        double[]? All(Func<SpeedTrace, double[]?> column) =>
            column(raw) is null ? null : [.. parts.SelectMany(part => column(part)!)];
        List<double> times = [];
        foreach (SpeedTrace part in parts)
        {
            double shiftS = times.LastOrDefault() - part.TimeS[0];
            times.AddRange(part.TimeS.Select((seconds, row) =>
                row == 0 ? times.LastOrDefault() : Math.Round(seconds + shiftS, 6)).ToList());
        }

        var trace = new SpeedTrace([.. times], All(part => part.SpeedMS)!, All(part => part.Grade)!)
        {
            ClimateW = All(part => part.ClimateW),
            PowerW = All(part => part.PowerW),
            Phase = All(part => part.Phase),
            AmbientC = raw.AmbientC,
            Notes = gaps is [var first, ..]
                ? [.. raw.Notes, $"The trace has {gaps.Length} gaps, which are left out. The first is of "
                + $"{steps[first]:G6} s, before data row {first + 2}."]
                : raw.Notes,
        };
        return All(part => part.HeightM) is { } heights ? trace.Over(heights) : trace;
    }

    private static SpeedTrace Resample(SpeedTrace raw, Range rows, bool smooths)
    {
        double[] old = raw.TimeS[rows];
        double[] time = TraceReader.Seconds(old[0], old[^1]);

        // A coarse trace keeps its own corners.
        time = smooths ? time : [.. old.Concat(
            time.Where(second => old[RunningIntegral.Before(old, second + 0.01)] < second - 0.01)).Order()];
        double[]? At(double[]? values) => values?[rows] is { } own
            ? [.. time.Select(second => RunningIntegral.Interpolate(old, own, second))]
            : null;
        double[]? Means(double[]? values) => values is null ? null : new RunningIntegral(old, values[rows]).Means(time);
        double[] around = [old[0], .. time.Zip(time.Skip(1), (from, to) => (from + to) / 2), old[^1]];
        return new SpeedTrace(time, smooths
            ? new RunningIntegral(old, raw.SpeedMS[rows]).Means(around)[..^1]
            : At(raw.SpeedMS)!, Means(raw.Grade)!)
        {
            HeightM = At(raw.HeightM),
            ClimateW = Means(raw.ClimateW),
            PowerW = Means(raw.PowerW),
            Phase = raw.Phase?[rows] is { } phases
                ? [.. time.Select(second => phases[RunningIntegral.Before(old, second + 0.5)])]
                : null,
        };
    }
}
