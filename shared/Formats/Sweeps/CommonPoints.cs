namespace BatteryPlatform.Formats.Sweeps;

/// <summary>The computations that a stage has in common with one of its family in another run.</summary>
internal sealed class CommonPoints : ISized
{
    private const int Missing = -1;

    /// <summary>For each axis of the stage: the other run's axis, and there the index of each own index.</summary>
    private readonly (int Axis, int OtherAxis, int[] OtherIndex)[] _axes;

    public CommonPoints(RunPlan plan, RunPlan other, Stage stage)
    {
        var grid = new StageGrid(plan, stage);
        var otherGrid = new StageGrid(other, stage);
        _axes = new (int, int, int[])[grid.Axes.Count];
        for (int n = 0; n < _axes.Length; n++)
        {
            (int axis, int otherAxis) = (grid.Axes[n].Index, otherGrid.Axes[n].Index);
            Dictionary<string, int> known = [];
            foreach ((int index, string values) in ValuesAlong(other.Axes[otherAxis], otherGrid, stage).Index())
            {
                known.TryAdd(values, index);
            }

            IEnumerable<string> own = ValuesAlong(plan.Axes[axis], grid, stage);
            _axes[n] = (axis, otherAxis, [.. own.Select(values => known.GetValueOrDefault(values, Missing))]);
        }
    }

    /// <summary>The share of the run's points that the other has too.</summary>
    public double Share =>
        _axes.Aggregate(1.0, (share, axis) => share * axis.OtherIndex.Average(index => index == Missing ? 0 : 1));

    public long Bytes => _axes.Sum(axis => 4L * axis.OtherIndex.Length);

    /// <summary>For each axis, the indices that the other run lacks.</summary>
    public IEnumerable<(int Axis, int Index)> Lacking => _axes.SelectMany(axis => axis.OtherIndex.Index()
        .Where(each => each.Item == Missing)
        .Select(each => (axis.Axis, each.Index)));

    /// <summary>Finds the other run's place with the same computation.</summary>
    public bool TryFind(ReadOnlySpan<int> place, Span<int> otherPlace)
    {
        foreach ((int axis, int otherAxis, int[] otherIndex) in _axes)
        {
            otherPlace[otherAxis] = otherIndex[place[axis]];
            if (otherPlace[otherAxis] == Missing)
            {
                return false;
            }
        }

        return true;
    }

    private static IEnumerable<string> ValuesAlong(Axis axis, StageGrid grid, Stage stage)
    {
        SweptKey[] keys = grid.KeysFor(stage, axis);
        return Enumerable.Range(0, axis.Count).Select(index => string.Join('\n', keys.Select(key =>
            StageKeys.Portable(key.Values is null ? key.Number(index) : key.Values[key.Slot(index)])?.ToJsonString())));
    }
}
