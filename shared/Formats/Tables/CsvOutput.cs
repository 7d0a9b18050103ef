using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;

namespace BatteryPlatform.Formats.Tables;

/// <summary>Writes tables as RFC 4180 CSV in UTF-8, with numbers that read back to the same bits.</summary>
internal static class CsvOutput
{
    /// <summary>The cells that one core writes at a time.</summary>
    private const int PieceCells = 1 << 15;

    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\"\r\n\t");

    /// <summary>Writes the header of the first table, then the rows of all.</summary>
    public static async Task WriteAsync(Stream output, IEnumerable<Table> chunks, CancellationToken cancel = default)
    {
        ArrayBufferWriter<byte>[] pieces = [.. Enumerable.Range(0, 8).Select(_ => new ArrayBufferWriter<byte>())];
        bool hasHeader = false;
        foreach (Table chunk in chunks)
        {
            if (!hasHeader)
            {
                string header = string.Join(',', chunk.Columns.Select(column => Escape(column.Name)));
                await output.WriteAsync(Encoding.UTF8.GetBytes($"{header}\n"), cancel);
                hasHeader = true;
            }

            int pieceRows = 1 + PieceCells / Math.Max(chunk.Columns.Count, 1);
            foreach (int[] firsts in Enumerable.Range(0, (chunk.Rows + pieceRows - 1) / pieceRows)
                .Select(piece => piece * pieceRows)
                .Chunk(pieces.Length))
            {
                Parallel.For(0, firsts.Length, piece =>
                    WriteRows(pieces[piece], chunk, firsts[piece], Math.Min(firsts[piece] + pieceRows, chunk.Rows)));
                foreach (ArrayBufferWriter<byte> piece in pieces[..firsts.Length])
                {
                    await output.WriteAsync(piece.WrittenMemory, cancel);
                    piece.ResetWrittenCount();
                }
            }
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void WriteRows(ArrayBufferWriter<byte> buffer, Table table, int first, int end)
    {
        Column[] columns = [.. table.Columns];
        var last = new (string? Text, byte[] Escaped)[columns.Length];
        int longestRow = columns.Length * (ShortestNumber.MaxLength + 1);
        for (int row = first; row < end; row++)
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
    }
}
