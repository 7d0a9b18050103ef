namespace BatteryPlatform.Formats.Scenarios;

/// <summary>Turns a cell or vehicle that is given by name, by file or with a base into all of its keys.</summary>
internal sealed class Definitions(IScenarioFiles files, Findings findings)
{
    public const string BaseKey = "base";

    /// <summary>The base that stands for the vehicle's own cell.</summary>
    public const string VehiclesCell = "vehicle";

    private const int MaxChain = 8;

    /// <summary>The scenario's vehicle, for <see cref="VehiclesCell"/>.</summary>
    public Node? Vehicle { get; set; }

    public static bool Covers(Type type) => type == typeof(Cell) || type == typeof(Vehicle);

    /// <summary>A path as typed at <paramref name="at"/>, made relative to the scenario.</summary>
    public static string Locate(string path, Origin at)
    {
        path = path.Replace('\\', '/');
        return at.Folder.Length == 0 || path is ['/', ..] or [_, ':', ..] ? path : $"{at.Folder}/{path}";
    }

    /// <returns>Null if that fails, which is then among the findings.</returns>
    public MapNode? Expand(Node node, Type type, string key, int depth = 0)
    {
        string kind = type == typeof(Cell) ? "cell" : "vehicle";
        if (depth > MaxChain)
        {
            findings.Add(node.At, key, $"{key} is based on itself. Remove {BaseKey} from one of the files.");
            return null;
        }

        if (node is MapNode map && map[BaseKey] is { } basis)
        {
            MapNode? inherited = Expand(basis, type, key, depth + 1);
            return inherited is null
                ? null
                : map.Without(BaseKey).Entries.Aggregate(inherited with { At = map.At }, (all, own) => all.With(own));
        }

        if (node is MapNode whole)
        {
            return whole;
        }

        Node? named = node is ScalarNode { IsNull: false } scalar ? Fetch(scalar, kind, key) : null;
        if (node is not ScalarNode { IsNull: false })
        {
            findings.Add(node.At, key, $"{key} needs the name of a built-in, a path, or the {kind}'s keys.");
        }

        // A file may also hold the definition as a scenario would, under "cell:" or "vehicle:".
        named = named is MapNode { Entries: [{ } only] } && only.Key == kind ? only.Value : named;
        return named is null ? null : Expand(named, type, key, depth + 1);
    }

    private Node? Fetch(ScalarNode name, string kind, string key)
    {
        if (kind == "cell" && name.Text == VehiclesCell && Vehicle is not null)
        {
            return Expand(Vehicle, typeof(Vehicle), "vehicle")?["cell"] ?? new MapNode([], name.At);
        }

        if (BuiltIns.Text(kind, name.Text) is { } text)
        {
            return YamlText.Parse(text, new Origin(name.Text, 1));
        }

        string path = Locate(name.Text, name.At);
        FileRef file;
        try
        {
            file = files.Find(Binder.FileNamed(path));
        }
        catch (InputException missing)
        {
            IReadOnlyList<string> known = BuiltIns.Names(kind);
            findings.Add(name.At, key, name.Text.AsSpan().ContainsAny("./\\:")
                ? $"{key}: {missing.Message}"
                : $"{key} is {Findings.Shorten(name.Text)}, which is neither a file nor a built-in. Did you mean "
                    + $"{Spelling.Nearest(name.Text, known)}? The built-ins are {string.Join(", ", known)}.");
            return null;
        }

        try
        {
            using Stream stream = files.Open(file);
            return YamlText.Parse(
                YamlText.Decode(stream), new Origin(path, 1, path[..Math.Max(path.LastIndexOf('/'), 0)]));
        }
        catch (InputException unreadable)
        {
            findings.Add(new Origin(path, unreadable.Line), key, unreadable.Message);
            return null;
        }
    }
}
