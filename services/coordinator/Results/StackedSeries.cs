using BatteryPlatform.Formats.Tables;

namespace BatteryPlatform.Coordinator.Results;

/// <summary>Many points' series as one long table, with the point's row of the results in a first column.</summary>
internal static class StackedSeries
{
    private const int ChunkRows = 1 << 18;

    /// <param name="all">It is gone through twice, since points may differ in their columns.</param>
    public static IEnumerable<Table> Of(IEnumerable<(long Point, Table Series)> all)
    {
        string[] names = [.. all.SelectMany(pair => pair.Series.Columns).Where(column => !column.IsText)
            .Select(column => column.Name).Distinct()];
        List<(long Point, Table Series)> chunk = [];
        int rows = 0;
        foreach ((long Point, Table Series) pair in all)
        {
            if (rows >= ChunkRows)
            {
                yield return Stack(chunk, names, rows);
                (chunk, rows) = ([], 0);
            }

            chunk.Add(pair);
            rows += pair.Series.Rows;
        }

        yield return Stack(chunk, names, rows);
    }

    private static Table Stack(List<(long Point, Table Series)> chunk, string[] names, int rows)
    {
        Column[] columns = [.. names.Prepend("point").Select(name => Column.Of(name, new double[rows]))];
        int first = 0;
        foreach ((long point, Table series) in chunk)
        {
            foreach ((int index, Column column) in columns.Index())
            {
                Span<double> cells = column.Numbers.AsSpan(first, series.Rows);
                cells.Fill(index == 0 ? point : double.NaN);
                series.Find(column.Name)?.Numbers.AsSpan().CopyTo(cells);
            }

            first += series.Rows;
        }

        return new Table(rows, columns);
    }
}
