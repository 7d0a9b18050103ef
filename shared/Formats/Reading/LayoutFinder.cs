using BatteryPlatform.Formats.Sheets;

namespace BatteryPlatform.Formats.Reading;

/// <summary>Finds a table in a sheet: the first row that names what is needed and has numbers under it.</summary>
internal sealed class LayoutFinder(TableQuery query, TableFile options)
{
    private const int SampleRows = 300;

    /// <summary>Headers of nested rows, a row of units and blank rows may lie between a header and its data.</summary>
    private const int MaxGap = 12;

    private readonly HeaderMatcher _matcher = new(query, options);

    public InputException NotFound() => _matcher.NotFound();

    public Layout? Find(Sheet sheet)
    {
        Layout? best = null;
        foreach (Func<RowReader> open in sheet.Readings)
        {
            RowReader reader = open();
            Layout? found = best is not null && reader.IsAligned ? null : Find(open, reader);
            if (found is not null && NamesMore(found.Headings, best?.Headings))
            {
                best = found;
            }
        }

        return best;
    }

    /// <summary>Finds the table that begins after so many rows of a sheet that holds several.</summary>
    public Layout? FindAfter(Layout before, int rows)
    {
        RowReader reader = before.Open();
        reader.Skip(rows);
        Layout? found = Find(before.Open, reader);
        return found is null ? null : found with { PreambleRows = rows + found.PreambleRows };
    }

    /// <summary>A sheet that opens with rows like those of the sheet before it goes on under that header.</summary>
    public static Layout? Continued(Sheet sheet, Layout before)
    {
        RowReader reader = sheet.Readings[0]();
        bool fits = before.Delimiter is null && reader.Next() && reader.Count == before.Header.Length
            && IsData(Cells(reader), before.Needed, before.Headings);
        return fits ? before with { Open = sheet.Readings[0], PreambleRows = 0, HeaderLine = 0 } : null;
    }

    /// <summary>Says whether a row of words among the numbers is the header of a table with other columns.</summary>
    public bool IsOtherHeader(RowReader row, Layout layout)
    {
        string[] cells = Cells(row);
        return !cells.SequenceEqual(layout.Header) && cells.Count(cell => cell.Length > 0) > 1
            && !query.Needs.All(need => need.Any(signal => _matcher.NumberOf(signal) is not null))
            && _matcher.Needed(_matcher.Match(cells, row.Line)) is not null;
    }

    private static bool IsValue(string cell) => NumberCells.TryParse(cell, DecimalMark.Point, out _)
        || NumberCells.TryParse(cell, DecimalMark.Comma, out _) || new TimeCells().TryParse(cell, out _);

    private static bool IsData(string[] row, Signal[] needed, IReadOnlyDictionary<Signal, Heading> headings) =>
        needed.All(signal => headings[signal].Column < row.Length && IsValue(row[headings[signal].Column]));

    private static bool NamesMore(
        IReadOnlyDictionary<Signal, Heading> headings, IReadOnlyDictionary<Signal, Heading>? best) =>
        best is null || HeaderMatcher.Weight(headings) > HeaderMatcher.Weight(best);

    private static string[] Cells(RowReader reader) => [.. Enumerable.Range(0, reader.Count).Select(column =>
        reader.TryNumber(column, out double number) ? number.ToString("E16") : reader.Text(column).ToString())];

    private Layout? Find(Func<RowReader> open, RowReader reader)
    {
        List<(int Line, string[] Cells)> rows = [];
        bool Have(int index)
        {
            while (rows.Count <= index && reader.Next())
            {
                rows.Add((reader.Line, Cells(reader)));
            }

            return index < rows.Count;
        }

        (int Row, int Data, string[] Header, Dictionary<Signal, Heading> Headings)? best = null;
        long cells = 0;
        for (int row = 0; row < (best?.Data ?? TableLimits.HeadRows) && cells < 200_000 && Have(row); row++)
        {
            cells += rows[row].Cells.Length;
            string[]? known = best is null ? KnownHeader(rows[row].Cells) : null;
            Dictionary<Signal, Heading> headings = _matcher.Match(known ?? rows[row].Cells, rows[row].Line);
            if (_matcher.Needed(headings) is not { } needed || !NamesMore(headings, best?.Headings))
            {
                continue;
            }

            // A header that only numbers its columns fits any row, so the data must follow it at once.
            bool numbered = known is null && needed.All(signal => _matcher.NumberOf(signal) is not null);
            int data = Enumerable.Range(known is null ? row + 1 : row, numbered ? 1 : MaxGap)
                .FirstOrDefault(at => Have(at) && IsData(rows[at].Cells, needed, headings), -1);
            best = data < 0 ? best : (known is null ? row : -1, data, known ?? rows[row].Cells, headings);
        }

        if (best is not var (headerRow, dataRow, header, chosen))
        {
            return null;
        }

        // Nested records with values under blank headings are lined up by runs of tabs, and need the aligned reading.
        if (reader is { Delimiter: '\t', IsAligned: false } && header is ["", ..]
            && header.Zip(rows[dataRow].Cells).SkipWhile(pair => pair.First.Length == 0)
                .Any(pair => pair is ("", not ""))
            && header.Count(cell => cell.Length > 0) == rows[dataRow].Cells.Count(cell => cell.Length > 0))
        {
            return null;
        }

        Have(dataRow + SampleRows);
        return Describe(open, reader.Delimiter, rows, headerRow, dataRow, header, chosen);
    }

    /// <summary>The header of a file that has none: a vendor's, or blanks if the options number the columns.</summary>
    private string[]? KnownHeader(string[] row) => query.KnownHeader(row)
        ?? (query.Needs.All(
            need => need.Select(_matcher.NumberOf).Any(at => at < row.Length && IsValue(row[at.Value])))
            ? [.. row.Select((_, column) => $"column {column + 1}")]
            : null);

    private Layout Describe(
        Func<RowReader> open,
        char? delimiter,
        List<(int Line, string[] Cells)> rows,
        int headerRow,
        int dataRow,
        string[] header,
        Dictionary<Signal, Heading> headings)
    {
        Signal[] needed = _matcher.Needed(headings)!;
        int headerLine = headerRow < 0 ? 0 : rows[headerRow].Line;
        if (options.Columns?.Keys.FirstOrDefault(key => headings.Keys.All(signal => signal.Key != key)) is { } absent)
        {
            throw new InputException($"there is no column {options.Columns[absent]} to take for {absent}.", headerLine);
        }

        foreach (string[] below in rows[(headerRow < 0 ? dataRow : headerRow + 1)..dataRow].Select(row => row.Cells))
        {
            foreach ((Signal signal, Heading heading) in headings.Where(pair => pair.Value.Unit is null).ToList())
            {
                string cell = below.ElementAtOrDefault(heading.Column) ?? "";
                headings[signal] = !IsValue(cell) && signal.Dimension.Find(cell) is not null
                    ? heading with { Unit = cell }
                    : heading;
            }
        }

        string[][] sample =
            [.. rows.Skip(dataRow).Select(row => row.Cells).Where(row => IsData(row, needed, headings))];
        CheckWidth(sample, header, delimiter, rows[dataRow].Line);
        int indent = Array.FindIndex(header, cell => cell.Length > 0);
        indent = sample.Any(row => row.Take(indent).All(cell => cell.Length == 0)) ? indent : 0;
        if (indent > 0 && rows.Exists(row => row.Cells.Take(indent).Any(cell => cell.Length > 0))
            && Array.Find(query.Signals, signal => signal.Words is not null) is { } words)
        {
            headings.TryAdd(words, new Heading(Heading.InParentRows, "the rows of the steps", null, int.MaxValue));
        }

        List<string> notes = [.. headings.Where(pair => !pair.Key.IsDetail).SelectMany(
            pair => HeaderMatcher.Rivals(pair.Key, pair.Value, header, needed.Contains(pair.Key), headerLine))];
        DecimalMark mark = options.DecimalMark ?? DecimalMarks.Of(sample, delimiter, headings, notes)
            ?? throw new InputException(
                "numbers such as 1,234 may have a decimal comma or a separator of thousands. Set "
                + "decimal_mark: comma or point.",
                rows[dataRow].Line);
        return new Layout
        {
            Open = open,
            Delimiter = delimiter,
            PreambleRows = headerRow < 0 ? dataRow : headerRow + 1,
            Header = header,
            HeaderLine = headerLine,
            Headings =
                headings.Where(pair => needed.Contains(pair.Key) || query.IsWanted(pair.Key, headings)).ToDictionary(),
            Needed = needed,
            Indent = indent,
            Mark = mark,
            Notes = notes,
        };
    }

    private static void CheckWidth(string[][] sample, string[] header, char? delimiter, int line)
    {
        if (delimiter is ',' or ' '
            && sample.Count(row => row.Skip(header.Length).Any(cell => cell.Length > 0)) > sample.Length / 2
            && (delimiter == ' ' || !sample.Any(row => row.Any(cell => cell.Contains('.')))))
        {
            throw new InputException(
                "the rows have more cells than the header, as when decimal commas stand between commas. Export "
                + "with tabs or semicolons.",
                line);
        }
    }
}
