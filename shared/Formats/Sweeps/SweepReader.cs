using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Physics;

namespace BatteryPlatform.Formats.Sweeps;

/// <summary>Reads a scenario again with other values, as a run of one point would.</summary>
internal delegate Scenario Rereader(IEnumerable<(KeyPath Path, Node Value)> values);

/// <summary>Binds and checks a scenario's sweep.</summary>
internal sealed class SweepReader
{
    private readonly Binder _binder;
    private readonly Findings _findings;
    private readonly List<AxisDraft> _drafts = [];
    private readonly Origin _at;

    public SweepReader(MapNode scenario, Binder binder, Findings findings)
    {
        Node? sweep = scenario["sweep"];
        (_binder, _findings, _at) = (binder, findings, sweep?.At ?? default);
        if (sweep is not (null or MapNode or { IsNull: true }))
        {
            findings.Add(sweep.At, "sweep", "sweep must give values for keys, as in {ambient_c: [0, 20]}.");
        }

        var syntax = new SweepSyntax(long.TryParse(scenario["seed"]?.Flow, out long seed) ? seed : 0);
        foreach (Entry entry in (sweep as MapNode)?.Entries ?? [])
        {
            try
            {
                _drafts.AddRange(syntax.Read(entry));
            }
            catch (InputException mistake)
            {
                findings.Add(entry.At, $"sweep.{entry.Key}", $"in the sweep, {mistake.Message}");
                findings.Distrust(entry.Key);
            }
        }
    }

    /// <summary>
    /// The first value of each key that all points set, outer keys first. It may supply a required key.
    /// </summary>
    public IEnumerable<(KeyPath Path, Node Value)> FirstValues => _drafts.SelectMany(axis => axis.Keys)
        .Where(key => !key.Nodes.Contains(null))
        .OrderBy(key => key.Path.Steps.Length)
        .Select(key => (key.Path, key.Nodes[0]!));

    /// <summary>Binds every value.</summary>
    /// <param name="first">The scenario with those first values.</param>
    /// <param name="readWith">Reads that scenario with others.</param>
    /// <param name="check">Is given the scenario at each place of each axis, or at the ends of a long one.</param>
    public IReadOnlyList<Axis> Axes(Scenario first, Rereader readWith, Action<Scenario> check)
    {
        double points = _drafts.Aggregate(1.0, (product, draft) => product * draft.Count);
        if (points > RunPlan.MaxPoints)
        {
            _findings.Add(
                _at, "sweep", $"the sweep has {points:N0} points, and the limit is {RunPlan.MaxPoints:N0}. Split it.");
            return [];
        }

        Axis[] axes = [.. _drafts.Select(draft => Bind(draft, first, readWith, check))];
        RefuseClashes(axes);
        return axes;
    }

    private static string Chain(Scenario scenario) => string.Join(' ', Stage.All.Where(stage => stage.IsIn(scenario))
        .Select(stage => $"{stage.Name}({string.Concat(stage.Upstream(scenario).Select(earlier => earlier.Name))})"));

    private static Scenario With(Scenario first, IEnumerable<(KeyPath Path, object? Value)> changes) =>
        changes.OrderBy(change => change.Path.Steps.Length)
            .Aggregate(first, (scenario, change) => change.Path.Set(scenario, change.Value));

    private void RefuseClashes(Axis[] axes)
    {
        foreach (Axis axis in axes)
        {
            SweptKey[] others = [.. axes.Where(other => other != axis).SelectMany(other => other.Keys)];
            foreach (SweptKey implied in axis.Keys.Where(key => key.IsImplied))
            {
                if (Array.Exists(others, other => ImpliedKeys.Clash(implied, other)))
                {
                    _findings.Add(_at, "sweep", $"two axes of the sweep change {implied.Path} as a whole, one of them "
                        + $"through {axis.Keys[0].Path}. Make them one, with cases.");
                }
            }
        }
    }

    private Axis Bind(AxisDraft axis, Scenario first, Rereader readWith, Action<Scenario> check)
    {
        bool firstIsSound = !axis.Keys.Any(key => _findings.Touches(key.Path.Text));
        bool isListed = axis.Keys.All(key => key is { Range: null, Draw: null });
        bool readsAgain = _findings.Count == 0 && !axis.Keys.All(key => key.ChangesNothingElse);
        object?[][] values = [.. axis.Keys.Select(key => new object?[key.Nodes.Count])];
        var variants = new Scenario?[axis.Keys.Select(key => key.Nodes.Count).DefaultIfEmpty().Max()];
        List<(KeyDraft? Key, (Scenario Set, Scenario Alone) Point)> read = [];
        for (int index = 0; index < variants.Length; index++)
        {
            int mistakes = _findings.Count;
            List<Change> changes = [];
            foreach ((KeyDraft key, object?[] own) in axis.Keys.Zip(values))
            {
                if (key.Nodes.ElementAtOrDefault(index) is { } node)
                {
                    _findings.Place(key.Path.Text, node.At);
                    own[index] = _binder.Bind(node, key.Path.Type, key.Path.Text, key.Path.Range);
                    changes.Add(new Change(key, node, own, index));
                }
            }

            if (!firstIsSound || _findings.Count > mistakes)
            {
                continue;
            }

            // The values that stand for a range or a draw belong to no one point, so each is tried on its own.
            foreach (Change[] some in changes.Chunk(isListed ? changes.Count + 1 : 1).DefaultIfEmpty([]))
            {
                (Scenario Set, Scenario Alone)? point = Try(first, some, readsAgain ? readWith : null, check);
                variants[index] = point?.Alone;
                if (point is { } sound && readsAgain)
                {
                    read.Add((isListed ? null : some.FirstOrDefault()?.Key, sound));
                }
            }
        }

        SweptKey[] implied = _findings.Count > 0
            ? []
            : [.. read.GroupBy(each => each.Key, each => each.Point).SelectMany(Implied)];

        return new Axis
        {
            Kind = axis.Kind,
            Count = axis.Count,
            Names = axis.Names,
            Keys =
            [
                .. axis.Keys.Zip(values, (key, own) => key.ToKey(own, index => key.Path.Get(variants[index]))),
                .. implied,
            ],
        };
    }

    /// <summary>What a choice implies is drawn along with it. Other values are too many to read one by one.</summary>
    private IEnumerable<SweptKey> Implied(IGrouping<KeyDraft?, (Scenario Set, Scenario Alone)> points)
    {
        List<SweptKey> implied = ImpliedKeys.Of([.. points]);
        KeyDraft? key = points.Key;
        if (implied.Count > 0 && key is { Range: not null } or { Draw.Shape: not Shape.Choice })
        {
            _findings.Add(key.Path.Text, $"{key.Path.Text} changes {implied[0].Path} too, so list its values.");
        }

        return implied.Select(each =>
            new SweptKey { Path = each.Path, Values = each.Values, Draw = key?.Draw, IsImplied = true });
    }

    /// <returns>The scenario with the values set in it, and as it is read with them. Null after a mistake.</returns>
    private (Scenario Set, Scenario Alone)? Try(
        Scenario first, Change[] changes, Rereader? readWith, Action<Scenario> check)
    {
        try
        {
            int mistakes = _findings.Count;
            Scenario? alone = readWith?.Invoke(changes.Select(change => (change.Key.Path, change.Node)));
            if (_findings.Count > mistakes)
            {
                return null;
            }

            foreach (Change change in changes)
            {
                change.Value = change.Key.Path.Get(alone) ?? change.Value;
            }

            Scenario set = With(first, changes.Select(change => (change.Key.Path, change.Value)));
            if (Chain(set) != Chain(first))
            {
                throw PointException.Failed("The sweep changes which stages run, or what they take from each other. "
                    + "Make it two scenarios.");
            }

            // A vehicle that one point needs is there for all.
            alone = alone is null ? set : alone with { Vehicle = alone.Vehicle ?? set.Vehicle };
            check(alone);
            return (set, alone);
        }
        catch (PointException mistake)
        {
            _findings.Add(changes[0].Key.Path.Text, mistake.Message);
            return null;
        }
    }

    /// <summary>One value of one key, with its place among that key's values.</summary>
    private sealed record Change(KeyDraft Key, Node Node, object?[] Values, int Index)
    {
        public object? Value
        {
            get => Values[Index];
            set => Values[Index] = value;
        }
    }
}
