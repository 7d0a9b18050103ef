using System.Text.Json;
using BatteryPlatform.Formats.Scenarios;

namespace BatteryPlatform.Formats.Sweeps;

/// <summary>A swept key as it was typed.</summary>
/// <param name="Path">The key.</param>
/// <param name="Nodes">
/// The values of a list, with null where a case leaves the key alone; or else values that stand for a range or a draw.
/// </param>
internal sealed record KeyDraft(KeyPath Path, IReadOnlyList<Node?> Nodes)
{
    private static readonly string[] RangeKeys = ["from", "to", "count", "log"];

    public NumberRange? Range { get; private init; }

    public Draw? Draw { get; init; }

    public int Count => Range?.Count ?? Nodes.Count;

    public bool TakesNumbers => Scalars.IsNumeric(Path.Type) || Path.Type == typeof(CellParameter)
        || Path.Range is not null && Path.Type == typeof(string);

    /// <summary>Its values are numbers, and nothing is worked out from them when a scenario is read.</summary>
    public bool ChangesNothingElse => TakesNumbers && !Findings.IsWithin(Path.Text, "vehicle.cell")
        && Nodes.All(node => node is null || Scalars.TryNumber(node, out _));

    /// <summary>A list of values, or a range.</summary>
    public static KeyDraft Read(KeyPath path, Node value)
    {
        if (value is MapNode map)
        {
            var ends = new KeyDraft(path, [map["from"], map["to"]]);
            return ends with { Range = ends.ReadRange(map) };
        }

        IReadOnlyList<Node> nodes = value is ListNode list ? list.Items : [value];
        return nodes.Count > 0 && !nodes.Any(node => node.IsNull)
            ? new KeyDraft(path, nodes)
            : throw new InputException($"{path.Text} has an empty list or value. Give it at least one value.");
    }

    /// <summary>Refuses any key of a map but those given.</summary>
    public static void Allow(MapNode map, string owner, IReadOnlyList<string> keys)
    {
        if (map.Entries.FirstOrDefault(entry => !keys.Contains(entry.Key)) is { } unknown)
        {
            throw new InputException($"{owner} has the unknown key {Findings.Shorten(unknown.Key)}. "
                + $"Did you mean {Spelling.Nearest(unknown.Key, keys)}? It takes {string.Join(", ", keys)}.");
        }
    }

    /// <param name="values">The value of each node.</param>
    /// <param name="standing">The key's value in a case that leaves it alone.</param>
    public SweptKey ToKey(object?[] values, Func<int, object?> standing)
    {
        if (Range is not null || Draw is { Shape: not Shape.Choice })
        {
            return new SweptKey { Path = Path.Text, Range = Range, Draw = Draw };
        }

        string?[] shown =
            [.. Nodes.Select((node, index) => node is null ? Label(standing(index)) : Label(node, values[index]))];
        double?[] numbers = [.. shown.Select(text =>
            Scalars.TryNumber(new ScalarNode(text ?? "", false, default), out double number) ? number : (double?)null)];
        bool numeric = TakesNumbers && shown.Zip(numbers).All(pair => pair.First is null || pair.Second is not null);
        return new SweptKey
        {
            Path = Path.Text,
            Draw = Draw,
            Values = [.. values.Select(value => JsonSerializer.SerializeToElement(value, ContractJson.Options))],
            Numbers = numeric ? numbers : null,
            Labels = numeric ? null : shown,
        };
    }

    private static string Label(Node node, object? value) => value switch
    {
        Cell { Name: { } name } when node is MapNode map && map["name"] is not null => name,
        Vehicle { Name: { } name } when node is MapNode map && map["name"] is not null => name,
        FileRef file when node is MapNode => file.Name,
        _ => node.Flow,
    };

    private static string? Label(object? value) => value switch
    {
        Cell cell => cell.Name,
        Vehicle vehicle => vehicle.Name,
        FileRef file => file.Name,
        _ => (ScenarioWriter.ToNode(value) as System.Text.Json.Nodes.JsonValue)?.ToString(),
    };

    private NumberRange ReadRange(MapNode map)
    {
        string key = Path.Text;
        Allow(map, $"the range of {key}", RangeKeys);
        if (map["from"] is not { } from || map["to"] is not { } to || map["count"] is not { } count || !TakesNumbers)
        {
            throw new InputException($"{key} needs a list of values or, for a number, {{from, to, count}}.");
        }

        var range = new NumberRange(
            Scalars.Number(from, key, null),
            Scalars.Number(to, key, null),
            (int)Scalars.Read(count, typeof(int), $"the count of {key}", new(1, (int)RunPlan.MaxPoints)),
            map["log"] is { } log && (bool)Scalars.Read(log, typeof(bool), $"log of {key}", null));
        if (range.Log && !(range.From * range.To > 0))
        {
            throw new InputException($"{key} is a log range, so from and to must have one sign and not be 0.");
        }

        // A key that takes whole numbers needs whole steps.
        for (int index = 0; index < Math.Min(range.Count, range.Log ? 64 : 2); index++)
        {
            Scalars.Convert(range.At(index), Path.Type, key);
        }

        return range;
    }
}
