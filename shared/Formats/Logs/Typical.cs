namespace BatteryPlatform.Formats.Logs;

/// <summary>What is usual in a column. A long one is sampled, so that reading stays linear in time.</summary>
internal static class Typical
{
    private const int MostSamples = 10_007;

    /// <returns>The upper median of the values that are not NaN, or NaN if there is none.</returns>
    public static double Median(int count, Func<int, double> valueAt)
    {
        List<double> values = [];
        for (long index = 0; index < count; index += (count / MostSamples) | 1)
        {
            double value = valueAt((int)index);
            if (!double.IsNaN(value))
            {
                values.Add(value);
            }
        }

        values.Sort();
        return values.Count == 0 ? double.NaN : values[values.Count / 2];
    }

    /// <summary>The median time from one row to the next, where it moves on.</summary>
    public static double Step(double[] time) =>
        Median(time.Length - 1, row => time[row + 1] > time[row] ? time[row + 1] - time[row] : double.NaN);

    /// <summary>The least and the greatest value that is not NaN.</summary>
    public static (double Min, double Max) Range(ReadOnlySpan<double> values)
    {
        double min = double.PositiveInfinity;
        double max = double.NegativeInfinity;
        foreach (double value in values)
        {
            min = value < min ? value : min;
            max = value > max ? value : max;
        }

        return (min, max);
    }

    /// <summary>The greatest size of a value.</summary>
    public static double Peak(ReadOnlySpan<double> values)
    {
        (double min, double max) = Range(values);
        return Math.Max(Math.Max(-min, max), 0);
    }
}
