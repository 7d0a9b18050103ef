using BatteryPlatform.Formats.Logs.Clocks;
using BatteryPlatform.Formats.Reading;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs.Runs;

/// <summary>Cuts a table that holds several tests into one for each.</summary>
internal static class RunSplitter
{
    /// <summary>A column names batteries only if each has this many rows, in the mean.</summary>
    private const int FewestRowsEach = 3;

    /// <summary>Each table, with the cell, channel or number that tells it from the others.</summary>
    public static IEnumerable<(ReadTable Table, string Label)> Split(ReadTable table)
    {
        foreach ((ReadTable labelled, string label) in ByLabel(table))
        {
            RefuseInterleaved(labelled);
            int[] starts = [0, .. Restarts(labelled), labelled.Rows];
            if (starts.Length == 2)
            {
                yield return (labelled, label);
                continue;
            }

            for (int test = 1; test < starts.Length; test++)
            {
                int[] rows = [.. Enumerable.Range(starts[test - 1], starts[test] - starts[test - 1])];
                yield return (labelled.Select(rows, table.Name), Names.Join(label, $"test {test}"));
            }
        }
    }

    private static IEnumerable<(ReadTable, string)> ByLabel(ReadTable table)
    {
        List<ReadColumn> columns = [];
        foreach (Signal signal in new[] { CellId, Channel, Device })
        {
            if (table[signal] is { } column && NamesBatteries(column)
                && (signal != Device || (columns.Count == 0 && SharesTheClock(column, table))))
            {
                LogReader.FillGaps(column.Values);
                columns.Add(column);
            }
            else
            {
                table.Columns.Remove(signal);
            }
        }

        if (columns.Count == 0)
        {
            return [(table, "")];
        }

        string LabelOf(int row) =>
            string.Join(", ", columns.Select(ids => $"{ids.Heading.Text} {ids.Labels![(int)ids.Values[row]]}"));
        return Enumerable.Range(0, table.Rows)
            .GroupBy(row => (columns[0].Values[row], columns[^1].Values[row]))
            .Select(rows => (table.Select([.. rows], table.Name), LabelOf(rows.First())));
    }

    /// <summary>
    /// Rows that take turns among several batteries are more like those a few back than like the last.
    /// </summary>
    private static void RefuseInterleaved(ReadTable table)
    {
        const int MostBatteries = 16, FewestRows = 12, SampleRows = 2000;
        const double Factor = 5, LeastShare = 0.002;
        if (table[Voltage]?.Values is not { Length: >= FewestRows } volts || table[Current]?.Values is not { } amps)
        {
            return;
        }

        double[] time = table[table.Layout.Needed[0]]!.Values;
        int rows = Math.Min(volts.Length, SampleRows);
        double Change(double[] values, int back, Func<int, bool> counts) => Typical.Median(
            rows, row => row >= back && counts(row) ? Math.Abs(values[row] - values[row - back]) : double.NaN);

        // A test of short steps also zigzags, but only where its current steps.
        double zigzagV = Change(volts, 1, row => time[row] > time[row - 1]);
        bool sharesTimes = Change(time, 1, row => row % 2 == 0) * Change(time, 1, row => row % 2 == 1) == 0;
        double rowsEachTime = Math.Round((double)rows / time.Take(rows).Distinct().Count());
        if (zigzagV > LeastShare * Math.Abs(volts[0]) && (sharesTimes || Change(amps, 1, _ => true) == 0)
            && Enumerable.Range(2, Math.Min(MostBatteries, rows / 4))
                .Where(back => !sharesTimes || back == rowsEachTime)
                .Any(back => Factor * Change(volts, back, _ => true) < zigzagV))
        {
            throw new InputException(
                "the rows seem to take turns among several batteries. Name the column that tells them apart with "
                + "columns: {cell: HEADING}.");
        }
    }

    /// <summary>Its labels take turns, or the time starts again where they change.</summary>
    private static bool SharesTheClock(ReadColumn column, ReadTable table)
    {
        const double TurnShare = 0.8;
        double[] labels = column.Values;
        double[] time = table[table.Layout.Needed[0]]!.Values;
        int count = column.Labels!.Count;
        int[] changes = [.. Enumerable.Range(1, labels.Length - 1).Where(row => labels[row] != labels[row - 1])];
        return column.Heading.Rank < 0 || 2 * changes.Count(row => time[row] < time[row - 1]) > changes.Length
            || changes.Count(row => row >= count && labels[row] == labels[row - count])
            > TurnShare * (labels.Length - count);
    }

    /// <summary>A column headed Cell may as well hold a cell's voltage, in volts or millivolts.</summary>
    private static bool NamesBatteries(ReadColumn column)
    {
        IReadOnlyList<string> labels = column.Labels!;
        bool IsReading(string label) =>
            NumberCells.TryParse(label.Replace(',', '.'), DecimalMark.Point, out double number)
            && (!double.IsInteger(number) || (number is > 2000 and < 4500 && labels.Count > 20));
        return labels.Count > 1 && labels.Count * FewestRowsEach <= column.Values.Length
            && (column.Heading.Rank < 0 || !labels.Any(IsReading));
    }

    /// <summary>The rows at which the time starts again and the voltage leaps, as it does not between steps.</summary>
    private static int[] Restarts(ReadTable table)
    {
        double[] time = table[table.Layout.Needed[0]]!.Values;
        if (table[Voltage]?.Values is not { } volts || table[Current]?.Values is not { } amps)
        {
            return [];
        }

        List<int> restarts = [];
        for (int row = StrayTimes.MostRows + 1; row + StrayTimes.MostRows < time.Length; row++)
        {
            double later = time[row + StrayTimes.MostRows];
            if (time[row] < time[row - 1] && later > time[row] && later < time[row - StrayTimes.MostRows - 1]
                && time[row - 1] > time[row - StrayTimes.MostRows - 1])
            {
                restarts.Add(row);
            }
        }

        if (restarts.Count == 0)
        {
            return [];
        }

        var junctions = new Junctions(Typical.Range(volts), Typical.Peak(amps));
        int[] leaps = [.. restarts.Where(row =>
            junctions.Leaps(volts.AsSpan(..row), amps[row - 1], volts.AsSpan(row), amps[row]))];

        // A clock that starts again at each step does so far more often than the voltage leaps.
        return 2 * leaps.Length > restarts.Count ? leaps : [];
    }
}
