namespace BatteryPlatform.Formats.Reading;

/// <summary>One signal of a table.</summary>
/// <param name="Heading">Its column.</param>
/// <param name="Values">
/// In the platform's unit if <paramref name="Unit"/> is known, and else as the file has them.
/// </param>
/// <param name="Unit">The unit that the file or the options state.</param>
/// <param name="Form">How it was written, if it is a time.</param>
internal sealed record ReadColumn(Heading Heading, double[] Values, Unit? Unit, TimeForm Form)
{
    /// <summary>For a column of labels, the text of each of its values from 0.</summary>
    public IReadOnlyList<string>? Labels { get; init; }

    /// <summary>It holds dates without a zone, which may change to and from summer time.</summary>
    public bool IsLocalTime { get; init; }

    /// <summary>Converts the values, in place, from a unit that the caller has worked out.</summary>
    public ReadColumn In(Unit unit)
    {
        // Dividing by 1,000 gives the number that 4.2 would have been, and multiplying by 0.001 may not.
        double divisor = Math.Round(1 / unit.Scale);
        bool divides = divisor * unit.Scale is > 0.999999 and < 1.000001;
        for (int row = 0; row < (unit is { Scale: 1, Offset: 0 } ? 0 : Values.Length); row++)
        {
            Values[row] = (divides ? Values[row] / divisor : Values[row] * unit.Scale) + unit.Offset;
        }

        return this with { Unit = unit };
    }
}

/// <summary>The signals that were found in a file, and what the reader has to say of it.</summary>
internal sealed class ReadTable(string kind, Layout layout, Dictionary<Signal, ReadColumn> columns, List<string> notes)
    : ISized
{
    /// <summary>The kind of file, such as text or Excel.</summary>
    public string Kind => kind;

    public Layout Layout => layout;

    public long Bytes => columns.Values.Sum(column => 8L * column.Values.Length);

    public Dictionary<Signal, ReadColumn> Columns => columns;

    /// <summary>What was assumed or left out, each with the option that settles it.</summary>
    public List<string> Notes => notes;

    /// <summary>The name of its sheet, where the file has several.</summary>
    public required string Name { get; init; }

    public int Rows => columns[layout.Needed[0]].Values.Length;

    /// <summary>The rows at which another sheet, or another step of a nested file, begins.</summary>
    public required IReadOnlySet<int> Breaks { get; init; }

    public ReadColumn? this[Signal signal] => columns.GetValueOrDefault(signal);

    /// <summary>A table of some of the rows, with notes of its own.</summary>
    public ReadTable Select(IReadOnlyList<int> rows, string name)
    {
        ReadColumn Pick(ReadColumn column) => column with { Values = [.. rows.Select(row => column.Values[row])] };
        return new ReadTable(kind, layout, columns.ToDictionary(pair => pair.Key, pair => Pick(pair.Value)), [.. notes])
        {
            Name = name,
            Breaks = Enumerable.Range(0, rows.Count).Where(index => Breaks.Contains(rows[index])).ToHashSet(),
        };
    }
}
