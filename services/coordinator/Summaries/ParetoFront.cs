namespace BatteryPlatform.Coordinator.Summaries;

/// <summary>The points that no other matches in every cost and beats in one. Of equal points the first stays.</summary>
internal sealed class ParetoFront(CancellationToken cancel)
{
    private List<(double[] Costs, long Point)> _points = [];
    private int _sifted;

    /// <summary>In order of the first cost.</summary>
    public IEnumerable<long> Points => Sift().Select(pair => pair.Point);

    public void Add(double[] costs, long point)
    {
        _points.Add((costs, point));
        _ = _points.Count > 2 * _sifted + 4096 ? Sift() : null;
    }

    /// <summary>
    /// In sorted order, a point can be beaten only by one before it; with two costs, by the last one kept.
    /// </summary>
    private List<(double[] Costs, long Point)> Sift()
    {
        _points.Sort((a, b) => a.Costs.AsSpan().SequenceCompareTo(b.Costs) is not 0 and var order
            ? order
            : a.Point.CompareTo(b.Point));
        List<(double[] Costs, long Point)> front = [];
        foreach ((double[] costs, long point) in _points)
        {
            cancel.ThrowIfCancellationRequested();
            bool beaten = false;
            for (int other = front.Count - 1,
                last = costs.Length > 2 ? 0 : Math.Max(other, 0); other >= last && !beaten; other--)
            {
                beaten = true;
                for (int goal = 1; goal < costs.Length; goal++)
                {
                    beaten &= front[other].Costs[goal] <= costs[goal];
                }
            }

            front.AddRange(beaten ? [] : [(costs, point)]);
        }

        _sifted = front.Count;
        return _points = front;
    }
}
