using BatteryPlatform.Formats.Reading;

namespace BatteryPlatform.Formats.Logs.Clocks;

/// <summary>
/// Makes a table's time run forwards: it joins what restarts or wraps, and drops the rows that still go back.
/// </summary>
internal sealed class LogTime
{
    private const int StrayRows = StrayTimes.MostRows;

    private readonly bool _reversed;
    private readonly bool[]? _dropped;

    public LogTime(ReadTable table, Signal clock)
    {
        ReadColumn column = table[clock]!;

        // Dates stay as the file has them, whatever is mended in the time.
        double[] time = column.Form == TimeForm.Date ? [.. column.Values] : column.Values;
        int falls = Falls(time).Length;
        _reversed = falls > 2 && falls > 0.9 * (time.Length - 1) && clock != LogSignals.StepTime;
        if (_reversed)
        {
            table.Notes.Add("The rows run from newest to oldest, and are turned round.");
            Array.Reverse(time);
        }

        Mend(table, column, time, clock == LogSignals.StepTime);
        double latest = time[0];
        for (int row = 1; row < time.Length; row++)
        {
            Repeats += time[row] == time[row - 1] ? 1 : 0;
            if (time[row] < latest)
            {
                (_dropped ??= new bool[time.Length])[row] = true;
                Backwards++;
            }

            latest = Math.Max(latest, time[row]);
        }

        if (Backwards > Math.Max(time.Length / 4, StrayRows))
        {
            throw new InputException(
                $"{column.Heading.Text} runs backwards in {Backwards:N0} of {time.Length:N0} rows, first in data row "
                + $"{Array.IndexOf(_dropped!, true) + 1:N0}. If the rows are of several cells, name that "
                + "column with columns: {cell: HEADING}. If they are of one, name a time that runs forwards.");
        }

        if (Backwards > 0)
        {
            table.Notes.Add($"{Backwards:N0} rows whose time is below an earlier one are left out.");
        }

        Values = _dropped is null ? time : [.. time.Where((_, row) => !_dropped[row])];
    }

    /// <summary>The times of the rows that are kept, in their order.</summary>
    public double[] Values { get; }

    public int Repeats { get; }

    public int Backwards { get; }

    /// <summary>
    /// One of the table's other columns, in the order of time and without the rows that were dropped.
    /// </summary>
    public double[] Keep(double[] column)
    {
        if (_reversed)
        {
            Array.Reverse(column);
        }

        return _dropped is null ? column : [.. column.Where((_, row) => !_dropped[row])];
    }

    private static int[] Falls(double[] time)
    {
        List<int> falls = [];
        for (int row = 1; row < time.Length; row++)
        {
            if (time[row] < time[row - 1])
            {
                falls.Add(row);
            }
        }

        return [.. falls];
    }

    private void Mend(ReadTable table, ReadColumn column, double[] time, bool isStepTime)
    {
        string heading = column.Heading.Text;
        double[]? flow = _reversed ? null : table[LogSignals.Current]?.Values;
        bool isMeasured = flow is not null && table[LogSignals.Voltage] is not null;
        if (!isStepTime
            && StrayTimes.Mend(time, flow, column.Form == TimeForm.Date, isMeasured) is [var first, ..] strays)
        {
            table.Notes.Add(
                $"{heading} is far out of line in {strays.Count:N0} rows, the first in data row {first + 1:N0}. They "
                + "are put back between their neighbours.");
        }

        if (Join(time, column.Form, isStepTime, table.Breaks) is { } joined)
        {
            table.Notes.Add($"{heading} {joined}. To use another column, set columns: {{time: HEADING}}.");
        }

        if (column.IsLocalTime && SummerTime.Starts(time) is [_, ..] springs)
        {
            Shift(time, springs, _ => -SummerTime.HourS);
            table.Notes.Add($"{heading} skips an hour, as at the start of summer time, and that hour is taken out.");
        }
    }

    /// <returns>What was done, if anything.</returns>
    private static string? Join(double[] time, TimeForm form, bool isStepTime, IReadOnlySet<int> breaks)
    {
        int[] falls = Falls(time);
        if (falls.Length == 0)
        {
            return null;
        }

        bool Lasts(int row) => row + StrayRows < time.Length && time[row + StrayRows] < time[row - 1]
            && time[row + StrayRows] >= time[row];
        bool FallsBy(int row, double seconds) => Math.Abs(time[row - 1] - time[row] - seconds) < seconds / 10;
        double period = form == TimeForm.MinutesAndSeconds ? 3600 : form == TimeForm.Clock ? 86_400 : 0;
        if (form == TimeForm.Clock && time.Max() < 13 * 3600
            && Array.TrueForAll(falls, row => FallsBy(row, period / 2)))
        {
            Shift(time, falls, _ => period / 2);
            return "wraps round like a clock of twelve hours, and is continued";
        }

        if (period > 0 && time.Max() < period && time[0] > 0 && Array.TrueForAll(falls, row => FallsBy(row, period)))
        {
            Shift(time, falls, _ => period);
            return "wraps round like a clock, and is continued";
        }

        if (form == TimeForm.Date)
        {
            int[] changes = Array.FindAll(falls, row => FallsBy(row, 3600) && Lasts(row));
            Shift(time, changes, _ => 3600);
            return changes.Length > 0 ? "falls back an hour, as at the end of summer time, and is continued" : null;
        }

        bool restarts = isStepTime || Array.Exists(falls, row => Lasts(row) && time[row] < time[row - 1] / 2);
        int[] joins = restarts ? falls : Array.FindAll(falls, breaks.Contains);
        Shift(time, joins, row => time[row - 1]);
        return joins.Length > 0
            ? $"starts again {joins.Length:N0} times, and its stretches are joined end to end"
            : null;
    }

    private static void Shift(double[] time, int[] rows, Func<int, double> by)
    {
        double[] shifts = [.. rows.Select(by)];
        double total = 0;
        for (int row = 0, next = 0; row < time.Length; row++)
        {
            total += next < rows.Length && rows[next] == row ? shifts[next++] : 0;
            time[row] += total;
        }
    }
}
