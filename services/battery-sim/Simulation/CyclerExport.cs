using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.BatterySim.Simulation;

/// <summary>One cell's share of a simulated current, at even steps that move the same charge.</summary>
internal static class CyclerExport
{
    public static Table Of(Table series, double parallel, CyclerTable bench, Action<string> warn)
    {
        var charge = new RunningIntegral(series[StageTables.TimeS], series[StageTables.CurrentA]);
        (double startS, double seconds) = (series[StageTables.TimeS][0],
            series[StageTables.TimeS][^1] - series[StageTables.TimeS][0]);
        int steps = seconds / bench.StepS <= SeriesRecorder.DefaultMaxRows
            ? (int)Math.Ceiling(seconds / bench.StepS - 1e-9)
            : throw PointException.Failed(
            $"The cycler's table would have over {SeriesRecorder.DefaultMaxRows:N0} rows. Raise cycler.step_s.");
        double[] times = [.. Enumerable.Range(0, steps + 1).Select(step => Math.Round(step * bench.StepS, 9))];
        double[] wanted = [.. times.Select(time =>
            (charge.At(startS + time + bench.StepS) - charge.At(startS + time)) / bench.StepS / parallel)];
        double mostA = bench.MaxCurrentA ?? double.PositiveInfinity;
        if (wanted.Count(amps => Math.Abs(amps) > mostA) is > 0 and var clipped)
        {
            warn($"{clipped} rows of the cycler's table are cut to {mostA} A, from up to {wanted.Max(Math.Abs):G4} A.");
        }

        double sign = bench.Positive == Direction.Discharge ? 1 : -1;
        return new Table((StageTables.TimeS, times),
            (StageTables.CurrentA, [.. wanted.Select(amps => sign * Math.Clamp(amps, -mostA, mostA))]));
    }
}
