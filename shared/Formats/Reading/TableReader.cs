using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Formats.Sheets;

namespace BatteryPlatform.Formats.Reading;

/// <summary>The one reader of tables: any kind of file, as people save it, for any set of signals.</summary>
internal static class TableReader
{
    /// <exception cref="InputException">The file has no such table, or it is ambiguous or damaged.</exception>
    public static ReadTable Read(Stream stream, TableQuery query, TableFile options)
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

        Workbook? book = null;
        try
        {
            return Read(book = Workbook.Open(stream), query, options);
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

    /// <summary>
    /// Sheets with one header continue each other. If there are several such tables, the longest is taken.
    /// </summary>
    private static ReadTable Read(Workbook book, TableQuery query, TableFile options)
    {
        var finder = new LayoutFinder(query, options);
        List<RowCollector> tables = [];
        List<string> names = [];
        foreach (Sheet sheet in book.Sheets.Take(TableLimits.MaxSheets))
        {
            names.Add(sheet.Name);
            bool wanted = options.Sheet?.Equals(sheet.Name, StringComparison.OrdinalIgnoreCase) != false;
            if (wanted && finder.Find(sheet) is { } layout)
            {
                RowCollector table = tables.Find(known => known.Fits(layout)) ?? new RowCollector(layout);
                table.Add(layout, sheet.Name);
                tables = [.. tables.Union([table])];
            }
        }

        if (tables.MaxBy(table => table.Rows) is not { } longest)
        {
            throw options.Sheet is { } name && !names.Contains(name, StringComparer.OrdinalIgnoreCase)
                ? new InputException(
                    $"there is no sheet {name}. The file has: {string.Join(", ", names.Distinct().Take(30))}.")
                : finder.NotFound();
        }

        ReadTable read = longest.Finish(book.Kind, options);
        if (tables.Count > 1 || longest.Sheets.Count > 1)
        {
            read.Notes.Add(
                $"Read from {Findings.Shorten(string.Join(", then ", longest.Sheets))}. The option sheet chooses one.");
        }

        return read;
    }
}
