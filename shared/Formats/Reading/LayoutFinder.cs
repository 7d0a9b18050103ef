using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Formats.Sheets;

namespace BatteryPlatform.Formats.Reading;

/// <summary>Finds a table in a sheet: the first row that names what is needed and has numbers under it.</summary>
internal sealed class LayoutFinder(TableQuery query, TableFile options)
{
    private const int SampleRows = 300;

    /// <summary>Headers of nested rows, a row of units and blank rows may lie between a header and its data.</summary>
    private const int MaxGap = 12;

    private (int Found, int Line, string[] Cells, Signal[] Missing)? _nearest;

    public Layout? Find(Sheet sheet)
    {
        Layout? best = null;
        foreach (Func<RowReader> open in sheet.Readings)
        {
            RowReader reader = open();
            Layout? found = best is not null && reader.IsAligned ? null : Find(open, reader);
            best = found is not null && (best is null || Weight(found.Headings) > Weight(best.Headings)) ? found : best;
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
            && !query.Needs.All(need => need.Any(signal => NumberOf(signal) is not null))
            && Needed(Match(cells, row.Line)) is not null;
    }

    public InputException NotFound()
    {
        InputException error = Explain();
        error.NothingFound = true;
        return error;
    }

    private InputException Explain()
    {
        if (_nearest is not var (found, line, cells, missing) || found == 0)
        {
            string wanted = string.Join(" and ", query.Needs.Select(Choices));
            string example = string.Join(", ", query.Needs.Select(need => $"{need[0].Key}: COLUMN"));
            return new InputException(
                $"no header names {wanted}. Name or number the columns with the option columns: {{{example}}}, and "
                + "state their units with the option units.");
        }

        string headings = string.Join(", ", cells.Where(cell => cell.Length > 0).Take(30).Select(Findings.Shorten));
        return missing is [var first, ..]
            ? new($"no column holds {Choices(missing)}. The headings are: {headings}. "
                + $"Name it with the option columns: {{{first.Key}: HEADING}}.", line)
            : new("no row of plain numbers follows this header. Units belong in the header.", line);
    }

    private static string Choices(Signal[] need) =>
        string.Join(
            " or ",
            need.Where(signal => signal == need[0] || !(signal.MayBeBlank || signal.IsDetail)).Select(s => s.Key));

    private static bool IsValue(string cell) => NumberCells.TryParse(cell, DecimalMark.Point, out _)
        || NumberCells.TryParse(cell, DecimalMark.Comma, out _) || new TimeCells().TryParse(cell, out _);

    private static bool IsData(string[] row, Signal[] needed, IReadOnlyDictionary<Signal, Heading> headings) =>
        needed.All(signal => headings[signal].Column < row.Length && IsValue(row[headings[signal].Column]));

    private static int Weight(IReadOnlyDictionary<Signal, Heading> headings) =>
        headings.Keys.Sum(signal => signal.IsDetail ? 0 : 1);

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
            Dictionary<Signal, Heading> headings = Match(known ?? rows[row].Cells, rows[row].Line);
            if (Needed(headings) is not { } needed || (best is { } rival && Weight(headings) <= Weight(rival.Headings)))
            {
                continue;
            }

            // A header that only numbers its columns fits any row, so the data must follow it at once.
            bool numbered = known is null && needed.All(signal => NumberOf(signal) is not null);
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
            need => need.Any(signal => NumberOf(signal) is { } at && at < row.Length && IsValue(row[at])))
            ? [.. row.Select((_, column) => $"column {column + 1}")]
            : null);

    private int? NumberOf(Signal signal) =>
        int.TryParse(options.Columns?.GetValueOrDefault(signal.Key), out int number) && number > 0 ? number - 1 : null;

    private Signal[]? Needed(Dictionary<Signal, Heading> headings)
    {
        bool Named(Signal signal) => options.Columns?.ContainsKey(signal.Key) == true;
        Signal?[] best =
            [.. query.Needs.Select(need => Array.Find(need, Named) ?? Array.Find(need, headings.ContainsKey))];
        return best.All(signal => signal is not null && headings.ContainsKey(signal))
            ? [.. best.OfType<Signal>().Where(signal => !signal.MayBeBlank)]
            : null;
    }

    private Dictionary<Signal, Heading> Match(string[] cells, int line)
    {
        var readings =
            cells.Index().Where(cell => cell.Item is [not ((>= '0' and <= '9') or '-'), ..] and { Length: < 200 })
            .Select(cell => (cell.Index, Text: cell.Item, Ways: Heading.Readings(cell.Item).ToList()))
            .ToList();
        Dictionary<Signal, Heading> headings = [];
        foreach (Signal signal in query.Signals.OrderBy(signal => options.Columns?.ContainsKey(signal.Key) != true))
        {
            Heading? heading = options.Columns?.GetValueOrDefault(signal.Key) is { } named
                ? Named(cells, signal, named)
                : readings.Where(cell => headings.Values.All(taken => taken.Column != cell.Index))
                    .Select(cell => Heading.Match(cell.Index, cell.Text, cell.Ways, signal))
                    .MinBy(match => match?.Rank);
            if (heading is not null)
            {
                headings[signal] = heading;
            }
        }

        if (Weight(headings) > (_nearest?.Found ?? 0))
        {
            bool Lacks(Signal[] need) => !need.Any(headings.ContainsKey)
                || need.Any(
                    signal => options.Columns?.ContainsKey(signal.Key) == true && !headings.ContainsKey(signal));
            _nearest = (Weight(headings), line, cells, Array.Find(query.Needs, Lacks) ?? []);
        }

        return headings;
    }

    private Heading? Named(string[] cells, Signal signal, string name)
    {
        int column =
            NumberOf(signal) ?? Array.FindIndex(cells, cell => cell.Equals(name, StringComparison.OrdinalIgnoreCase));
        return column < 0 || column >= cells.Length ? null : new Heading(
            column,
            cells[column],
            Heading.Readings(cells[column]).Select(way => way.Unit)
                .FirstOrDefault(unit => signal.Dimension.Find(unit?.Split('/')[0] ?? "") is not null
                    || signal.Dimension.Find(unit ?? "") is not null),
            Rank: -1);
    }

    private Layout Describe(
        Func<RowReader> open,
        char? delimiter,
        List<(int Line, string[] Cells)> rows,
        int headerRow,
        int dataRow,
        string[] header,
        Dictionary<Signal, Heading> headings)
    {
        Signal[] needed = Needed(headings)!;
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
            pair => Rivals(pair.Key, pair.Value, header, needed.Contains(pair.Key), headerLine))];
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

    /// <summary>Tells of other columns that fit a signal just as well.</summary>
    private static IEnumerable<string> Rivals(Signal signal, Heading chosen, string[] header, bool needed, int line)
    {
        int[] rivals = [.. Enumerable.Range(0, header.Length)
            .Where(column => column != chosen.Column && header[column].Length < 200
            && Heading.Match(column, header[column], Heading.Readings(header[column]), signal)?.Rank == chosen.Rank)];
        if (rivals is not [var rival, ..])
        {
            return [];
        }

        string doubt =
            $"columns {chosen.Column + 1} ({chosen.Text}) and {rival + 1} ({header[rival]}) could both be {signal.Key}";
        string option = $"Choose with the option columns: {{{signal.Key}: {rival + 1}}}.";
        return needed && signal.MustBeUnique
            ? throw new InputException($"{doubt}. {option}", line)
            : [$"The first is used where {doubt}. {option}"];
    }
}
