using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace BatteryPlatform.Formats.Scenarios;

/// <summary>Parses YAML, and so JSON, into nodes, within limits that no real scenario comes near.</summary>
internal sealed class YamlText
{
    public const int MaxBytes = 16 << 20;
    public const int MaxDepth = 32;

    /// <summary>An alias counts as all that it stands for, so a few lines cannot expand without bound.</summary>
    public const int MaxNodes = 2_000_000;

    /// <summary>The same goes for its letters, of which only aliases can make more than it has bytes.</summary>
    public const int MaxLetters = 2 * MaxBytes;

    /// <summary>Of one map. It spares the parser the rest of a file that can only be refused.</summary>
    public const int MaxKeys = 50_000;

    private readonly Dictionary<AnchorName, (Node Node, int Size, int Letters, int Height)> _anchors = [];
    private readonly Parser _parser;
    private readonly Origin _origin;
    private int _nodes;
    private long _letters;
    private int _deepest;

    private YamlText(string text, Origin origin) => (_parser, _origin) = (new Parser(new StringReader(text)), origin);

    public static string Decode(Stream stream)
    {
        if (stream.Length > MaxBytes)
        {
            throw new InputException(
                $"the file is larger than {MaxBytes >> 20} MB, so it is not a scenario, cell or vehicle.");
        }

        using StreamReader reader = TextEncodings.Open(stream);
        return reader.ReadToEnd();
    }

    /// <param name="text">One YAML document.</param>
    /// <param name="origin">Its place. A line of 0 there means that lines are not worth reporting.</param>
    /// <exception cref="InputException">The text is not YAML.</exception>
    public static Node Parse(string text, Origin origin)
    {
        // Text that is pasted from a web page brings no-break spaces, and old DOS editors end a file with Ctrl-Z.
        var yaml = new YamlText(text.TrimStart('\uFEFF').TrimEnd('\x1A', '\0').Replace('\u00A0', ' '), origin);
        try
        {
            return yaml.Document();
        }
        catch (YamlException error)
        {
            // The parser blames a tab on the line before it.
            int line = (int)error.Start.Line;
            int tabbed = Array.FindIndex(text.Split('\n'), typed => typed.TrimStart(' ').StartsWith('\t')) + 1;
            line = tabbed == line + 1 ? tabbed : line;
            string hint = tabbed == line
                ? "Indent with spaces, not tabs."
                : "Check the indentation, brackets and quotes from here on, and that the file is not cut off.";
            throw new InputException($"this is not valid YAML or JSON: {error.Message.TrimEnd('.')}. {hint}", line);
        }
        catch (Exception error) when (error is InvalidOperationException or ArgumentException)
        {
            throw new InputException(
                "this is not valid YAML or JSON. Check that each bracket and quote from here on is closed.",
                (int)(yaml._parser.Current?.Start.Line ?? 0));
        }
    }

    private Node Document()
    {
        _parser.Consume<StreamStart>();
        if (!_parser.TryConsume<DocumentStart>(out _))
        {
            return new ScalarNode("", false, _origin);
        }

        Node node = Value(0);
        _parser.Consume<DocumentEnd>();
        if (_parser.TryConsume<DocumentStart>(out DocumentStart? second) && !Value(0).IsNull)
        {
            throw new InputException(
                "a second document starts here. Put each in a file of its own.", (int)second.End.Line);
        }

        return node;
    }

    private Node Value(int depth)
    {
        _parser.Accept<ParsingEvent>(out ParsingEvent? next);
        int line = (int)next!.Start.Line;
        Origin at = _origin with { Line = _origin.Line == 0 ? 0 : line };
        if (_parser.TryConsume<AnchorAlias>(out AnchorAlias? alias))
        {
            if (!_anchors.TryGetValue(alias.Value, out var known))
            {
                throw new InputException(
                    $"*{alias.Value} refers to no anchor. Put text that starts with * in quotes.", line);
            }

            Count(known.Size, known.Letters, depth + known.Height, line);
            return known.Node;
        }

        (int before, int deepestBefore) = (_nodes, _deepest);
        long lettersBefore = _letters;
        _deepest = 0;
        Count(1, (next as Scalar)?.Value.Length ?? 0, depth, line);
        NodeEvent start = _parser.Consume<NodeEvent>();
        Node node = start switch
        {
            Scalar scalar => new ScalarNode(scalar.Value, scalar.Style != ScalarStyle.Plain, at),
            SequenceStart => List(depth, at),
            _ => Map(depth, at),
        };
        if (!start.Anchor.IsEmpty)
        {
            _anchors[start.Anchor] = (node, _nodes - before, (int)(_letters - lettersBefore), _deepest - depth);
        }

        _deepest = Math.Max(_deepest, deepestBefore);
        return node;
    }

    private void Count(int nodes, int letters, int depth, int line)
    {
        _nodes += nodes;
        _letters += letters;
        _deepest = Math.Max(_deepest, depth);
        if (_letters > MaxLetters)
        {
            throw new InputException($"with its aliases, the file holds over {MaxLetters >> 20} MB of text.", line);
        }

        if (_nodes > MaxNodes || depth > MaxDepth)
        {
            throw new InputException(
                $"the file nests deeper than {MaxDepth} levels or, with its aliases, holds over "
                + $"{MaxNodes:N0} values.", line);
        }
    }

    private ListNode List(int depth, Origin at)
    {
        List<Node> items = [];
        while (!_parser.TryConsume<SequenceEnd>(out _))
        {
            items.Add(Value(depth + 1));
        }

        return new ListNode(items, at);
    }

    private MapNode Map(int depth, Origin at)
    {
        List<Entry> entries = [];
        List<Entry> merged = [];
        while (!_parser.TryConsume<MappingEnd>(out _))
        {
            if (entries.Count == MaxKeys)
            {
                throw new InputException($"over {MaxKeys:N0} keys stand side by side here.", at.Line);
            }

            (Node key, Node value) = (Value(depth + 1), Value(depth + 1));
            if (key is ScalarNode { Text: "<<", Quoted: false } && value is MapNode other)
            {
                merged.AddRange(other.Entries);
            }
            else
            {
                entries.Add(new Entry(key.Flow, value, key.At));
            }
        }

        return new MapNode(
            [.. merged.ExceptBy(entries.Select(entry => entry.Key), entry => entry.Key), .. entries], at);
    }
}
