namespace BatteryPlatform.Physics.Cells;

/// <summary>One axis of several tables, cut at the knots of all of them.</summary>
/// <remarks>Within one of its intervals, no table changes its box.</remarks>
internal sealed class SharedAxis
{
    private readonly Interval[] _intervals;

    /// <param name="tables">At most 64, since each has a bit in a mask.</param>
    /// <param name="axis">Which of their axes.</param>
    public SharedAxis(Parameter[] tables, int axis)
    {
        var knots = new SortedSet<double>();
        foreach (Parameter table in tables)
        {
            knots.UnionWith(table.Knots(axis).ToArray());
        }

        double[] lows = [double.NegativeInfinity, .. knots];
        int[] knotsPassed = new int[tables.Length];
        _intervals = new Interval[lows.Length];
        for (int interval = 0; interval < lows.Length; interval++)
        {
            ulong bending = 0;
            int[] boxOffsets = new int[tables.Length];
            for (int table = 0; table < tables.Length; table++)
            {
                ReadOnlySpan<double> own = tables[table].Knots(axis);
                while (knotsPassed[table] < own.Length && own[knotsPassed[table]] <= lows[interval])
                {
                    knotsPassed[table]++;
                    bending |= 1UL << table;
                }

                boxOffsets[table] = knotsPassed[table] * tables[table].BoxStride(axis);
            }

            double last = interval + 1 < lows.Length ? Math.BitDecrement(lows[interval + 1]) : double.PositiveInfinity;
            _intervals[interval] = new Interval(lows[interval], last, bending, boxOffsets);
        }
    }

    /// <summary>Walks to the interval that holds x. It stays where it is if x is not a number.</summary>
    /// <param name="x">The coordinate.</param>
    /// <param name="index">The number of the interval, before and after.</param>
    /// <param name="changed">Gains the bit of each table that has a knot on the way.</param>
    [MethodImpl(AggressiveInlining)]
    public ref readonly Interval Walk(double x, ref int index, ref ulong changed)
    {
        Interval[] intervals = _intervals;
        int at = index;
        while (x > intervals[at].Last)
        {
            at++;
            changed |= intervals[at].Bending;
        }

        while (x < intervals[at].Low)
        {
            changed |= intervals[at].Bending;
            at--;
        }

        index = at;
        return ref intervals[at];
    }

    /// <param name="Low">Its first value.</param>
    /// <param name="Last">Its last value.</param>
    /// <param name="Bending">A bit for each table that has a knot at its first value.</param>
    /// <param name="BoxOffsets">For each table, what this axis adds to the number of its box.</param>
    internal readonly record struct Interval(double Low, double Last, ulong Bending, int[] BoxOffsets);
}
