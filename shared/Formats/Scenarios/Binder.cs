using System.Collections;
using System.ComponentModel.DataAnnotations;
using BatteryPlatform.Formats.Sweeps;

namespace BatteryPlatform.Formats.Scenarios;

/// <summary>Turns nodes into contracts by their types and attributes, and reports every mistake on the way.</summary>
/// <remarks>A value with a mistake is left at its default, so that the rest can still be checked.</remarks>
internal sealed class Binder(IScenarioFiles files, Findings findings)
{
    /// <summary>Where a JSON file names its schema for editors.</summary>
    public const string SchemaKey = "$schema";

    private const string HashPrefix = "sha256:";

    public Definitions Definitions { get; } = new(files, findings);

    /// <summary>The OCV of the cell that is being read, which a table over OCV needs. It is read first.</summary>
    public CellParameter? Ocv { get; private set; }

    public static FileRef FileNamed(string text) => text.StartsWith(HashPrefix, StringComparison.Ordinal)
        ? new FileRef { Sha256 = text[HashPrefix.Length..] }
        : new FileRef { Path = text };

    public static string Unknown(string parent, string name, Type type)
    {
        string nearest = Spelling.Nearest(name, Key.Of(type).Keys);
        string hint = parent.Length > 0 && Key.Of(typeof(Scenario)).ContainsKey(name)
            ? $"It belongs at the top level, with no indent. The nearest key here is {nearest}."
            : $"Did you mean {nearest}?";
        return $"{Findings.Join(parent, Findings.Shorten(name))} is not a known key. {hint}";
    }

    /// <summary>The long form of a value that was typed in a short one.</summary>
    public static Node Longhand(Node node, Type type) => node switch
    {
        { IsNull: true } => new MapNode([], node.At),
        ListNode { Items: [var lat, var lon] } when type == typeof(GeoPoint) =>
            MapNode.Of("lat", lat).With(new Entry("lon", lon, lon.At)),
        ScalarNode { Text: var text } when type == typeof(GeoPoint) && text.Split(',') is [var lat, var lon] =>
            Longhand(
                new ListNode([new ScalarNode(lat, false, node.At), new ScalarNode(lon, false, node.At)], node.At),
                type),
        ScalarNode typed when type.IsAssignableTo(typeof(FileRef)) => FileNamed(typed.Text).Sha256 is { } hash
            ? MapNode.Of("sha256", typed with { Text = hash })
            : MapNode.Of("path", node),
        ScalarNode when type == typeof(ProtocolEntry) => MapNode.Of("step", node),
        ListNode when type == typeof(ProtocolEntry) => MapNode.Of("steps", node),
        _ => node,
    };

    /// <returns>Null if the value could not be read at all.</returns>
    public object? Bind(Node node, Type type, string key, RangeAttribute? range = null)
    {
        try
        {
            return Scalars.Covers(type) ? Scalars.Read(node, type, key, range)
                : Key.ListItem(type) is { } item ? List(node, item, key, range)
                : Key.MapValue(type) is { } value ? Dictionary(node, value, key)
                : type.IsAssignableTo(typeof(FileRef)) ? File(node, type, key)
                : type == typeof(CellParameter) ? CellParameterReader.Read(this, files, node, key, range)
                : Definitions.Covers(type) ? Definitions.Expand(node, type, key) is { } map ? Record(map, type, key)
                : null
                : Record(node, type, key);
        }
        catch (InputException mistake)
        {
            findings.Add(node.At, key, mistake.File is null ? mistake.Message : $"{key}: {mistake.Located}");
            return null;
        }
    }

    public object Record(Node node, Type type, string path)
    {
        OrderedDictionary<string, Key> keys = Key.Of(type);
        if (Longhand(node, type) is not MapNode map)
        {
            string form = type == typeof(GeoPoint)
                ? "[latitude, longitude], in degrees with decimal points"
                : $"a set of keys, such as {{{keys.GetAt(0).Key}: ...}}";
            throw new InputException($"{path} is {Findings.Shorten(node.Flow)}, but it must be {form}.");
        }

        if (keys.ContainsKey("version") && map["version"] is { } stated && Scalars.TryNumber(stated, out double version)
            && version > Scenario.CurrentVersion)
        {
            throw new InputException($"{Findings.Join(path, "version")} is {version}, but this release reads version "
                + $"{Scenario.CurrentVersion}. Upgrade BatteryPlatform.");
        }

        object record = Activator.CreateInstance(type)!;
        HashSet<string> given = [];
        foreach (Entry entry in map.Entries.Where(entry => entry.Key != SchemaKey || !keys.ContainsKey("version"))
            .OrderBy(entry => entry.Key != "ocv_v"))
        {
            Ocv = (record as Cell)?.OcvV ?? Ocv;
            Assign(record, entry, path, given);
        }

        foreach (Key key in keys.Values.Where(key => key.IsRequired && !given.Contains(key.Name)))
        {
            string name = Findings.Join(path, key.Name);
            if (!findings.Touches(name))
            {
                findings.Add(map.At, name, $"{name} is missing. It has no default, so add it under {path}.");
            }
        }

        return record;
    }

    private void Assign(object record, Entry entry, string parent, HashSet<string> given)
    {
        OrderedDictionary<string, Key> keys = Key.Of(record.GetType());
        string path = Findings.Join(parent, entry.Key);
        if (!keys.TryGetValue(entry.Key, out Key? key))
        {
            findings.Add(entry.At, path, Unknown(parent, entry.Key, record.GetType()));
            findings.Distrust(Findings.Join(parent, Spelling.Nearest(entry.Key, keys.Keys)));
            return;
        }

        // An empty stage section asks for the stage with its defaults. Any other empty key is as good as absent.
        if (entry.Value.IsNull && (parent.Length > 0 || Stage.Find(entry.Key) is null || entry.Value.Flow.Length > 0))
        {
            return;
        }

        if (!given.Add(key.Name))
        {
            findings.Add(entry.At, path, $"{path} is given twice. Remove one of them.");
        }

        findings.Place(path, entry.At);
        if (Bind(entry.Value, key.Type, path, key.Range) is { } value)
        {
            key.Set(record, value);
        }
    }

    /// <summary>One value stands for a list of one. A list with an unreadable item is unreadable.</summary>
    private Array? List(Node node, Type itemType, string key, RangeAttribute? range)
    {
        IReadOnlyList<Node> nodes = node is ListNode list ? list.Items : [node];
        var items = Array.CreateInstance(itemType, nodes.Count);
        bool whole = true;
        for (int index = 0; index < nodes.Count; index++)
        {
            findings.Place($"{key}.{index}", nodes[index].At);
            object? item = Bind(nodes[index], itemType, $"{key}.{index}", range);
            items.SetValue(item, index);
            whole &= item is not null;
        }

        return whole ? items : null;
    }

    private IDictionary Dictionary(Node node, Type valueType, string key)
    {
        MapNode map = node as MapNode ?? throw new InputException($"{key} must give names, as in {{name: ...}}.");
        Type type = typeof(Dictionary<,>).MakeGenericType(typeof(string), valueType);
        var values = (IDictionary)Activator.CreateInstance(type)!;
        foreach (Entry entry in map.Entries)
        {
            findings.Place($"{key}.{entry.Key}", entry.At);
            if (Bind(entry.Value, valueType, $"{key}.{entry.Key}") is { } value)
            {
                values[entry.Key] = value;
            }
        }

        return values;
    }

    private FileRef File(Node node, Type type, string key)
    {
        var named = (FileRef)Record(node, type, key);
        if (named is { Path: null or "", Sha256: null })
        {
            throw new InputException($"{key} needs the path of a file.");
        }

        try
        {
            string? path = named.Path is null ? null : Definitions.Locate(named.Path, node.At);
            FileRef found = files.Find(new FileRef { Path = path, Sha256 = named.Sha256 });
            return named with { Path = found.Path, Sha256 = found.Sha256 };
        }
        catch (InputException missing)
        {
            throw new InputException($"{key}: {missing.Message}");
        }
    }
}
