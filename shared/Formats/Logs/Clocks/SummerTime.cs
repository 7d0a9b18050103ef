namespace BatteryPlatform.Formats.Logs.Clocks;

/// <summary>Recognises the hour that a local clock skips in spring.</summary>
/// <remarks>Clocks go forward on the stroke of an hour from midnight to three, and nearly always on a Sunday.</remarks>
internal static class SummerTime
{
    public const double HourS = 3600;

    private const int UsualHour = 2, LatestHour = 3;

    /// <summary>Between rows further apart than this, a missed hour needs the right day too.</summary>
    private const double DenseS = 300;

    /// <summary>The rows that follow a skipped hour.</summary>
    public static int[] Starts(double[] dates)
    {
        List<int> rows = [];
        double step = Typical.Step(dates);
        for (int row = 1; row < dates.Length; row++)
        {
            double realS = dates[row] - dates[row - 1] - HourS;
            if (realS >= 0 && realS <= 2 * step && (realS > step / 2 || step <= DenseS)
                && Skips(dates[row - 1], realS, needsSunday: step > DenseS))
            {
                rows.Add(row);
            }
        }

        return [.. rows];
    }

    private static bool Skips(double beforeS, double realS, bool needsSunday)
    {
        double strokeS = Math.Ceiling(beforeS / HourS) * HourS;
        if (strokeS > beforeS + realS || strokeS is < 0 or > 1e10)
        {
            return false;
        }

        DateTime stroke = DateTime.UnixEpoch.AddSeconds(strokeS);
        bool isOnTheDay = stroke.DayOfWeek == DayOfWeek.Sunday || (!needsSunday && stroke.Hour == UsualHour);
        return stroke is { Month: 3 or 4 or 9 or 10, Hour: <= LatestHour } && isOnTheDay;
    }
}
