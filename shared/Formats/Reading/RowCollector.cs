using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Formats.Sheets;

namespace BatteryPlatform.Formats.Reading;

/// <summary>
/// Streams the rows of one or more sheets of one layout into columns, and accounts for each that it leaves out.
/// </summary>
internal sealed class RowCollector(Layout first) : IDisposable
{
    /// <summary>Matching a header is slow, so a file with more broken rows than this is not searched for one.</summary>
    private const int MostHeaderTests = 10_000;

    private readonly ColumnBuilder[] _builders =
        [.. first.Headings.OrderBy(pair => !first.Needed.Contains(pair.Key))
            .Select(pair => new ColumnBuilder(pair.Key, pair.Value))];

    private readonly int[] _unreadable = new int[first.Headings.Count];
    private readonly HashSet<int> _breaks = [];
    private readonly List<string> _notes = [.. first.Notes];
    private (int Count, int Line) _incomplete;
    private (int Count, int Line) _wordy;
    private InputException? _damaged;

    public int Rows { get; private set; }

    public List<string> Sheets { get; } = [];

    public bool Fits(Layout layout) => layout.Header.SequenceEqual(first.Header);

    /// <param name="layout">Where the rows are.</param>
    /// <param name="sheet">The name of their sheet.</param>
    /// <param name="finder">Tells the header of another table from other words.</param>
    /// <returns>The number of rows above that header, if there is one.</returns>
    public int? Add(Layout layout, string sheet, LayoutFinder finder)
    {
        Sheets.Add(sheet);
        _breaks.Add(Rows);
        RowReader row = layout.Open();
        row.Skip(layout.PreambleRows);
        int rowsBefore = Rows;
        int? rowsAboveNext = null;

        // A row that is narrower than all before it, or damaged, is taken as cut off if no other follows.
        (int narrowest, int shortLine) = (int.MaxValue, 0);
        for (int above = layout.PreambleRows; rowsAboveNext is null && row.Next(); above++)
        {
            if (layout.Indent > 0 && IsParent(row, layout.Indent))
            {
                Array.ForEach(_builders, builder => builder.ParseParent(row));
                _breaks.Add(Rows);
            }
            else if (Take(row, layout))
            {
                shortLine = narrowest < int.MaxValue && row.Count < narrowest ? row.Line : 0;
                narrowest = row.Count > narrowest ? narrowest : Math.Min(narrowest, FilledWidth(row));
            }
            else if (Rows > rowsBefore && double.IsNaN(_builders[0].Value) && _wordy.Count < MostHeaderTests
                && _incomplete.Count < MostHeaderTests && finder.IsOtherHeader(row, layout))
            {
                rowsAboveNext = above;
            }
        }

        if (shortLine > 0 && _damaged is null)
        {
            Array.ForEach(_builders, builder => builder.DropLast());
            Rows--;
        }

        if ((_damaged?.Line ?? shortLine) is > 0 and var cut)
        {
            _notes.Add($"The last row, line {cut}, is cut off and is left out.");
        }

        return rowsAboveNext;
    }

    public ReadTable Finish(string kind, TableFile options)
    {
        if (_incomplete.Count > 0)
        {
            _notes.Add(
                $"{_incomplete.Count:N0} rows lack a needed value and are left out, the first on "
                + $"line {_incomplete.Line}.");
        }

        if (_wordy.Count > 0)
        {
            _notes.Add(
                $"{_wordy.Count:N0} rows of text among the numbers are left out, the first on line {_wordy.Line}.");
        }

        Dictionary<Signal, ReadColumn> columns = [];
        foreach ((ColumnBuilder builder, int unreadable) in _builders.Zip(_unreadable))
        {
            bool isAmount = builder.Signal.Dimension != Dimension.Time && builder.Signal.Dimension != Dimension.None;
            if (unreadable > 0 && isAmount)
            {
                _notes.Add($"{unreadable:N0} cells of {builder.Heading.Text} are no numbers, and count as empty.");
            }

            bool needed = first.Needed.Contains(builder.Signal);
            try
            {
                if (builder.Finish(
                    options.Units?.GetValueOrDefault(builder.Signal.Key), needed ? _notes : []) is { } column)
                {
                    columns[builder.Signal] = column;
                }
            }
            catch (InputException doubt) when (!needed)
            {
                _notes.Add($"A column is left out: {doubt.Message}");
            }
        }

        return Rows > 0
            ? new ReadTable(kind, first, columns, _notes) { Name = Sheets[0], Breaks = _breaks }
            : throw new InputException("no whole row of numbers follows the header.", first.HeaderLine);
    }

    public void Dispose() => Array.ForEach(_builders, builder => builder.Dispose());

    private static int FilledWidth(RowReader row)
    {
        int width = row.Count;
        while (width > 0 && row.Text(width - 1).IsEmpty && !row.TryNumber(width - 1, out _))
        {
            width--;
        }

        return width;
    }

    private static bool IsParent(RowReader row, int indent)
    {
        for (int column = 0; column < indent; column++)
        {
            if (!row.Text(column).IsEmpty || row.TryNumber(column, out _))
            {
                return true;
            }
        }

        return false;
    }

    private bool Take(RowReader row, Layout layout)
    {
        (int values, ColumnBuilder? unreadable) = (0, null);
        for (int index = 0; index < first.Needed.Length; index++)
        {
            CellKind kind = _builders[index].Parse(row, layout.Mark);
            values += kind == CellKind.Value ? 1 : 0;
            unreadable ??= kind == CellKind.Unreadable ? _builders[index] : null;
        }

        if (values > 0 && _damaged is not null)
        {
            throw _damaged;
        }

        if (values < first.Needed.Length)
        {
            LeaveOut(row, values, unreadable);
            return false;
        }

        for (int index = 0; index < _builders.Length; index++)
        {
            if (index >= first.Needed.Length && _builders[index].Parse(row, layout.Mark) == CellKind.Unreadable)
            {
                _unreadable[index]++;
            }

            _builders[index].Keep();
        }

        return ++Rows <= TableLimits.MaxRows
            ? true
            : throw new InputException($"the table has over {TableLimits.MaxRows:N0} rows. Split it.");
    }

    /// <summary>
    /// A row with no number where one is needed is a title, a unit or a footer. One with some is damaged.
    /// </summary>
    private void LeaveOut(RowReader row, int values, ColumnBuilder? unreadable)
    {
        bool isTotal = row.Text(0) is [var letter, ..] && char.IsLetter(letter) && unreadable?.Heading.Column == 0;
        if (unreadable is not null && values > 0 && !isTotal)
        {
            _damaged = new InputException(
                $"{Findings.Shorten(row.Text(unreadable.Heading.Column).ToString())} in the column "
                + $"{unreadable.Heading.Text} is not a "
                + $"{(unreadable.Signal.Dimension == Dimension.Time ? "time" : "number")}. Correct or remove the "
                + "row, or set decimal_mark.",
                row.Line);
        }
        else if (values > 0 || (unreadable is not null && Rows > 0))
        {
            ref (int Count, int Line) tally = ref unreadable is null ? ref _incomplete : ref _wordy;
            tally = (tally.Count + 1, tally.Count == 0 ? row.Line : tally.Line);
        }
    }
}
