using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Formats.Sheets;

namespace BatteryPlatform.Formats.Reading;

/// <summary>The tables of a file.</summary>
/// <param name="Tables">One or more, in the file's order.</param>
/// <param name="OtherSheets">The sheets that hold no such table.</param>
internal sealed record FoundTables(IReadOnlyList<ReadTable> Tables, IReadOnlyList<string> OtherSheets);

/// <summary>The one reader of tables: any kind of file, as people save it, for any set of signals.</summary>
internal static class TableReader
{
    /// <summary>What the option columns says of a signal that is not to be read.</summary>
    public const string NoColumn = "none";

    /// <summary>
    /// Sheets with one header continue each other. If there are several such tables, the longest is taken.
    /// </summary>
    /// <exception cref="InputException">The file has no such table, or it is ambiguous or damaged.</exception>
    public static ReadTable Read(Stream stream, TableQuery query, TableFile options)
    {
        List<RowCollector> tables = [];
        try
        {
            return Open(stream, query, options, (book, finder) => ReadLongest(book, finder, options, tables));
        }
        finally
        {
            tables.ForEach(table => table.Dispose());
        }
    }

    /// <summary>Each table on its own.</summary>
    /// <exception cref="InputException">The file has no such table, or it is ambiguous or damaged.</exception>
    public static FoundTables ReadAll(Stream stream, TableQuery query, TableFile options) =>
        Open(stream, query, options, (book, finder) =>
        {
            List<ReadTable> tables = [];
            List<string> others = Collect(book, finder, options, (layout, sheet) =>
            {
                using var collector = new RowCollector(layout);
                int? rowsAboveNext = collector.Add(layout, sheet, finder);
                tables.Add(Finish(collector, book, options));
                return rowsAboveNext;
            });
            return new FoundTables(tables, others);
        });

    private static ReadTable ReadLongest(
        Workbook book, LayoutFinder finder, TableFile options, List<RowCollector> tables)
    {
        Collect(book, finder, options, (layout, sheet) =>
        {
            if (tables.Find(known => known.Fits(layout)) is not { } table)
            {
                table = new RowCollector(layout);
                tables.Add(table);
            }

            return table.Add(layout, sheet, finder);
        });
        RowCollector longest = tables.MaxBy(table => table.Rows)!;
        ReadTable read = Finish(longest, book, options);
        if (tables.Count > 1 || longest.Sheets.Count > 1)
        {
            string sheets = Findings.Shorten(string.Join(", then ", longest.Sheets));
            read.Notes.Add($"Read from {sheets}. The option sheet chooses one.");
        }

        return read;
    }

    private static T Open<T>(Stream stream, TableQuery query, TableFile options, Func<Workbook, LayoutFinder, T> read)
    {
        string[] keys = [.. query.Signals.Select(signal => signal.Key)];
        if ((options.Columns?.Keys ?? []).Concat(options.Units?.Keys ?? []).Except(keys)
            .FirstOrDefault() is { } unknown)
        {
            throw new InputException(
                $"the options name {Findings.Shorten(unknown)}, but the signals are "
                + $"{string.Join(", ", keys)}.")
            { NothingFound = true };
        }

        string[] unwanted = [.. options.Columns?.Where(pair => pair.Value == NoColumn).Select(pair => pair.Key) ?? []];
        query = query.Without(unwanted);
        if (Array.Exists(query.Needs, need => need.Length == 0))
        {
            throw new InputException($"the table cannot do without {string.Join(" and ", unwanted)}.");
        }

        options = options with { Columns = options.Columns?.Where(pair => pair.Value != NoColumn).ToDictionary() };
        Workbook? book = null;
        try
        {
            book = Workbook.Open(stream);
            return read(book, new LayoutFinder(query, options));
        }
        catch (Exception error) when (error is not InputException && book?.Kind != "text")
        {
            // The libraries behind the binary formats have no exception type in common.
            throw new InputException("the file is cut off or damaged. Copy or export it again.");
        }
        finally
        {
            book?.Dispose();
        }
    }

    /// <param name="book">The file.</param>
    /// <param name="finder">Finds its tables.</param>
    /// <param name="options">May choose a sheet.</param>
    /// <param name="take">Reads a table of a sheet, and gives the number of rows above the next, if any.</param>
    /// <returns>The sheets that hold none.</returns>
    private static List<string> Collect(
        Workbook book, LayoutFinder finder, TableFile options, Func<Layout, string, int?> take)
    {
        List<string> names = [];
        HashSet<string> used = [];
        Layout? last = null;
        foreach (Sheet sheet in book.Sheets)
        {
            names.Add(sheet.Name);
            if (names.Count > TableLimits.MaxSheets)
            {
                throw new InputException($"the file has over {TableLimits.MaxSheets:N0} sheets or structs. Split it.");
            }

            if (options.Sheet?.Equals(sheet.Name, StringComparison.OrdinalIgnoreCase) == false)
            {
                continue;
            }

            last = finder.Find(sheet) ?? (last is null ? null : LayoutFinder.Continued(sheet, last));
            if (last is not null)
            {
                used.Add(sheet.Name);
                TakeAll(last, finder, layout => take(layout, sheet.Name));
            }
        }

        if (options.Sheet is { } name && !names.Contains(name, StringComparer.OrdinalIgnoreCase))
        {
            throw new InputException(
                $"there is no sheet {name}. The file has: {string.Join(", ", names.Distinct().Take(30))}.");
        }

        if (used.Count == 0)
        {
            throw finder.NotFound();
        }

        // A struct that holds others has only a few facts about them beside.
        IEnumerable<string> parents = names.Select(inner => inner[..Math.Max(inner.LastIndexOf('.'), 0)]);
        return options.Sheet is null ? [.. names.Except(used).Except(parents).Where(other => other.Length > 0)] : [];
    }

    /// <summary>Takes the tables that stand one under the other in a sheet.</summary>
    private static void TakeAll(Layout first, LayoutFinder finder, Func<Layout, int?> take)
    {
        Layout? layout = first;
        for (int tables = 0; layout is not null; tables++)
        {
            if (tables == TableLimits.MaxTablesInSheet)
            {
                throw new InputException(
                    $"the header changes over {tables} times. Export one kind of row.", layout.HeaderLine);
            }

            layout = take(layout) is { } rowsAbove ? finder.FindAfter(layout, rowsAbove) : null;
        }
    }

    private static ReadTable Finish(RowCollector collector, Workbook book, TableFile options)
    {
        ReadTable table = collector.Finish(book.Kind, options);
        table.Notes.InsertRange(0, book.Notes);
        return table;
    }
}
