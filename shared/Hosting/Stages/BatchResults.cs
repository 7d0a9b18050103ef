using System.Buffers;
using System.Collections.Frozen;
using BatteryPlatform.Formats.Tables;

namespace BatteryPlatform.Hosting.Stages;

/// <summary>The result table of a batch while it is being filled.</summary>
/// <remarks>Its arrays are borrowed, since each large one that is made brings a full collection nearer.</remarks>
internal sealed class BatchResults : IDisposable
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

    /// <summary>For each column, the one that was set after it last time. Solvers fill each row in one order.</summary>
    private readonly int[] _next;
    private int _last;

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
        _next = new int[_columns.Length];
    }

    public int NotOk => _columns[_indices[Status]].Numbers?.Count(status => status > 0) ?? 0;

    /// <summary>The first rows.</summary>
    public Table Table(int rows) => new(
        rows,
        [.. _columns.Select(all => all with { Numbers = First(all.Numbers, rows), Texts = First(all.Texts, rows) })]);

    public static PointStatus StatusOf(double cell) => double.IsNaN(cell) ? PointStatus.Ok : (PointStatus)cell;

    public void Set(string name, int row, double value)
    {
        ref Column column = ref _columns[IndexOf(name)];
        if (column.Numbers is null)
        {
            column = Column.Of(name, ArrayPool<double>.Shared.Rent(_rows));
            Array.Fill(column.Numbers!, double.NaN);
        }

        column.Numbers![row] = value;
    }

    public void Set(string name, int row, string? text)
    {
        ref Column column = ref _columns[IndexOf(name)];
        if (column.Texts is null)
        {
            column = Column.OfText(name, ArrayPool<string?>.Shared.Rent(_rows));
            Array.Clear(column.Texts!);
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

    public void Dispose()
    {
        foreach (Column column in _columns)
        {
            ArrayPool<double>.Shared.Return(column.Numbers ?? []);
            ArrayPool<string?>.Shared.Return(column.Texts ?? []);
        }
    }

    private static T[]? First<T>(T[]? cells, int rows) => cells?.Length == rows ? cells : cells?[..rows];

    private int IndexOf(string name)
    {
        if (!ReferenceEquals(_columns[_next[_last]].Name, name))
        {
            _next[_last] = _indices[name];
        }

        _last = _next[_last];
        return _last;
    }
}
