using System.Text.Json;
using BatteryPlatform.Formats.Scenarios;

namespace BatteryPlatform.Formats.Sweeps;

/// <summary>Reads a scenario's sweep section.</summary>
internal sealed class SweepReader
{
    private static readonly string[] RangeKeys = ["from", "to", "count", "log"];
    private readonly Binder _binder;
    private readonly Findings _findings;
    private readonly List<Draft> _drafts = [];
    private readonly Origin _at;

    public SweepReader(Node? sweep, Binder binder, Findings findings)
    {
        (_binder, _findings, _at) = (binder, findings, sweep?.At ?? default);
        if (sweep is not (null or MapNode or { IsNull: true }))
        {
            findings.Add(sweep.At, "sweep", "sweep must give values for keys, as in {ambient_c: [0, 20]}.");
        }

        foreach (Entry entry in (sweep as MapNode)?.Entries ?? [])
        {
            try
            {
                _drafts.Add(Read(entry));
            }
            catch (InputException mistake)
            {
                findings.Add(entry.At, $"sweep.{entry.Key}", $"in the sweep, {mistake.Message}");
                findings.Distrust(entry.Key);
            }
        }
    }

    /// <summary>
    /// The first point, outer keys before the keys inside them. It may supply keys that are required.
    /// </summary>
    public IEnumerable<(KeyPath Path, Node Value)> FirstValues =>
        _drafts.OrderBy(draft => draft.Path.Steps.Length).Select(draft => (draft.Path, draft.Nodes[0]));

    /// <param name="first">The first point.</param>
    /// <param name="check">Is given that point with each other value of a list, and the far end of a range.</param>
    public IReadOnlyList<Axis> Axes(Scenario first, Action<Scenario> check)
    {
        double points = _drafts.Aggregate(1.0, (product, draft) => product * draft.Count);
        if (points > RunPlan.MaxPoints)
        {
            _findings.Add(
                _at, "sweep", $"the sweep has {points:N0} points, and the limit is {RunPlan.MaxPoints:N0}. Split it.");
            return [];
        }

        return [.. _drafts.Select(draft => new Axis(draft.Count, [Bind(draft, first, check)]))];
    }

    private static NumberRange ReadRange(MapNode map, KeyPath path)
    {
        if (map.Entries.FirstOrDefault(entry => !RangeKeys.Contains(entry.Key)) is { } unknown)
        {
            throw new InputException($"{path.Text} has the unknown key {Findings.Shorten(unknown.Key)}. "
                + $"Did you mean {Spelling.Nearest(unknown.Key, RangeKeys)}? A range is {{from, to, count}}.");
        }

        if (map["from"] is not { } from || map["to"] is not { } to || map["count"] is not { } count
            || !(Scalars.IsNumeric(path.Type) || path.Type == typeof(CellParameter)))
        {
            throw new InputException($"{path.Text} needs a list of values or, for a number, {{from, to, count}}.");
        }

        var range = new NumberRange(
            Scalars.Number(from, path.Text, null),
            Scalars.Number(to, path.Text, null),
            (int)Scalars.Read(count, typeof(int), $"the count of {path.Text}", new(1, (int)RunPlan.MaxPoints)),
            map["log"] is { } log && (bool)Scalars.Read(log, typeof(bool), $"log of {path.Text}", null));
        if (range.Log && !(range.From * range.To > 0))
        {
            throw new InputException($"{path.Text} is a log range, so from and to must have one sign and not be 0.");
        }

        // A key that takes whole numbers needs whole steps.
        for (int index = 0; index < Math.Min(range.Count, range.Log ? 64 : 2); index++)
        {
            Scalars.Convert(range.At(index), path.Type, path.Text);
        }

        return range;
    }

    private static string Label(Node node, object? value) => value switch
    {
        Cell { Name: { } name } when node is MapNode map && map["name"] is not null => name,
        Vehicle { Name: { } name } when node is MapNode map && map["name"] is not null => name,
        FileRef file when node is MapNode => file.Name,
        _ => node.Flow,
    };

    private Draft Read(Entry entry)
    {
        var path = KeyPath.Parse(entry.Key);
        if (path.Steps[0].Name is "sweep" or "version" || _drafts.Exists(draft => draft.Path.Text == path.Text))
        {
            throw new InputException($"{path.Text} cannot be swept, or is swept twice. Remove it.");
        }

        if (entry.Value is MapNode map)
        {
            NumberRange range = ReadRange(map, path);
            return new Draft(path, range.Count, [map["from"]!, map["to"]!], range);
        }

        IReadOnlyList<Node> nodes = entry.Value is ListNode list ? list.Items : [entry.Value];
        return nodes.Count > 0 && !nodes.Any(node => node.IsNull)
            ? new Draft(path, nodes.Count, nodes, null)
            : throw new InputException($"{path.Text} has an empty list or value. Give it at least one value.");
    }

    private SweptKey Bind(Draft draft, Scenario first, Action<Scenario> check)
    {
        KeyPath path = draft.Path;
        bool firstIsSound = !_findings.Touches(path.Text);
        List<object?> values = [];
        foreach (Node node in draft.Nodes)
        {
            int mistakes = _findings.Count;
            _findings.Place(path.Text, node.At);
            values.Add(_binder.Bind(node, path.Type, path.Text, path.Range));
            if (firstIsSound && values.Count > 1 && _findings.Count == mistakes)
            {
                check(path.Set(first, values[^1]));
            }
        }

        bool numbers = (Scalars.IsNumeric(path.Type) || path.Type == typeof(CellParameter))
            && draft.Nodes.All(node => Scalars.TryNumber(node, out _));
        return draft.Range is not null ? new SweptKey { Path = path.Text, Range = draft.Range } : new SweptKey
        {
            Path = path.Text,
            Values = [.. values.Select(value => JsonSerializer.SerializeToElement(value, ContractJson.Options))],
            Numbers = numbers ? [.. draft.Nodes.Select(node => Scalars.Number(node, path.Text, null))] : null,
            Labels = numbers ? null : [.. draft.Nodes.Zip(values, Label)],
        };
    }

    /// <param name="Path">The swept key.</param>
    /// <param name="Count">The number of its values.</param>
    /// <param name="Nodes">The values of a list, or the ends of a range.</param>
    /// <param name="Range">The range, if it is one.</param>
    private sealed record Draft(KeyPath Path, int Count, IReadOnlyList<Node> Nodes, NumberRange? Range);
}
