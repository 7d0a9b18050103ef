using BatteryPlatform.Formats.Logs.Clocks;
using BatteryPlatform.Formats.Reading;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs.Runs;

/// <summary>Makes one log of parts that follow each other.</summary>
internal static class LogJoiner
{
    /// <param name="parts">Each part, and how it goes on from the one before.</param>
    /// <param name="how">A word for what the parts are, for the note.</param>
    public static BatteryLog Join(IReadOnlyList<(BatteryLog Log, Continuation From)> parts, string how)
    {
        if (parts.Count == 1)
        {
            return parts[0].Log;
        }

        int rows = parts.Sum(part => part.Log.TimeS.Length - part.From.RepeatedRows);
        Signal[] all = [.. parts.SelectMany(part => part.Log.Values.Keys).Distinct()];
        Signal[] shared = Array.FindAll(all, signal => parts.All(part => part.Log[signal] is not null));
        Dictionary<Signal, double[]> values = shared.ToDictionary(signal => signal, _ => new double[rows]);
        List<Gap> gaps = [];
        int first = 0;
        double lastS = double.NegativeInfinity;
        foreach ((BatteryLog log, Continuation from) in parts)
        {
            int skipped = from.RepeatedRows;
            int count = log.TimeS.Length - skipped;
            foreach ((Signal signal, double[] column) in values)
            {
                double shift = first == 0
                    ? 0
                    : Shift(signal, column[first - 1], log[signal]![skipped], from, log.TimeS[skipped] < lastS);
                for (int row = 0; row < count; row++)
                {
                    column[first + row] = log[signal]![skipped + row] + shift;
                }
            }

            if (first > 0 && from.IsGap)
            {
                gaps.Add(new Gap(first - 1, 0, null));
            }

            gaps.AddRange(
                log.Gaps.Where(gap => gap.Row >= skipped).Select(gap => gap with { Row = gap.Row + first - skipped }));
            first += count;
            lastS = log.TimeS[^1];
        }

        // Shifting may round a time to just below the one before it.
        double[] time = values[Time];
        for (int row = 1; row < rows; row++)
        {
            time[row] = Math.Max(time[row], time[row - 1]);
        }

        LogDescription[] about = [.. parts.Select(part => part.Log.Description)];
        string names = Names.List(parts.Select(part => part.Log.Name).Where(name => name.Length > 0).Distinct());
        return new BatteryLog
        {
            Name = parts[0].Log.Name,
            Values = values,
            Gaps = gaps,
            Description = about.MaxBy(part => part.Rows)! with
            {
                Rows = about.Sum(part => part.Rows) - parts.Sum(part => part.From.RepeatedRows),
                RowsTimeRepeats = about.Sum(part => part.RowsTimeRepeats),
                RowsTimeBackwards = about.Sum(part => part.RowsTimeBackwards),
                MinVoltageV = about.Min(part => part.MinVoltageV),
                MaxVoltageV = about.Max(part => part.MaxVoltageV),
                Notes =
                [
                    .. NotesOf([.. parts.Select(part => part.Log)]),
                    $"{parts.Count:N0} {how}{(names.Length > 0 ? $": {names}" : "")}.",
                    .. all.Except(shared).Select(signal => $"Only some of them have {signal.Key}, which is left out."),
                ],
            },
        };
    }

    /// <summary>The notes of all, each once, and with the name of its part unless several have it.</summary>
    public static IEnumerable<string> NotesOf(IReadOnlyList<BatteryLog> parts)
    {
        const int MostNotes = 20;
        string[] notes = [.. parts.SelectMany(log => log.Description.Notes.Select(note => (log.Name, Note: note)))
            .GroupBy(pair => pair.Note, pair => pair.Name)
            .Select(names => names.ToList() is [{ Length: > 0 } name]
                && !names.Key.StartsWith(name, StringComparison.Ordinal)
                    ? $"{name}: {names.Key}"
                    : names.Key)];
        return notes.Length <= MostNotes
            ? notes
            : [.. notes[..MostNotes], $"There are {notes.Length - MostNotes:N0} more notes on single parts."];
    }

    /// <summary>What a part's column is moved by, so that it goes on from the part before.</summary>
    private static double Shift(Signal signal, double last, double next, Continuation from, bool isNewClock)
    {
        if (signal == Time)
        {
            return last + from.PauseS - next;
        }

        // Cycle numbers that start again go on from the last. So does a first cycle under a new clock.
        bool restarts = signal == Cycle && (next < last || (next == last && isNewClock && next <= 1));
        return restarts ? last + 1 - next : 0;
    }
}
