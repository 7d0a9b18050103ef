using Parquet;
using Parquet.Schema;

namespace BatteryPlatform.Formats.Tables;

/// <summary>Writes tables as Parquet, one row group for each. Empty cells are nulls.</summary>
internal static class ParquetOutput
{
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
        do
        {
            using ParquetRowGroupWriter group = writer.CreateRowGroup();
            for (int index = 0; index < fields.Length; index++)
            {
                await WriteAsync(group, fields[index], chunk.Current.Columns[index], chunk.Current.Rows, cancel);
            }
        }
        while (chunk.MoveNext());
    }

    private static Task WriteAsync(
        ParquetRowGroupWriter group, DataField field, Column column, int rows, CancellationToken cancel)
    {
        if (column.IsText)
        {
            return group.WriteAsync(field, column.Texts ?? new string?[rows]);
        }

        double[] present = column.Numbers is null ? []
            : column.Numbers.AsSpan().Contains(double.NaN) ? Array.FindAll(column.Numbers, cell => !double.IsNaN(cell))
            : column.Numbers;
        int[] isPresent = new int[rows];
        for (int row = 0; row < rows; row++)
        {
            isPresent[row] = double.IsNaN(column.Number(row)) ? 0 : 1;
        }

        return group.WriteAllPartsAsync<double>(field, present, isPresent, null, cancel);
    }
}
