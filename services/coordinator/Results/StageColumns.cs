using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;

namespace BatteryPlatform.Coordinator.Results;

/// <summary>Gathers one stage's columns for some rows of the run's table.</summary>
/// <remarks>It lets go of each batch on leaving it, since a sample of a sweep passes through them all.</remarks>
internal sealed class StageColumns(StageReader reader, int rows)
{
    private readonly Column[] _columns = [.. reader.Schema.Where(column => column.Name[0] != BatchResults.Private)];
    private readonly int[] _sources = new int[rows];
    private Table? _table;
    private int _first;

    /// <summary>Notes where the reader stands as the source of the next row.</summary>
    public void Take(int row, bool found)
    {
        Table? table = found ? reader.Results : null;
        if (!ReferenceEquals(table, _table))
        {
            CopyUpTo(row);
            _table = table;
        }

        _sources[row] = reader.Row;
    }

    public IEnumerable<Column> Columns()
    {
        CopyUpTo(rows);
        return _columns.Select(column => column with { Name = $"{reader.Stage.Name}.{column.Name}" });
    }

    private void CopyUpTo(int end)
    {
        foreach (ref Column column in _columns.AsSpan())
        {
            Column? source = _table?.Find(column.Name);
            column = column with
            {
                Numbers = Copy(source?.Numbers, column.Numbers, end, double.NaN),
                Texts = Copy(source?.Texts, column.Texts, end, null),
            };
        }

        _first = end;
    }

    private T[]? Copy<T>(T[]? source, T[]? target, int end, T empty)
    {
        if (source is not null && target is null)
        {
            Array.Fill(target = GC.AllocateUninitializedArray<T>(rows), empty);
        }

        for (int row = _first; source is not null && row < end; row++)
        {
            target![row] = source[_sources[row]];
        }

        return target;
    }
}
