using System.Buffers;
using System.Text;

namespace BatteryPlatform.Formats.Tables;

/// <summary>Writes tables as RFC 4180 CSV in UTF-8, with numbers that read back to the same bits.</summary>
internal static class CsvOutput
{
    /// <summary>A piece of this size is still in the processor's cache when it is sent.</summary>
    private const int PieceBytes = 1 << 18;

    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\"\r\n\t");

    /// <summary>Writes the header of the first table, then the rows of all.</summary>
    public static async Task WriteAsync(Stream output, IEnumerable<Table> chunks, CancellationToken cancel = default)
    {
        var buffer = new ArrayBufferWriter<byte>();
        bool first = true;
        foreach (Table chunk in chunks)
        {
            if (first)
            {
                Encoding.UTF8.GetBytes(string.Join(',', chunk.Columns.Select(c => Escape(c.Name))) + "\n", buffer);
                first = false;
            }

            int row = 0;
            do
            {
                row = WriteRows(buffer, chunk, row);
                await output.WriteAsync(buffer.WrittenMemory, cancel);
                buffer.ResetWrittenCount();
            }
            while (row < chunk.Rows);
        }
    }

    /// <summary>
    /// Quotes where needed. Text that a spreadsheet would run as a formula gets a leading apostrophe.
    /// </summary>
    public static string Escape(string text)
    {
        if (text.AsSpan().TrimStart(' ') is ['=' or '+' or '-' or '@' or '\t' or '\r' or '\n', ..])
        {
            text = "'" + text;
        }

        return text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }

    /// <returns>The next row, after one piece.</returns>
    private static int WriteRows(ArrayBufferWriter<byte> buffer, Table table, int row)
    {
        Column[] columns = [.. table.Columns];
        var last = new (string? Text, byte[] Escaped)[columns.Length];
        int longestRow = columns.Length * (ShortestNumber.MaxLength + 1);
        for (; row < table.Rows && buffer.WrittenCount < PieceBytes; row++)
        {
            Span<byte> free = buffer.GetSpan(longestRow);
            int length = 0;
            for (int index = 0; index < columns.Length; index++)
            {
                if (columns[index].Numbers is { } numbers)
                {
                    length += double.IsNaN(numbers[row]) ? 0 : ShortestNumber.Write(numbers[row], free[length..]);
                }
                else if (columns[index].Texts?[row] is { } text)
                {
                    last[index] = last[index].Text == text ? last[index] : (text, Encoding.UTF8.GetBytes(Escape(text)));
                    buffer.Advance(length);
                    length = last[index].Escaped.Length;
                    free = buffer.GetSpan(length + longestRow);
                    last[index].Escaped.CopyTo(free);
                }

                free[length++] = index + 1 < columns.Length ? (byte)',' : (byte)'\n';
            }

            buffer.Advance(length);
        }

        return row;
    }
}
