using BatteryPlatform.Formats.Logs;
using MathNet.Numerics.Statistics;

namespace BatteryPlatform.BatterySim.Fitting.Runs;

/// <summary>Tells the times in which a log was off from those in which it was only sparse.</summary>
internal static class Gaps
{
    /// <summary>The median time between rows.</summary>
    public static double SpacingS(IReadOnlyList<Row> rows) => SpacingS(rows, 0, rows.Count - 1);

    /// <summary>
    /// Says whether a gap follows a row of a cycler, whose rate changes from step to step. It is far longer than
    /// the times between rows on both of its sides.
    /// </summary>
    public static bool Follows(IReadOnlyList<Row> rows, int row)
    {
        const int Neighbours = 9;
        const double Factor = 10;
        double seconds = rows[row + 1].TimeS - rows[row].TimeS;
        return seconds > BatteryLog.ShortestGapS
            && seconds > Factor * SpacingS(rows, Math.Max(row - Neighbours, 0), row)
            && seconds > Factor * SpacingS(rows, row + 1, Math.Min(row + 1 + Neighbours, rows.Count - 1));
    }

    private static double SpacingS(IReadOnlyList<Row> rows, int first, int last) =>
        Enumerable.Range(first, last - first).Select(row => rows[row + 1].TimeS - rows[row].TimeS).Median();
}
