namespace BatteryPlatform.Formats.Scenarios;

/// <summary>Where a value was typed.</summary>
/// <param name="File">The file's name in messages.</param>
/// <param name="Line">Its line from 1, or 0.</param>
/// <param name="Folder">What paths in that file are relative to, itself relative to the scenario.</param>
internal readonly record struct Origin(string File, int Line, string Folder = "");

/// <summary>A value of a YAML or JSON file that knows where it came from.</summary>
internal abstract record Node(Origin At)
{
    /// <summary>The value on one line, as YAML's flow style would have it.</summary>
    public abstract string Flow { get; }

    public bool IsNull => this is ScalarNode { Quoted: false, Text: "" or "~" or "null" or "Null" or "NULL" };
}

internal sealed record ScalarNode(string Text, bool Quoted, Origin At) : Node(At)
{
    public override string Flow => Text;
}

internal sealed record ListNode(IReadOnlyList<Node> Items, Origin At) : Node(At)
{
    public override string Flow => $"[{string.Join(", ", Items.Select(item => item.Flow))}]";
}

internal sealed record Entry(string Key, Node Value, Origin At);

internal sealed record MapNode(IReadOnlyList<Entry> Entries, Origin At) : Node(At)
{
    public override string Flow => $"{{{string.Join(", ", Entries.Select(e => $"{e.Key}: {e.Value.Flow}"))}}}";

    public Node? this[string key] => Entries.FirstOrDefault(entry => entry.Key == key)?.Value;

    public static MapNode Of(string key, Node value) => new([new Entry(key, value, value.At)], value.At);

    public MapNode With(Entry entry) => this with
    {
        Entries = this[entry.Key] is null
            ? [.. Entries, entry]
            : [.. Entries.Select(old => old.Key == entry.Key ? entry : old)],
    };

    public MapNode Without(string key) => this with { Entries = [.. Entries.Where(entry => entry.Key != key)] };
}
