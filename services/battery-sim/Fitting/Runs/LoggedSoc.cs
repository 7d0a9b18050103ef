namespace BatteryPlatform.BatterySim.Fitting.Runs;

/// <summary>A log's own state of charge, made fit to stand in for counting.</summary>
internal sealed class LoggedSoc
{
    /// <summary>A column that leaves more of the counted charge unexplained is something else.</summary>
    private const double MostMisfit = 0.5;

    /// <summary>Counting gives the changes that are quicker than this, and the column the slower ones.</summary>
    private const double SmoothingS = 300;

    private LoggedSoc(List<Row[]> stretches, SocSwing[] swings, double capacityAh)
    {
        Swings = swings;
        GapChanges = [.. stretches.Zip(stretches.Skip(1), (before, after) => after[0].Soc - before[^1].Soc)];
        Stretches = stretches.ConvertAll(rows => Smoothed(rows, capacityAh));
    }

    /// <summary>The rows between gaps, with a state of charge that has lost its steps.</summary>
    public List<Row[]> Stretches { get; }

    public SocSwing[] Swings { get; }

    /// <summary>How the reading changed across each gap.</summary>
    public double[] GapChanges { get; }

    /// <param name="rows">The log's rows.</param>
    /// <param name="longestS">A longer time between them is a gap.</param>
    /// <returns>Null if the rows have no state of charge, or one that does not follow their current.</returns>
    public static LoggedSoc? Of(List<Row> rows, double longestS)
    {
        if (double.IsNaN(rows[0].Soc))
        {
            return null;
        }

        List<Row[]> stretches = [.. RunBuilder.Split(rows, row => rows[row + 1].TimeS - rows[row].TimeS > longestS)];
        SocSwing[] swings = [.. stretches.SelectMany(SocSwing.In)];
        return SocCapacity.Of(swings) is { Misfit: < MostMisfit } capacity
            ? new LoggedSoc(stretches, swings, capacity.Ah)
            : null;
    }

    /// <summary>The count, plus a mean of how far the column lies from it, weighed by nearness in time.</summary>
    private static Row[] Smoothed(Row[] rows, double capacityAh)
    {
        double[] counted = Array.ConvertAll(Run.Count(rows), takenAh => -takenAh / capacityAh);
        double[] sums = new double[rows.Length];
        double[] weights = new double[rows.Length];
        IEnumerable<int> forwards = Enumerable.Range(0, rows.Length);
        foreach (IEnumerable<int> order in new[] { forwards, forwards.Reverse() })
        {
            double sum = 0, weight = 0, lastS = rows[0].TimeS;
            foreach (int row in order)
            {
                double kept = Math.Exp(-Math.Abs(rows[row].TimeS - lastS) / SmoothingS);
                sum = kept * sum + rows[row].Soc - counted[row];
                weight = kept * weight + 1;
                lastS = rows[row].TimeS;
                sums[row] += sum;
                weights[row] += weight;
            }
        }

        return [.. rows.Select((row, index) => row with { Soc = counted[index] + sums[index] / weights[index] })];
    }
}
