namespace BatteryPlatform.Formats.Sweeps;

/// <summary>The distinct computations of one stage: the sweep's grid, less the axes that cannot affect it.</summary>
/// <remarks>A place in the sweep is an index on each of the plan's axes. One thread uses a grid at a time.</remarks>
internal sealed class StageGrid
{
    private readonly RunPlan _plan;
    private readonly (int Index, AxisClasses Classes)[] _axes;

    // The keys that the stage reads itself, in the order in which they are set, and the scenario after each.
    private readonly (int Axis, SweptKey Key)[] _own;
    private readonly int[] _setTo;
    private readonly Scenario[] _after;

    public StageGrid(RunPlan plan, Stage stage)
    {
        _plan = plan;
        _axes = [.. plan.CountingOrder.Where(axis => plan.Axes[axis].Keys.Any(key => Affects(key, stage)))
            .Select(axis => (axis, plan.Axes[axis].SeenThrough(KeysFor(stage, plan.Axes[axis]))))];
        Count = _axes.Aggregate(1L, (count, axis) => count * axis.Classes.Count);
        (int Axis, SweptKey Key)[] own = [.. _axes.SelectMany(axis =>
            plan.Axes[axis.Index].Keys.Where(key => Reads(stage, key)).Select(key => (axis.Index, key)))];

        // Slow axes go first, so that most points set one key; but a key goes before any that lies inside it.
        bool nested = own.Any(a => own.Any(b => a.Key != b.Key && Scenarios.Findings.IsWithin(a.Key.Path, b.Key.Path)));
        _own = nested ? [.. own.OrderBy(pair => pair.Key.Target.Steps.Length)] : own;
        _setTo = [.. _own.Select(_ => -1)];
        _after = new Scenario[_own.Length + 1];
        _after[0] = stage.Narrow(plan);
    }

    public long Count { get; }

    /// <summary>The plan's axes that can affect the stage, and what it tells apart on each.</summary>
    public IReadOnlyList<(int Index, AxisClasses Classes)> Axes => _axes;

    /// <summary>
    /// Keys that the stage reads vary together, so a point may break a rule that no one value breaks.
    /// </summary>
    public bool CombinesKeys =>
        (_own.Length > 1 || _own is [{ Key.Draw: not null }]) && _own.Any(pair => pair.Key.Target.Steps.Length > 1);

    /// <summary>The place of one of the whole sweep's points.</summary>
    public static void PlaceOfPoint(RunPlan plan, long point, Span<int> place)
    {
        for (int axis = place.Length - 1; axis >= 0; axis--)
        {
            (point, long index) = Math.DivRem(point, plan.Axes[axis].Count);
            place[axis] = (int)index;
        }
    }

    /// <summary>The first point that has a computation.</summary>
    public long FirstPointOf(long computation)
    {
        int[] place = new int[_plan.Axes.Count];
        PlaceOf(computation, place);
        return _plan.Axes.Zip(place).Aggregate(0L, (point, axis) => point * axis.First.Count + axis.Second);
    }

    /// <summary>A place that stands for one computation. Axes that do not matter are left as they are.</summary>
    public void PlaceOf(long computation, Span<int> place)
    {
        for (int n = _axes.Length - 1; n >= 0; n--)
        {
            (int axis, AxisClasses classes) = _axes[n];
            (computation, long index) = Math.DivRem(computation, classes.Count);
            place[axis] = classes.Firsts?[index] ?? (int)index;
        }
    }

    /// <summary>The places of all its computations that agree with a place on the axes of a later stage.</summary>
    public IEnumerable<int[]> PlacesFeeding(StageGrid later, int[] place)
    {
        (int Index,
            AxisClasses Classes)[] shared = [.. later._axes.Where(axis => _axes.Any(own => own.Index == axis.Index))];
        for (long computation = 0; computation < Count; computation++)
        {
            int[] other = [.. place];
            PlaceOf(computation, other);
            if (Array.TrueForAll(shared, axis => Same(axis) || Same(_axes.First(own => own.Index == axis.Index))))
            {
                yield return other;
            }

            bool Same((int Index, AxisClasses Classes) axis) =>
                axis.Classes.Of(other[axis.Index]) == axis.Classes.Of(place[axis.Index]);
        }
    }

    public long ComputationAt(ReadOnlySpan<int> place)
    {
        long computation = 0;
        foreach ((int axis, AxisClasses classes) in _axes)
        {
            computation = computation * classes.Count + classes.Of(place[axis]);
        }

        return computation;
    }

    /// <summary>
    /// The keys that the stage reads, at a place. What has not changed since the last call is shared.
    /// </summary>
    public Scenario ScenarioAt(ReadOnlySpan<int> place)
    {
        for (int n = 0; n < _own.Length; n++)
        {
            (int axis, SweptKey key) = _own[n];
            if (_setTo[n] != place[axis])
            {
                _setTo.AsSpan(n).Fill(-1);
                _after[n + 1] = key.Apply(_after[n], place[axis]);
                _setTo[n] = place[axis];
            }
        }

        return _after[^1];
    }

    /// <summary>The keys of an axis that can change what a stage gives.</summary>
    public SweptKey[] KeysFor(Stage stage, Axis axis) => [.. axis.Keys.Where(key => Affects(key, stage))];

    /// <summary>What the stage tells apart on one of the plan's axes, or null if that cannot affect it.</summary>
    public AxisClasses? ClassesOn(int axis) => Array.Find(_axes, own => own.Index == axis).Classes;

    private bool Reads(Stage stage, SweptKey key) => stage.ReadsIn(_plan, key.Target);

    private bool Affects(SweptKey key, Stage stage) =>
        Reads(stage, key)
            || stage.Upstream(_plan.Base).Any(earlier => earlier.Name != stage.Gathers && Affects(key, earlier));
}
