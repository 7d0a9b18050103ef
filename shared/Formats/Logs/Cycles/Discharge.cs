using BatteryPlatform.Formats.Logs.Clocks;
using BatteryPlatform.Formats.Logs.Currents;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs.Cycles;

/// <summary>The discharge of one cycle. Only a whole one measures the capacity.</summary>
/// <param name="DepthAh">The largest net charge that it takes, so that what a pulse puts back is not counted.</param>
/// <param name="Last">Its last row.</param>
/// <param name="StartV">The highest voltage under its load.</param>
/// <param name="EndV">The lowest.</param>
/// <param name="HasGap">Some of its charge may have flowed unseen.</param>
internal sealed record Discharge(double DepthAh, int Last, double StartV, double EndV, bool HasGap)
{
    /// <summary>
    /// As shares of the test's range of voltage: how near a whole one comes to the usual ends, and how near to the
    /// usual start if no charge comes before it. LFP's is flat, so the second is small.
    /// </summary>
    private const double EndShare = 0.05, StartShare = 0.01;

    /// <returns>Null if the rows have none.</returns>
    public static Discharge? In(BatteryLog log, int first, int end)
    {
        double[] amps = log[Current]!;
        double[] volts = log[Voltage]!;
        double restA = CurrentSign.RestShare / 4 * Typical.Peak(amps.AsSpan(first..end));
        int[] rows = [.. Enumerable.Range(first, end - first).Where(row => amps[row] > restA)];
        if (rows.Length == 0)
        {
            return null;
        }

        bool HidesCharge(Gap gap) => gap.UncountedAh is { } uncountedAh
            ? uncountedAh > restA / 2
            : log.TimeS[gap.Row + 1] > log.TimeS[gap.Row] && Math.Min(amps[gap.Row], amps[gap.Row + 1]) > restA;
        int firstGap = log.FirstGapFrom(rows[0]);
        bool hasGap = Enumerable.Range(firstGap, log.FirstGapFrom(rows[^1]) - firstGap)
            .Any(gap => HidesCharge(log.Gaps[gap]));
        double takenAh = 0;
        double depthAh = 0;
        for (int row = rows[0]; row <= rows[^1]; row++)
        {
            (double chargedAh, double dischargedAh) = log.Integral(row, row + 1, weights: null);
            takenAh = Math.Max(takenAh + dischargedAh - chargedAh, 0);
            depthAh = Math.Max(depthAh, takenAh);
        }

        return new Discharge(depthAh, rows[^1], rows.Max(row => volts[row]), rows.Min(row => volts[row]), hasGap);
    }

    /// <summary>A whole one follows a charge to the test's usual top, and ends at its usual bottom.</summary>
    public static bool[] AreWhole(BatteryLog log, Discharge?[] all)
    {
        double[] topV = new double[all.Length];
        int since = 0;
        foreach ((int index, Discharge? discharge) in all.Index())
        {
            topV[index] = discharge is null
                ? double.NaN
                : Typical.Range(log[Voltage].AsSpan(since..(discharge.Last + 1))).Max;
            since = discharge?.Last + 1 ?? since;
        }

        double usualTopV = Typical.Median(all.Length, index => topV[index]);
        double usualStartV = Typical.Median(all.Length, index => all[index]?.StartV ?? double.NaN);
        double usualEndV = -Typical.Median(all.Length, index => -all[index]?.EndV ?? double.NaN);
        double rangeV = usualTopV - usualEndV;
        return [.. all.Select((discharge, index) => discharge is { HasGap: false }
            && discharge.EndV <= usualEndV + EndShare * rangeV
            && (topV[index] >= usualTopV - EndShare * rangeV
                || discharge.StartV >= usualStartV - StartShare * rangeV))];
    }
}
