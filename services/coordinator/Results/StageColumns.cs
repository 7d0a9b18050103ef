using System.Runtime.CompilerServices;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;

namespace BatteryPlatform.Coordinator.Results;

/// <summary>Gathers one stage's columns for some rows of the run's table, and then for the next as many.</summary>
/// <remarks>It lets go of each batch on leaving it, since a sample of a sweep passes through them all.</remarks>
internal sealed class StageColumns(StageReader reader, int rows)
{
    private readonly Column[] _columns = [.. reader.Schema.Where(column => column.Name[0] != BatchResults.Private)];
    private readonly int[] _sources = new int[rows];
    private Table? _table;
    private int _first;

    /// <summary>The rows from the first are neighbours in their batch too.</summary>
    private bool _areNeighbours = true;

    /// <summary>Notes where the reader stands as the source of the next row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Take(int row, bool found)
    {
        Table? table = found ? reader.Results : null;
        if (!ReferenceEquals(table, _table))
        {
            CopyUpTo(row);
            _table = table;
        }

        _sources[row] = reader.Row;
        _areNeighbours &= reader.Row == _sources[_first] + row - _first;
    }

    public IEnumerable<Column> Finish()
    {
        CopyUpTo(rows);
        _first = 0;
        return _columns.Select(column => column with { Name = $"{reader.Stage.Name}.{column.Name}" });
    }

    private void CopyUpTo(int end)
    {
        foreach (ref Column column in _columns.AsSpan(0, end > _first ? _columns.Length : 0))
        {
            Column? source = _table?.Find(column.Name);
            column = column with
            {
                Numbers = Copy(source?.Numbers, column.Numbers, end, double.NaN),
                Texts = Copy(source?.Texts, column.Texts, end, null),
            };
        }

        _first = end;
        _areNeighbours = true;
    }

    private T[]? Copy<T>(T[]? source, T[]? target, int end, T empty)
    {
        if (source is null)
        {
            target?.AsSpan(_first..end).Fill(empty);
            return target;
        }

        if (target is null)
        {
            target = new T[rows];
            Array.Fill(target, empty);
        }

        if (_areNeighbours)
        {
            Array.Copy(source, _sources[_first], target, _first, end - _first);
            return target;
        }

        for (int row = _first; row < end; row++)
        {
            target[row] = source[_sources[row]];
        }

        return target;
    }
}
