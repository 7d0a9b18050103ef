using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;

namespace BatteryPlatform.Coordinator.Results;

/// <summary>Gathers one stage's columns for some rows of the run's table.</summary>
internal sealed class StageColumns(StageReader reader, int rows)
{
    private readonly Table?[] _tables = new Table?[rows];
    private readonly int[] _rows = new int[rows];

    /// <summary>Notes where the reader stands as the source of a row.</summary>
    public void Take(int row, bool found) =>
        (_tables[row], _rows[row]) = found ? (reader.Results, reader.Row) : (null, 0);

    public IEnumerable<Column> Columns() => reader.Schema
        .Where(column => column.Name[0] != BatchResults.Private)
        .Select(column => column.IsText
            ? Column.OfText($"{reader.Stage.Name}.{column.Name}", Gather<string?>(column.Name, c => c.Texts, null))
            : Column.Of($"{reader.Stage.Name}.{column.Name}", Gather(column.Name, c => c.Numbers, double.NaN)));

    private T[]? Gather<T>(string name, Func<Column, T[]?> cells, T empty)
    {
        T[]? gathered = null;
        for (int first = 0, end = 0; first < rows; first = end)
        {
            while (end < rows && _tables[end] == _tables[first])
            {
                end++;
            }

            if (_tables[first]?.Find(name) is { } column && cells(column) is { } source)
            {
                gathered ??= [.. Enumerable.Repeat(empty, rows)];
                for (int row = first; row < end; row++)
                {
                    gathered[row] = source[_rows[row]];
                }
            }
        }

        return gathered;
    }
}
