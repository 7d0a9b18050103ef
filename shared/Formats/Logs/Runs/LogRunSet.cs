using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs.Runs;

/// <summary>The runs in one or more files.</summary>
/// <remarks>
/// Parts that continue each other by their clock are one run. Runs that have clocks of their own, but are the stages
/// of one test, stay apart for a fit and are played end to end as one test.
/// </remarks>
internal sealed class LogRunSet : ISized
{
    /// <summary>A part is tried against so many of the latest runs.</summary>
    private const int OpenRuns = 64;

    /// <summary>Numbered runs are one test if this share of them follow the one before.</summary>
    private const double FollowingShare = 0.75;

    private readonly Lazy<BatteryLog[]> _tests;
    private readonly Lazy<BatteryLog> _main;

    private LogRunSet(List<LogPart> runs, IReadOnlyList<string> notes)
    {
        Runs = [.. runs.Select(run => run.Log)];
        Notes = notes;
        List<List<LogPart>> stages = Stages(runs);
        Starts = [.. stages.Select(test => test[0].Log)];
        _tests = new(() => [.. stages.Select(test => LogJoiner.Join(
            [.. test.Select(run => (run.Log, Continuation.Unknown))],
            "runs follow each other, and are set end to end"))]);
        _main = new(() => ChooseMain(byLength: runs.TrueForAll(run => run.Label.Length == 0)));
    }

    public IReadOnlyList<BatteryLog> Runs { get; }

    /// <summary>The first run of each test.</summary>
    public IReadOnlyList<BatteryLog> Starts { get; }

    /// <summary>The runs, with the stages of each test set end to end.</summary>
    public IReadOnlyList<BatteryLog> Tests => _tests.Value;

    /// <summary>What was left out of the files.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>The test for whatever takes only one: the first cell or channel, or else the longest.</summary>
    public BatteryLog Main => _main.Value;

    public long Bytes => Runs.Sum(run => run.Bytes) * (Runs.Count > Starts.Count ? 2 : 1);

    /// <param name="parts">The parts, in the order of their files.</param>
    /// <param name="notes">What was left out.</param>
    /// <param name="chosen">The name or number of the only run that is wanted, if any.</param>
    public static LogRunSet Of(List<LogPart> parts, IReadOnlyList<string> notes, string? chosen)
    {
        List<LogPart> runs = Joined(parts);
        if (runs.Count > 1)
        {
            Dictionary<string, int> counts = runs.CountBy(run => run.Log.Name).ToDictionary();
            runs = [.. runs.Select((run, index) => run.Log.Name.Length > 0 && counts[run.Log.Name] == 1
                ? run
                : run with { Log = run.Log with { Name = Names.Join(run.Log.Name, $"table {index + 1}") } })];
        }

        return chosen is null ? new(runs, notes) : new([Chosen(runs, chosen)], []);
    }

    private static LogPart Chosen(List<LogPart> runs, string name)
    {
        LogPart? run = runs.Find(run => run.Log.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (run is null && int.TryParse(name, out int number))
        {
            run = runs.ElementAtOrDefault(number - 1);
        }

        return run ?? throw new InputException(runs.Count == 1
            ? $"there is no run {name}. The file has only one."
            : $"there is no run {name}. The file has: {Names.List(runs.Select(other => other.Log.Name))}.");
    }

    /// <summary>Joins the parts that continue each other. The runs keep the order of their first parts.</summary>
    private static List<LogPart> Joined(List<LogPart> parts)
    {
        bool areDated = parts.TrueForAll(part => part.Log[Date] is not null);
        List<List<(int Order, LogPart Part, Continuation From)>> runs = [];
        var byStart = parts.Index()
            .OrderBy(part => part.Item.Log[areDated ? Date : Time]![0])
            .ThenBy(part => part.Item.Log[Cycle]?[0] ?? 0)
            .ThenBy(part => part.Item.Log.DurationS);
        foreach ((int order, LogPart part) in byStart)
        {
            var earlier = runs.TakeLast(OpenRuns)
                .Select(run => (Run: run, From: Continuation.Of(run[^1].Part, part)))
                .Where(choice => choice.From is not null)
                .OrderBy(choice => choice.From!.PauseS)
                .FirstOrDefault();
            if (earlier.Run is null)
            {
                runs.Add([(order, part, Continuation.Unknown)]);
            }
            else
            {
                earlier.Run.Add((order, part, earlier.From!));
            }
        }

        return [.. runs.OrderBy(run => run[0].Order).Select(run => run[0].Part with
        {
            Log = LogJoiner.Join([.. run.Select(part => (part.Part.Log, part.From))], "parts continue each other"),
        })];
    }

    /// <summary>Groups the runs into tests.</summary>
    private static List<List<LogPart>> Stages(List<LogPart> runs)
    {
        HashSet<string> sequences = [.. runs.GroupBy(Names.SeriesOf)
            .Where(series => IsSequence(series.Key, [.. series]))
            .Select(series => series.Key)];
        bool Follows(LogPart last, LogPart run)
        {
            if (!Names.MayBeOneBattery(last, run) || !Continuation.AreAlike(last.Log, run.Log))
            {
                return false;
            }

            string series = Names.SeriesOf(run);
            return (Names.SeriesOf(last) == series && sequences.Contains(series))
                || ((Names.ArrayOf(last) ?? Names.ArrayOf(run)) is null && Continuation.IsNextStage(last.Log, run.Log));
        }

        List<List<LogPart>> tests = [];
        foreach (LogPart run in runs)
        {
            if (tests is [.., [.., var last]] && Follows(last, run))
            {
                tests[^1].Add(run);
            }
            else
            {
                tests.Add([run]);
            }
        }

        return tests;
    }

    /// <summary>Whole cycles start and end alike, so they are known only by their name.</summary>
    private static bool IsSequence(string series, LogPart[] elements)
    {
        bool areParts = Names.IsOfParts(series);
        int following = elements.Zip(elements.Skip(1)).Count(pair => areParts
            ? !Continuation.Leaps(pair.First.Log, pair.Second.Log, acrossRange: true)
                && !(pair.First.Log[Date]?[^1] > pair.Second.Log[Date]?[0])
            : Continuation.IsNextStage(pair.First.Log, pair.Second.Log));
        return following >= FollowingShare * (elements.Length - 1);
    }

    private BatteryLog ChooseMain(bool byLength)
    {
        BatteryLog main = byLength ? Tests.MaxBy(test => test.TimeS.Length)! : Tests[0];
        if (Tests.Count == 1)
        {
            return main.WithNotes(Notes);
        }

        string choice = $"There are {Tests.Count:N0} separate tests: {Names.List(Tests.Select(test => test.Name))}. "
            + $"This is {main.Name}. The option run chooses another.";
        return main.WithNotes([.. Notes, choice]);
    }
}
