using System.Collections.Frozen;
using BatteryPlatform.Formats.Tables;

namespace BatteryPlatform.Hosting.Stages;

/// <summary>The result table of a batch while it is being filled.</summary>
internal sealed class BatchResults
{
    /// <summary>Columns that start with this are the platform's, and are not exported under the stage's name.</summary>
    public const char Private = '_';

    /// <summary>A <see cref="PointStatus"/>, and empty for ok.</summary>
    public const string Status = "_status";
    public const string Error = "_error";

    /// <summary>Where the row's outputs start in the batch's outputs artifact.</summary>
    public const string OutputsAt = "_outputs_at";

    /// <summary>In that column: the row is a copy, without the outputs that it once had.</summary>
    public const double OutputsLetGo = -1;
    public const string Warning = "warning";
    public const string SolveMs = "solve_ms";

    private readonly int _rows;
    private readonly Column[] _columns;
    private readonly FrozenDictionary<string, int> _indices;

    public BatchResults(IStageSolver solver, int rows)
    {
        _rows = rows;
        _columns =
        [
            .. solver.NumberColumns.Select(name => Column.Of(name, null)),
            .. solver.TextColumns.Append(Warning).Append(Error).Select(name => Column.OfText(name, null)),
            .. new[] { SolveMs, Status, OutputsAt }.Select(name => Column.Of(name, null)),
        ];
        _indices = _columns.Index().ToFrozenDictionary(pair => pair.Item.Name, pair => pair.Index);
    }

    public int NotOk => _columns[_indices[Status]].Numbers?.Count(status => status > 0) ?? 0;

    /// <summary>The first rows.</summary>
    public Table Table(int rows) => new(rows, rows == _rows
        ? _columns
        : [.. _columns.Select(all => all with { Numbers = all.Numbers?[..rows], Texts = all.Texts?[..rows] })]);

    public static PointStatus StatusOf(double cell) => double.IsNaN(cell) ? PointStatus.Ok : (PointStatus)cell;

    public void Set(string name, int row, double value)
    {
        ref Column column = ref _columns[_indices[name]];
        if (column.Numbers is null)
        {
            column = Column.Of(name, [.. Enumerable.Repeat(double.NaN, _rows)]);
        }

        column.Numbers![row] = value;
    }

    public void Set(string name, int row, string? text)
    {
        ref Column column = ref _columns[_indices[name]];
        if (column.Texts is null)
        {
            column = Column.OfText(name, new string?[_rows]);
        }

        column.Texts![row] = text;
    }

    /// <summary>Takes a row of another batch of the same solver, all but the place of its outputs.</summary>
    public void Copy(int row, Table source, int sourceRow)
    {
        foreach (Column column in source.Columns.Where(column => column.Name != OutputsAt))
        {
            if (column.Numbers is not null)
            {
                Set(column.Name, row, column.Numbers[sourceRow]);
            }
            else if (column.Texts is not null)
            {
                Set(column.Name, row, column.Texts[sourceRow]);
            }
        }
    }

    public void Warn(int row, string text) =>
        Set(Warning, row, _columns[_indices[Warning]].Text(row) is { } before ? $"{before} {text}" : text);

    /// <summary>
    /// A point that is not ok has a reason and no numbers, so that none can be mistaken for a result.
    /// </summary>
    public void Fail(int row, PointStatus status, string? reason)
    {
        Clear(row);
        Set(Status, row, (int)status);
        Set(Error, row, reason);
    }

    public void Clear(int row)
    {
        foreach (Column column in _columns)
        {
            column.Numbers?[row] = double.NaN;
            column.Texts?[row] = null;
        }
    }
}
