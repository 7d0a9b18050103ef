using System.Runtime.CompilerServices;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;

namespace BatteryPlatform.Coordinator.Results;

/// <summary>Makes tables of one length from the axes and the stages' results. Each overwrites the one before.</summary>
internal sealed class ResultJoin(RunPlan plan, StageReader[] readers, int rows)
{
    private static readonly string[] StatusNames = [.. Enum.GetValues<PointStatus>().Select(ContractJson.Spell)];
    private static readonly string Ok = StatusNames[(int)PointStatus.Ok];

    private readonly int _axes = plan.Axes.Count;
    private readonly int[] _places = new int[rows * plan.Axes.Count];
    private readonly string?[] _status = new string?[rows];
    private readonly string?[] _errors = new string?[rows];
    private readonly StageColumns[] _stages = [.. readers.Select(reader => new StageColumns(reader, rows))];
    private readonly AxisColumn[] _axisColumns =
        [.. plan.Axes.SelectMany((axis, index) => ColumnsOf(axis, index, rows))];

    public int Rows => rows;

    /// <param name="pointAt">The point of each row.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Table Join(Func<int, long> pointAt)
    {
        for (int row = 0; row < rows; row++)
        {
            StageGrid.PlaceOfPoint(plan, pointAt(row), _places.AsSpan(row * _axes, _axes));
        }

        Array.ForEach(_axisColumns, Fill);
        Array.Fill(_status, Ok);
        Array.Clear(_errors);
        List<Column> columns = [.. _axisColumns.Select(each => each.Column)];
        columns.AddRange(Column.OfText("status", _status), Column.OfText("error", _errors));
        for (int stage = 0; stage < readers.Length; stage++)
        {
            Gather(readers[stage], _stages[stage]);
            columns.AddRange(_stages[stage].Finish());
        }

        // A key such as route.objective is a result too. The result keeps the name.
        return new Table(rows, [.. columns.Select((column, index) =>
            columns.FindLastIndex(other => other.Name == column.Name) > index
                ? column with { Name = $"sweep.{column.Name}" }
                : column)]);
    }

    private static IEnumerable<AxisColumn> ColumnsOf(Axis axis, int index, int rows)
    {
        if (axis.Names is not null)
        {
            yield return new(index, null, Column.OfText(RunResults.Case, new string?[rows]));
        }

        foreach (SweptKey key in axis.NamedKeys)
        {
            yield return key.Labels is null
                ? new(index, key, Column.Of(key.Path, new double[rows]))
                : new(index, key, Column.OfText(key.Path, new string?[rows]));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fill(AxisColumn along)
    {
        int end;
        for (int first = 0; first < rows; first = end)
        {
            int index = _places[first * _axes + along.Axis];
            end = first + 1;
            while (end < rows && _places[end * _axes + along.Axis] == index)
            {
                end++;
            }

            if (along.Column.IsText)
            {
                string? text = along.Key is null ? plan.Axes[along.Axis].Names![index] : along.Key.Label(index);
                along.Column.Texts.AsSpan(first..end).Fill(text);
            }
            else
            {
                along.Column.Numbers.AsSpan(first..end).Fill(along.Key!.Number(index));
            }
        }
    }

    /// <summary>A point has the status of its first stage that is not ok.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(StageReader reader, StageColumns columns)
    {
        for (int row = 0; row < rows; row++)
        {
            bool found = reader.MoveTo(_places.AsSpan(row * _axes, _axes));
            columns.Take(row, found);
            if ((!found || reader.Status != PointStatus.Ok) && _status[row] == Ok)
            {
                _status[row] = found ? StatusNames[(int)reader.Status] : RunResults.Pending;
                _errors[row] = found ? reader.Error : null;
            }
        }
    }

    /// <param name="Axis">The index of its axis.</param>
    /// <param name="Key">Its key, or null for the names of cases.</param>
    /// <param name="Column">Its cells.</param>
    private sealed record AxisColumn(int Axis, SweptKey? Key, Column Column);
}
