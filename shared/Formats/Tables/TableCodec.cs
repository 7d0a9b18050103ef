using System.Runtime.InteropServices;

namespace BatteryPlatform.Formats.Tables;

/// <summary>
/// The form in which tables are stored as artifacts: a header, then each column as it lies in memory.
/// </summary>
internal static class TableCodec
{
    private static ReadOnlySpan<byte> Magic => "BPT"u8;

    public static void Write(BinaryWriter writer, Table table)
    {
        writer.Write(Magic);
        writer.Write(StoredVersion.Current);
        writer.Write(table.Rows);
        writer.Write(table.Columns.Count);
        foreach (Column column in table.Columns)
        {
            writer.Write(column.Name);
            writer.Write(column.IsText);
            writer.Write(column.Numbers is not null || column.Texts is not null);
            writer.Write(MemoryMarshal.AsBytes(column.Numbers.AsSpan()));
            if (column.Texts is not null)
            {
                WriteTexts(writer, column.Texts);
            }
        }
    }

    /// <param name="reader">The stored table.</param>
    /// <param name="spare">Arrays that it may overwrite.</param>
    public static Table Read(BinaryReader reader, Stack<double[]>? spare = null)
    {
        byte[] header = reader.ReadBytes(4);
        if (!header.AsSpan().StartsWith(Magic))
        {
            throw new InvalidDataException("This artifact is not a table.");
        }

        StoredVersion.Check(header[^1], "A stored table");
        int rows = reader.ReadInt32();
        var columns = new Column[reader.ReadInt32()];
        for (int index = 0; index < columns.Length; index++)
        {
            (string name, bool isText, bool isFilled) =
                (reader.ReadString(), reader.ReadBoolean(), reader.ReadBoolean());
            double[]? numbers = isFilled && !isText ? NumbersFor(rows, spare) : null;
            reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(numbers.AsSpan()));
            columns[index] = new Column(name, isText, numbers, isFilled && isText ? ReadTexts(reader, rows) : null);
        }

        return new Table(rows, columns);
    }

    private static double[] NumbersFor(int rows, Stack<double[]>? spare) =>
        spare?.Count > 0 && spare.Peek().Length == rows ? spare.Pop() : GC.AllocateUninitializedArray<double>(rows);

    /// <summary>Writes runs of equal texts, since most text columns repeat one status or reason.</summary>
    private static void WriteTexts(BinaryWriter writer, string?[] texts)
    {
        for (int first = 0, end = 0; first < texts.Length; first = end)
        {
            while (end < texts.Length && texts[end] == texts[first])
            {
                end++;
            }

            writer.Write7BitEncodedInt(end - first);
            writer.Write(texts[first] ?? "");
        }
    }

    private static string?[] ReadTexts(BinaryReader reader, int rows)
    {
        string?[] texts = new string?[rows];
        for (int first = 0, count; first < rows; first += count)
        {
            count = reader.Read7BitEncodedInt();
            texts.AsSpan(first, count).Fill(reader.ReadString() is { Length: > 0 } text ? text : null);
        }

        return texts;
    }
}
