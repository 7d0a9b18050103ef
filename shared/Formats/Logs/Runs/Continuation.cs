using BatteryPlatform.Formats.Logs.Clocks;
using BatteryPlatform.Formats.Reading;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs.Runs;

/// <summary>How one part goes on from another.</summary>
/// <param name="PauseS">The time from the last row of the one to the first new row of the other.</param>
/// <param name="IsGap">The test or the logger was stopped between them.</param>
/// <param name="RepeatedRows">The rows at the start of the later part that the earlier has too.</param>
internal sealed record Continuation(double PauseS, bool IsGap, int RepeatedRows = 0)
{
    /// <summary>A test goes on within half a year, or within two days if its files are not named alike.</summary>
    private const double LongestPauseS = 183 * 86_400, LongestUnnamedPauseS = 2 * 86_400;

    /// <summary>End to end, where the time between them is not known.</summary>
    public static Continuation Unknown { get; } = new(0, IsGap: true);

    /// <summary>Says how a part continues another by its clock, its dates or its cycle numbers.</summary>
    /// <returns>Null if it does not.</returns>
    public static Continuation? Of(LogPart earlier, LogPart later)
    {
        BatteryLog before = earlier.Log;
        BatteryLog after = later.Log;
        if (earlier.Label != later.Label || !HaveOneKind(before, after))
        {
            return null;
        }

        if (Overlap(before, after, earlier.File != later.File) is { } repeated)
        {
            return new Continuation(after.TimeS[repeated] - before.TimeS[^1], IsGap: false, repeated);
        }

        // Sheets that a cycler filled one after the other may be named in any way.
        double pauseS = after.TimeS[0] - before.TimeS[^1];
        double longestS = Math.Max(GapFinder.LongestStepS(before.TimeS), GapFinder.LongestStepS(after.TimeS));
        bool goesOn = pauseS >= 0 && after.TimeS[0] > before.TimeS[0];
        bool isOneBattery = Names.MayBeOneBattery(earlier, later);
        if (goesOn && pauseS <= longestS && !Leaps(before, after, acrossRange: false)
            && (isOneBattery || pauseS <= 2 * Typical.Step(before.TimeS)))
        {
            return new Continuation(pauseS, IsGap: false);
        }

        if (!isOneBattery || !AreAlike(before, after) || Leaps(before, after, acrossRange: true))
        {
            return null;
        }

        if (before[Date] is { } beforeDates && after[Date] is { } afterDates)
        {
            double datedS = afterDates[0] - beforeDates[^1];
            return datedS >= 0 && datedS <= (Names.AreAlike(earlier, later) ? LongestPauseS : LongestUnnamedPauseS)
                ? new Continuation(datedS, IsGap: datedS > longestS)
                : null;
        }

        bool cyclesGoOn = before[Cycle] is { } beforeCycles && after[Cycle] is { } afterCycles
            && afterCycles[0] > beforeCycles[0] && afterCycles[0] - beforeCycles[^1] is 0 or 1;
        if (goesOn && (cyclesGoOn || (earlier.File != later.File && Names.AreAlike(earlier, later))))
        {
            return new Continuation(pauseS, IsGap: true);
        }

        return cyclesGoOn ? Unknown : null;
    }

    /// <summary>
    /// Says whether a run with a clock of its own is the next stage of a test, such as the discharge after a charge.
    /// It starts where the last one ended, and not where that one started, as a repeat of the test would.
    /// </summary>
    public static bool IsNextStage(BatteryLog before, BatteryLog after)
    {
        if (!AreAlike(before, after) || after[Date]?[0] - before[Date]?[^1] is < 0 or > LongestPauseS)
        {
            return false;
        }

        return before[Voltage] is not { } beforeV || after[Voltage] is not { } afterV
            || (Math.Abs(afterV[0] - beforeV[^1]) < Math.Abs(afterV[0] - beforeV[0]) * 0.75
                && !Leaps(before, after, acrossRange: true));
    }

    public static bool Leaps(BatteryLog before, BatteryLog after, bool acrossRange)
    {
        if (before[Voltage] is not { } beforeV || after[Voltage] is not { } afterV)
        {
            return false;
        }

        (double Min, double Max) rangeV = (
            Math.Min(before.Description.MinVoltageV!.Value, after.Description.MinVoltageV!.Value),
            Math.Max(before.Description.MaxVoltageV!.Value, after.Description.MaxVoltageV!.Value));
        if (acrossRange || before[Current] is not { } beforeA || after[Current] is not { } afterA)
        {
            return new Junctions(rangeV, 0).IsAcrossRange(Math.Abs(afterV[0] - beforeV[^1]));
        }

        var junctions = new Junctions(rangeV, Math.Max(Typical.Peak(beforeA), Typical.Peak(afterA)));
        return junctions.Leaps(beforeV, beforeA[^1], afterV, afterA[0]);
    }

    /// <summary>They are written alike, and currents that one battery may carry.</summary>
    public static bool AreAlike(BatteryLog one, BatteryLog other)
    {
        const double MostFactor = 200;
        double oneA = Typical.Peak(one[Current]);
        double otherA = Typical.Peak(other[Current]);
        bool Differs(Signal signal) => one[signal] is null != other[signal] is null;
        return HaveOneKind(one, other) && !Differs(Date) && !Differs(Cycle) && !Differs(Step)
            && one.Description.Format == other.Description.Format
            && (oneA * otherA == 0 || Math.Max(oneA, otherA) < MostFactor * Math.Min(oneA, otherA));
    }

    private static bool HaveOneKind(BatteryLog one, BatteryLog other) =>
        LogQuery.Controls.All(signal => one[signal] is null == other[signal] is null);

    /// <summary>The number of rows with which a later export repeats the end of an earlier, if it does.</summary>
    private static int? Overlap(BatteryLog before, BatteryLog after, bool mayStartAlike)
    {
        double endS = before.TimeS[^1];
        bool startsLater = after.TimeS[0] > before.TimeS[0] || (mayStartAlike && after.TimeS[0] == before.TimeS[0]);
        if (!startsLater || after.TimeS[0] >= endS || after.TimeS[^1] <= endS
            || before[Voltage] is not { } beforeV)
        {
            return null;
        }

        // Several rows may have the time of the end, and only some of them be in both.
        for (int rows = Array.FindIndex(after.TimeS, seconds => seconds > endS); after.TimeS[rows - 1] == endS; rows--)
        {
            if (rows <= beforeV.Length && beforeV.AsSpan(^rows).SequenceEqual(after[Voltage].AsSpan(0, rows)))
            {
                return rows;
            }
        }

        return null;
    }
}
