using BatteryPlatform.Formats.Logs.Checks;

namespace BatteryPlatform.Formats.Logs.Clocks;

/// <summary>Puts back the rows whose time leaps ahead of all around them.</summary>
internal static class StrayTimes
{
    /// <summary>A time that stays out of line for more rows than this has changed, and is no stray reading.</summary>
    public const int MostRows = 3;

    /// <summary>After strays the time goes on within so many usual steps for each of them.</summary>
    private const double NearSteps = 10;

    /// <summary>A clock that has not been set shows a date this long before the true one.</summary>
    private const double UnsetS = 365 * DayS, DayS = 86_400;

    /// <summary>Such a clock starts in 1970, 1980, 2000 or 2001.</summary>
    private const double LatestDefaultS = 1e9;

    /// <param name="time">The times, which are changed.</param>
    /// <param name="flow">The current, if there is one. A stray row stays with the neighbour that it is like.</param>
    /// <param name="isDate">The times are dates.</param>
    /// <param name="isMeasured">The rows are readings, and no load whose last row may end a long hold.</param>
    /// <returns>The rows that were put back.</returns>
    public static List<int> Mend(double[] time, double[]? flow, bool isDate, bool isMeasured)
    {
        List<int> mended = [];
        double step = Typical.Step(time);
        if (time.Length <= 2 * MostRows || double.IsNaN(step))
        {
            return mended;
        }

        if (time[0] > time[^1] && time[0] - time[1] > NearSteps * step && RisesFrom(time, 1))
        {
            time[0] = Math.Max(time[1] - step, Math.Min(time[1], 0));
            mended.Add(0);
        }

        // A logger's clock may be set only some time after it has started.
        int set = isDate && time[0] < LatestDefaultS ? FirstLeap(time) : 0;
        for (int row = 0; row < set && 2 * set < time.Length; row++)
        {
            time[row] += time[set] - step - time[set - 1];
            mended.Add(row);
        }

        // The last row has no rows after it to show it up, but a marker or a wrong day does.
        double leapS = time[^1] - time[^2];
        bool isOdd = Placeholders.IsMark(time[^1]) || Math.Abs(Math.IEEERemainder(leapS - step, DayS)) <= step;
        if (isMeasured && leapS > Math.Max(time[^2] - time[0], NearSteps * step) && isOdd)
        {
            time[^1] = time[^2] + step;
            mended.Add(time.Length - 1);
        }

        for (int after = 2; after < time.Length; after++)
        {
            if (time[after] < time[after - 1] && FirstStray(time, after, step) is { } first)
            {
                for (int row = first; row < after; row++)
                {
                    bool isLikeNext = flow is not null && row + 1 == after
                        && Math.Abs(flow[row] - flow[after]) < Math.Abs(flow[row] - flow[row - 1]);
                    time[row] = isLikeNext
                        ? Math.Max(time[after] - step, time[row - 1])
                        : time[row - 1] + Math.Min(step, (time[after] - time[row - 1]) / ShareOf(flow, row, after));
                    mended.Add(row);
                }
            }
        }

        return mended;
    }

    /// <summary>Amid a step the strays share the time evenly. The last row of one may take all that is left.</summary>
    private static int ShareOf(double[]? flow, int row, int after) =>
        flow is not null && Math.Abs(flow[row] - flow[after]) > Math.Abs(flow[row]) / 2 ? after - row : after - row + 1;

    private static int FirstLeap(double[] dates) =>
        Enumerable.Range(1, dates.Length - 1).FirstOrDefault(row => dates[row] - dates[row - 1] > UnsetS);

    private static bool RisesFrom(double[] time, int first) =>
        Enumerable.Range(first + 1, time.Length - first - 1).All(row => time[row] >= time[row - 1]);

    /// <summary>The first of the strays that end before a row, if the time goes on there from where it was.</summary>
    private static int? FirstStray(double[] time, int after, double step)
    {
        double laterTime = time[Math.Min(after + MostRows, time.Length - 1)];
        for (int first = after - 1; first >= Math.Max(after - MostRows, 1) && time[first] > laterTime; first--)
        {
            double advance = time[after] - time[first - 1];
            bool leaps = time[first] - time[after] > NearSteps * step;
            if (leaps && advance >= 0 && advance <= NearSteps * (after - first + 1) * step && time[after] > time[0])
            {
                return first;
            }
        }

        return null;
    }
}
