namespace BatteryPlatform.Formats.Logs.Clocks;

/// <summary>The times between a log's rows.</summary>
/// <param name="time">The rows' times.</param>
/// <param name="needsBothSides">A rate is steady only if there are rows on both sides to show it.</param>
internal sealed class RowSpacing(double[] time, bool needsBothSides)
{
    public const int Neighbours = 9;

    private const int FewestNeighbours = 4;

    /// <summary>From a row to the next, or 0 beyond the log.</summary>
    public double Seconds(int row) => row >= 0 && row + 1 < time.Length ? time[row + 1] - time[row] : 0;

    /// <summary>
    /// The longer of the usual times between rows before and after a time, and whether the two are the same. A time
    /// of up to an hour that comes twice in a row may be a rate of its own. Too few rows give NaN.
    /// </summary>
    public (double Seconds, bool IsSteady) Around(int row, bool mayBeOwnRate)
    {
        double[] before = Side(row, -1);
        double[] after = Side(row, 1);
        if (before.Length + after.Length < FewestNeighbours)
        {
            return (double.NaN, false);
        }

        static bool Same(double a, double b, double share) => Math.Abs(a - b) <= share * b;
        static double Median(double[] steps) => Typical.Median(steps.Length, index => steps[index]);
        double usualS = double.MaxNumber(Median(before), Median(after));
        double[] around = [.. before, .. after];
        bool isSteady = around.Count(seconds => Same(seconds, usualS, 0.25)) >= 0.8 * around.Length
            && (!needsBothSides || Math.Min(before.Length, after.Length) >= FewestNeighbours);
        foreach (double[] side in new[] { before, after })
        {
            if (mayBeOwnRate && side is [<= 3600 and var next, .. var rest]
                && (Same(next, Seconds(row), 0.02) || (rest is [var second, ..] && Same(next, second, 0.02))))
            {
                usualS = Math.Max(usualS, next);
            }
        }

        return (usualS, isSteady);
    }

    /// <summary>The nearest times between rows on one side, without those of no length.</summary>
    private double[] Side(int row, int direction) =>
    [
        .. Enumerable.Range(1, 2 * Neighbours).Select(away => Seconds(row + direction * away))
            .Where(seconds => seconds > 0).Take(Neighbours),
    ];
}
