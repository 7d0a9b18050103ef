using System.IO.Compression;
using System.Text;
using ExcelDataReader;

namespace BatteryPlatform.Formats.Sheets;

/// <summary>The sheets of an .xlsx or .xls workbook.</summary>
internal static class ExcelSheets
{
    public static bool IsWorkbook(Stream zipped)
    {
        using var zip = new ZipArchive(zipped, ZipArchiveMode.Read, leaveOpen: true);
        return zip.Entries.Any(entry => entry.Name.StartsWith("workbook.", StringComparison.OrdinalIgnoreCase));
    }

    public static Workbook Open(Stream stream)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        stream.Position = 0;
        IExcelDataReader book =
            ExcelReaderFactory.CreateReader(stream, new ExcelReaderConfiguration { LeaveOpen = true });
        Rows Rewind(int sheet)
        {
            book.Reset();
            for (int skipped = 0; skipped < sheet; skipped++)
            {
                book.NextResult();
            }

            return new Rows(book);
        }

        IEnumerable<Sheet> sheets = Enumerable.Range(0, book.ResultsCount).Select(sheet =>
        {
            Rewind(sheet);
            return new Sheet(book.Name, () => Rewind(sheet));
        });
        return new Workbook("Excel", sheets, book);
    }

    private sealed class Rows(IExcelDataReader book) : RowReader
    {
        public override bool Next()
        {
            (Line, Count) = (Line + 1, book.FieldCount);
            return book.Read();
        }

        public override ReadOnlySpan<char> Text(int column) => (column < Count ? book.GetValue(column) : null) switch
        {
            null or double or int => [],
            DateTime date => date.ToString("O"),
            TimeSpan span => span.ToString("c"),
            var other => other.ToString().AsSpan().Trim(),
        };

        public override bool TryNumber(int column, out double number)
        {
            object? value = column < Count ? book.GetValue(column) : null;
            number = value is double or int ? Convert.ToDouble(value) : 0;
            return value is double or int;
        }
    }
}
