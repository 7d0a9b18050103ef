using BatteryPlatform.Formats.Logs.Currents;

namespace BatteryPlatform.Formats.Logs.Clocks;

/// <summary>Finds the times between rows in which a file's counter contradicts their currents.</summary>
internal sealed class CounterGaps(ChargeCounter counter, double[] flow, RowSpacing spacing)
{
    /// <summary>A shorter time is left to the trapezoid.</summary>
    public const double ShortestS = 5;

    /// <summary>
    /// Away from a rest, a gap is so many times the spacing around it, if it is long and if it is not.
    /// </summary>
    private const double LongFactor = 1.5, ShortFactor = 10;

    /// <summary>A counter agrees with a current if they are within this share.</summary>
    private const double Agreement = 0.1;

    /// <summary>Says whether it counts in the directions of a row and the next.</summary>
    public bool Covers(int row) => counter.Counts(flow[row]) && counter.Counts(flow[row + 1]);

    public Gap? After(int row)
    {
        double hours = spacing.Seconds(row) / 3600;
        double beforeA = flow[row];
        double afterA = flow[row + 1];
        double countedA = counter.MovedAh(row + 1) / hours;
        if (countedA == 0 && beforeA == 0 && afterA == 0)
        {
            return null;
        }

        bool Agrees(double amps) => Math.Abs(countedA - Math.Abs(amps)) <= Agreement * Math.Abs(amps);

        // A current that decays or steps between the rows lies between the two, and well above a rest.
        double leastA = beforeA * afterA > 0 ? Math.Min(Math.Abs(beforeA), Math.Abs(afterA)) : 0;
        double mostA = Math.Max(Math.Abs(beforeA), Math.Abs(afterA));
        bool isSteady = leastA > 0 && countedA >= leastA / 2 && countedA <= 2 * mostA;
        if (isSteady || (countedA > 0 && Agrees((Math.Abs(beforeA) + Math.Abs(afterA)) / 2) && beforeA * afterA >= 0))
        {
            return null;
        }

        // A step between two rows may lie anywhere between them, and the counter says where.
        bool isLong = spacing.Seconds(row) > GapFinder.ShortestS;
        double loadedA = Math.Abs(afterA) > Math.Abs(beforeA) ? afterA : beforeA;
        bool isEdge = Math.Min(Math.Abs(beforeA), Math.Abs(afterA)) <= CurrentSign.RestShare * mostA;
        if (countedA > 0 && (Agrees(afterA) || Agrees(beforeA)) && (isLong || isEdge))
        {
            return new Gap(row, Math.CopySign(countedA, Agrees(afterA) ? afterA : beforeA), 0);
        }

        bool isMoment = countedA < Agreement * mostA && countedA * spacing.Seconds(row) <= ShortestS * mostA;
        if (isEdge && isMoment && (isLong || Resolves(row)))
        {
            return new Gap(row, countedA == 0 ? 0 : Math.CopySign(countedA, loadedA), 0);
        }

        double factor = isLong ? LongFactor : ShortFactor;
        bool isGap = (isLong || (countedA == 0 && Resolves(row)))
            && spacing.Seconds(row) > factor * spacing.Around(row, mayBeOwnRate: false).Seconds;
        return isGap ? new Gap(row, 0, countedA * hours) : null;
    }

    /// <summary>A counter that is too coarse to move from row to row says nothing by standing still.</summary>
    private bool Resolves(int row) =>
        (row > 1 && counter.MovedAh(row) > 0 && counter.MovedAh(row - 1) > 0)
        || (row + 3 < flow.Length && counter.MovedAh(row + 2) > 0 && counter.MovedAh(row + 3) > 0);

    /// <summary>
    /// Where a counter only trims the trapezoids at a few steps, the plain integral is left as it is.
    /// </summary>
    public bool ChangeTheCharge(List<Gap> gaps)
    {
        const double LeastShare = 0.01;
        double Trapezoid(int row) => spacing.Seconds(row) * (Math.Abs(flow[row]) + Math.Abs(flow[row + 1])) / 2;
        double change = gaps.Where(gap => gap.UncountedAh is 0)
            .Sum(gap => Math.Abs(Trapezoid(gap.Row) - Math.Abs(gap.CurrentA) * spacing.Seconds(gap.Row)));
        return change > 0 && change > LeastShare * Enumerable.Range(0, flow.Length - 1).Sum(Trapezoid);
    }
}
