using System.Runtime.CompilerServices;
using Parquet;
using Parquet.Schema;

namespace BatteryPlatform.Formats.Tables;

/// <summary>Writes tables as Parquet, one row group for each. Empty cells are nulls.</summary>
internal sealed class ParquetOutput
{
    // The cells of one column that are not empty, and for each row 1 if it has such a cell.
    private double[] _numbers = [];
    private ReadOnlyMemory<char>[] _texts = [];
    private int[] _isPresent = [];

    public static async Task WriteAsync(Stream output, IEnumerable<Table> chunks, CancellationToken cancel = default)
    {
        using IEnumerator<Table> chunk = chunks.GetEnumerator();
        if (!chunk.MoveNext())
        {
            throw new ArgumentException("The schema needs at least one table, even an empty one.", nameof(chunks));
        }

        DataField[] fields = [.. chunk.Current.Columns.Select(column =>
            new DataField(column.Name, column.IsText ? typeof(string) : typeof(double), isNullable: true))];
        await using ParquetWriter writer =
            await ParquetWriter.CreateAsync(new ParquetSchema(fields), output, cancellationToken: cancel);
        var buffers = new ParquetOutput();
        do
        {
            using ParquetRowGroupWriter group = writer.CreateRowGroup();
            for (int index = 0; index < fields.Length; index++)
            {
                Column column = chunk.Current.Columns[index];
                await buffers.WriteAsync(group, fields[index], column, chunk.Current.Rows, cancel);
            }
        }
        while (chunk.MoveNext());
    }

    private Task WriteAsync(
        ParquetRowGroupWriter group, DataField field, Column column, int rows, CancellationToken cancel)
    {
        if (_isPresent.Length < rows)
        {
            _numbers = new double[rows];
            _texts = new ReadOnlyMemory<char>[rows];
            _isPresent = new int[rows];
        }

        Array.Clear(_isPresent);
        ReadOnlyMemory<int> isPresent = _isPresent.AsMemory(0, rows);
        return column.IsText
            ? group.WriteAllPartsAsync(field, PresentTexts(column.Texts), isPresent, null, cancel)
            : group.WriteAllPartsAsync(field, PresentNumbers(column.Numbers), isPresent, null, cancel);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlyMemory<double> PresentNumbers(ReadOnlySpan<double> cells)
    {
        int count = 0;
        for (int row = 0; row < cells.Length; row++)
        {
            if (!double.IsNaN(cells[row]))
            {
                _isPresent[row] = 1;
                _numbers[count++] = cells[row];
            }
        }

        return _numbers.AsMemory(0, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlyMemory<ReadOnlyMemory<char>> PresentTexts(ReadOnlySpan<string?> cells)
    {
        int count = 0;
        for (int row = 0; row < cells.Length; row++)
        {
            if (cells[row] is { } text)
            {
                _isPresent[row] = 1;
                _texts[count++] = text.AsMemory();
            }
        }

        return _texts.AsMemory(0, count);
    }
}
