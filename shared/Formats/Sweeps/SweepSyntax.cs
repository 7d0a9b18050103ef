using BatteryPlatform.Formats.Scenarios;

namespace BatteryPlatform.Formats.Sweeps;

/// <summary>An axis as it was typed.</summary>
internal sealed record AxisDraft(AxisKind Kind, int Count, KeyDraft[] Keys, string[]? Names = null);

/// <summary>Reads the entries of a sweep section into axes, without binding their values.</summary>
/// <param name="seed">The scenario's seed.</param>
internal sealed class SweepSyntax(long seed)
{
    public const string Zip = "zip", Cases = "cases", Sample = "sample", Repeats = "repeats";

    private static readonly string[] Fixed = ["sweep", "version", "keep_series", "time_limit_s"];
    private readonly HashSet<string> _claimed = [];

    /// <summary>The sweep without a key, wherever in it that key stands.</summary>
    public static MapNode Without(MapNode sweep, string key)
    {
        Node Strip(Node node, bool isCase) => node switch
        {
            ListNode list => list with { Items = [.. list.Items.Select(item => Strip(item, isCase: false))] },
            MapNode map when isCase =>
                map with { Entries = [.. map.Entries.Select(each => each with { Value = Strip(each.Value, false) })] },
            MapNode map when map["keys"] is MapNode keys => map.With(new Entry("keys", keys.Without(key), keys.At)),
            MapNode map => map.Without(key),
            _ => node,
        };
        static bool IsEmptied(Entry entry) => entry is { Key: Zip, Value: MapNode { Entries: [] } }
            || (entry is { Key: Sample, Value: MapNode sample } && sample["keys"] is MapNode { Entries: [] });
        return sweep with
        {
            Entries = [.. sweep.Without(key).Entries
                .Select(entry => entry.Key is Zip or Cases or Sample
                ? entry with { Value = Strip(entry.Value, entry.Key == Cases) }
                : entry)
                .Where(entry => !IsEmptied(entry))],
        };
    }

    public AxisDraft[] Read(Entry entry) => entry.Key switch
    {
        Zip => [.. (entry.Value is ListNode several ? several.Items : [entry.Value]).Select(ReadZip)],
        Cases => [ReadCases(entry.Value)],
        Sample => [SampleSyntax.Read(entry.Value, seed, Claim)],
        Repeats => [Single(KeyDraft.Read(Claim("seed"), Seeds(entry.Value)))],
        _ => [Single(KeyDraft.Read(Claim(entry.Key), entry.Value))],
    };

    private static AxisDraft Single(KeyDraft key) => new(AxisKind.Key, key.Count, [key]);

    private KeyPath Claim(string text)
    {
        if (!text.Contains('.') && Key.Of(typeof(Scenario)).Keys.Concat([Zip, Cases, Sample, Repeats]) is var known
            && Spelling.Nearest(text, known) is Zip or Cases or Sample or Repeats)
        {
            throw new InputException(
                $"{Findings.Shorten(text)} is not a known key here. Did you mean {Spelling.Nearest(text, known)}?");
        }

        var path = KeyPath.Parse(text);
        return !Fixed.Contains(path.Steps[0].Name) && _claimed.Add(path.Text)
            ? path
            : throw new InputException($"{path.Text} cannot be swept, or is swept twice. Remove it.");
    }

    private MapNode Seeds(Node repeats)
    {
        int count = (int)Scalars.Read(repeats, typeof(int), Repeats, new(1, (int)RunPlan.MaxPoints));
        Entry Number(string key, long value) => new(key, new ScalarNode($"{value}", false, repeats.At), repeats.At);
        return seed is > -1_000_000_000_000 and < 1_000_000_000_000
            ? new MapNode([Number("from", seed), Number("to", seed + count - 1), Number("count", count)], repeats.At)
            : throw new InputException("repeats needs a seed of at most 12 digits.");
    }

    private AxisDraft ReadZip(Node node)
    {
        KeyDraft[] keys = node is MapNode { Entries: [_, ..] entries }
            ? [.. entries.Select(entry => KeyDraft.Read(Claim(entry.Key), entry.Value))]
            : throw new InputException("zip needs keys with equally many values, as in {ambient_c: [0, 20], "
            + "initial_soc: [1, 0.5]}.");
        return Array.Find(keys, key => key.Count != keys[0].Count) is { } odd
            ? throw new InputException(
                $"zip has {keys[0].Count} values of {keys[0].Path.Text} and {odd.Count} of {odd.Path.Text}. Give "
                    + $"each as many.")
            : new AxisDraft(AxisKind.Zip, keys[0].Count, keys);
    }

    private AxisDraft ReadCases(Node node)
    {
        (string Name, Node Keys)[] cases = node switch
        {
            MapNode named => [.. named.Entries.Select(entry => (entry.Key, entry.Value))],
            ListNode list => [.. list.Items.Select((item, index) =>
                ((item as MapNode)?["name"]?.Flow ?? $"{index + 1}", (item as MapNode)?.Without("name") ?? item))],
            _ => [],
        };
        if (cases.Length == 0 || cases.Any(each => each.Keys is not (MapNode or { IsNull: true })))
        {
            throw new InputException("cases needs names and their keys, as in {winter: {ambient_c: -10}, mild: {}}.");
        }

        OrderedDictionary<string, Node?[]> values = [];
        foreach ((int index, (_, Node keys)) in cases.Index())
        {
            foreach (Entry entry in (keys as MapNode)?.Entries ?? [])
            {
                values.TryAdd(entry.Key, new Node?[cases.Length]);
                values[entry.Key][index] = entry.Value.IsNull ? null : entry.Value;
            }
        }

        return new AxisDraft(
            AxisKind.Cases, cases.Length, [.. values.Select(key => new KeyDraft(Claim(key.Key), key.Value))],
                [.. cases.Select(each => each.Name)]);
    }
}
