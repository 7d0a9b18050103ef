using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Physics;

namespace BatteryPlatform.Formats.Sweeps;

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
    /// <param name="check">Is given that scenario at each place of each axis, or at the ends of one that is
    /// long.</param>
    public IReadOnlyList<Axis> Axes(Scenario first, Action<Scenario> check)
    {
        double points = _drafts.Aggregate(1.0, (product, draft) => product * draft.Count);
        if (points > RunPlan.MaxPoints)
        {
            _findings.Add(
                _at, "sweep", $"the sweep has {points:N0} points, and the limit is {RunPlan.MaxPoints:N0}. Split it.");
            return [];
        }

        return [.. _drafts.Select(draft => Bind(draft, first, check))];
    }

    private static string Chain(Scenario scenario) => string.Join(' ', Stage.All.Where(stage => stage.IsIn(scenario))
        .Select(stage => $"{stage.Name}({string.Concat(stage.Upstream(scenario).Select(earlier => earlier.Name))})"));

    private Axis Bind(AxisDraft axis, Scenario first, Action<Scenario> check)
    {
        bool firstIsSound = !axis.Keys.Any(key => _findings.Touches(key.Path.Text));
        object?[][] values = [.. axis.Keys.Select(key => new object?[key.Nodes.Count])];
        var variants = new Scenario?[axis.Keys.Select(key => key.Nodes.Count).DefaultIfEmpty().Max()];
        for (int index = 0; index < variants.Length; index++)
        {
            int mistakes = _findings.Count;
            List<(KeyPath Path, object? Value)> changes = [];
            foreach ((KeyDraft key, object?[] own) in axis.Keys.Zip(values))
            {
                if (key.Nodes.ElementAtOrDefault(index) is { } node)
                {
                    _findings.Place(key.Path.Text, node.At);
                    own[index] = _binder.Bind(node, key.Path.Type, key.Path.Text, key.Path.Range);
                    changes.Add((key.Path, own[index]));
                }
            }

            // The values that stand for a range or a draw belong to no one point, so each is tried on its own.
            if (firstIsSound && _findings.Count == mistakes)
            {
                bool together = axis.Keys.All(key => key is { Range: null, Draw: null });
                foreach (
                    (KeyPath, object?)[] some in changes.Chunk(together ? changes.Count + 1 : 1).DefaultIfEmpty([]))
                {
                    variants[index] = Try(first, some, check);
                }
            }
        }

        return new Axis
        {
            Kind = axis.Kind,
            Count = axis.Count,
            Names = axis.Names,
            Keys = [.. axis.Keys.Zip(values, (key, own) => key.ToKey(own, index => key.Path.Get(variants[index])))],
        };
    }

    private Scenario? Try(Scenario first, (KeyPath Path, object? Value)[] changes, Action<Scenario> check)
    {
        try
        {
            Scenario variant = changes.OrderBy(change => change.Path.Steps.Length)
                .Aggregate(first, (scenario, change) => change.Path.Set(scenario, change.Value));
            if (Chain(variant) != Chain(first))
            {
                throw PointException.Failed("The sweep changes which stages run, or what they take from each other. "
                    + "Make it two scenarios.");
            }

            check(variant);
            return variant;
        }
        catch (PointException mistake)
        {
            _findings.Add(changes[0].Path.Text, mistake.Message);
            return null;
        }
    }
}
