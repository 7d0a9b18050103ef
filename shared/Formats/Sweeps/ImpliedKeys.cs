using System.Text.Json;
using System.Text.Json.Nodes;
using BatteryPlatform.Formats.Scenarios;

namespace BatteryPlatform.Formats.Sweeps;

/// <summary>Finds what changes along with a swept key: a path's file, or a cell that is based on a vehicle's.</summary>
/// <remarks>
/// A sweep sets values in a scenario that has been read, while a run alone is read with them. Where the two differ,
/// the axis gets a further key that sets the part as it is in the run alone.
/// </remarks>
internal static class ImpliedKeys
{
    /// <param name="points">For each index of an axis: the scenario with its values set, and read with them.</param>
    public static List<SweptKey> Of(IReadOnlyList<(Scenario Set, Scenario Alone)> points)
    {
        string[] paths = [.. points.SelectMany(point => Differences(point.Set, point.Alone)).Distinct()];
        List<SweptKey> keys = [];
        foreach (string path in paths.Where(path => !paths.Any(other => IsInside(path, other))))
        {
            var target = KeyPath.Parse(path);
            JsonElement[] values = [.. points.Select(point =>
                JsonSerializer.SerializeToElement(target.Get(point.Alone), ContractJson.Options))];
            keys.Add(new SweptKey { Path = path, Values = values, IsImplied = true });
        }

        return keys;
    }

    /// <summary>Says whether a key of another axis would undo an implied one, or be undone by it.</summary>
    public static bool Clash(SweptKey implied, SweptKey other) =>
        Findings.IsWithin(implied.Path, other.Path) || (other.IsImplied && IsInside(other.Path, implied.Path));

    private static bool IsInside(string path, string outer) => path != outer && Findings.IsWithin(path, outer);

    private static IEnumerable<string> Differences(Scenario set, Scenario alone)
    {
        foreach (Key key in Key.Of(typeof(Scenario)).Values)
        {
            foreach (string path in Differences(key.Get(set), key.Get(alone), key.Name))
            {
                yield return path;
            }
        }
    }

    /// <summary>Goes no deeper than a file, a cell or a vehicle, as each is read as a whole.</summary>
    private static IEnumerable<string> Differences(object? set, object? alone, string path)
    {
        if (alone is null || JsonNode.DeepEquals(ToJson(set), ToJson(alone)))
        {
            return [];
        }

        if (set is Array items && alone is Array others && items.Length == others.Length)
        {
            return Enumerable.Range(0, items.Length).SelectMany(index =>
                Differences(items.GetValue(index), others.GetValue(index), $"{path}.{index}"));
        }

        if (set is null || alone is FileRef or Cell or Vehicle or CellParameter || !Key.IsRecord(alone.GetType()))
        {
            return [path];
        }

        return Key.Of(alone.GetType()).Values.SelectMany(key =>
            Differences(key.Get(set), key.Get(alone), $"{path}.{key.Name}"));
    }

    private static JsonNode? ToJson(object? value) => JsonSerializer.SerializeToNode(value, ContractJson.Options);
}
