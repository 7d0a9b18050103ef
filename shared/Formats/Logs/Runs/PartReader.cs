using BatteryPlatform.Formats.Reading;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs.Runs;

/// <summary>A stretch of rows that is one run, or a part of one.</summary>
/// <param name="Log">Its rows.</param>
/// <param name="File">Its file, where several are read.</param>
/// <param name="Sheet">Its sheet or struct.</param>
/// <param name="Label">Its cell and channel, where its table has several.</param>
internal sealed record LogPart(BatteryLog Log, string File, string Sheet, string Label);

/// <summary>Reads all parts of one or more files, and accounts for each that it leaves out.</summary>
internal sealed class PartReader(TableFile options, LogUse use)
{
    private readonly List<LogPart> _parts = [];
    private readonly List<string> _notes = [];
    private readonly Dictionary<string, FileHabits> _habits = [];

    public bool IsEmpty => _parts.Count == 0;

    /// <param name="stream">The file.</param>
    /// <param name="file">Its name, or nothing if it is the only one.</param>
    public void Add(Stream stream, string file)
    {
        FoundTables found;
        try
        {
            found = TableReader.ReadAll(stream, LogQuery.For(use), options);
        }
        catch (InputException missing) when (missing.NothingFound)
        {
            if (ImpedanceTest.Frequencies(stream) is not null)
            {
                throw ImpedanceTest.IsNoLog();
            }

            if (options.Columns is not null || ChannelColumns.Of(stream, options) is not [_, ..] channels)
            {
                throw;
            }

            foreach ((string channel, TableFile named) in channels)
            {
                Add(TableReader.ReadAll(stream, LogQuery.For(use), named), file, channel);
            }

            return;
        }

        Add(found, file, "");
    }

    public void LeaveOut(IEnumerable<string> names, string cause) =>
        _notes.Add($"Left out {Names.List(names)}: {cause}");

    public LogRunSet Finish() => LogRunSet.Of(_parts, _notes, options.Run);

    private void Add(FoundTables found, string file, string channel)
    {
        List<(string Name, InputException Cause, int Rows)> leftOut = [];
        List<(int Order, LogPart Part)> parts = [];
        List<(ReadTable Table, string Label)> tables = [];
        foreach (ReadTable table in found.Tables)
        {
            if (SummaryTable.Refusal(table) is { } summary)
            {
                leftOut.Add((table.Name, summary, table.Rows));
            }
            else
            {
                tables.AddRange(RunSplitter.Split(table).Select(run => (run.Table, Names.Join(channel, run.Label))));
            }
        }

        // The longest shows most of its units and sign, so the others learn from it.
        var longestFirst = tables.Index().OrderByDescending(entry => entry.Item.Table.Rows);
        foreach ((int order, (ReadTable table, string label)) in longestFirst)
        {
            string name = Names.Join(table.Name, label);
            if (table.Rows == 1 && parts.Count > 0 && label.Length > 0)
            {
                leftOut.Add((name, new InputException("it has only one row."), 1));
                continue;
            }

            try
            {
                BatteryLog log = Read(table) with { Name = Names.Join(file, name) };
                parts.Add((order, new LogPart(log, file, table.Name, label)));
            }
            catch (InputException fault) when (parts.Count > 0 || fault.NothingFound || fault.IsOtherKind)
            {
                leftOut.Add((name, fault, table.Rows));
            }
        }

        if (parts.Count == 0)
        {
            throw leftOut.MaxBy(table => table.Rows).Cause;
        }

        if (parts.Exists(part => HasFlow(part.Part.Log)))
        {
            var noFlow = new InputException("it has no current, or is an impedance test.");
            leftOut.AddRange(parts.Where(part => !HasFlow(part.Part.Log)).Select(part => (part.Part.Sheet, noFlow, 0)));
            parts.RemoveAll(part => !HasFlow(part.Part.Log));
        }

        _parts.AddRange(parts.OrderBy(part => part.Order).Select(part => part.Part));
        foreach (var alike in leftOut.GroupBy(table => table.Cause.Message))
        {
            LeaveOut(alike.Select(table => Names.Join(file, table.Name is "" ? "a table" : table.Name)), alike.Key);
        }

        if (found.OtherSheets.Count > 0)
        {
            LeaveOut(found.OtherSheets.Select(sheet => Names.Join(file, sheet)), "no log was found there.");
        }
    }

    private static bool HasFlow(BatteryLog log) =>
        (log[Current] ?? log[Power] ?? log[Resistance]) is not null && !log.Description.IsImpedanceTest;

    private BatteryLog Read(ReadTable table)
    {
        string layout = string.Join(
            '\n', new[] { Time, Current, Voltage, Power }.Select(signal => table[signal]?.Heading.Text));
        (BatteryLog log, FileHabits habits) = RunReader.Read(table, options, use, _habits.GetValueOrDefault(layout));
        _habits.TryAdd(layout, habits);
        if (use != LogUse.Load && log.Description.IsImpedanceTest)
        {
            throw ImpedanceTest.IsNoLog();
        }

        if (use == LogUse.Load ? !LogQuery.Controls.Any(log.Values.ContainsKey) : log[Current] is null)
        {
            throw new InputException("no column holds current. Name it with the option columns: {current: HEADING}.")
            {
                NothingFound = true,
            };
        }

        return log;
    }
}
