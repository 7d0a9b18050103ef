using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics;

namespace BatteryPlatform.SocEstimator.Learning;

/// <summary>A run, and whether it is trained on.</summary>
internal sealed record TrainingRun(Signals Signals, bool Trains);

/// <summary>Collects the runs of a train stage with their true states of charge, and keeps some back.</summary>
internal sealed class TrainingRuns
{
    private const int MaxRuns = 10_000;
    private const int MaxRows = 10_000_000;

    private readonly StagePoint _point;
    private readonly TrainSettings _settings;
    private readonly PackSize _pack;
    private long _rows;

    public TrainingRuns(StagePoint point)
    {
        (_point, _settings, _pack) = (point, point.Scenario.Train!, PackSize.Of(point.Scenario));
        Cell? cell = point.Scenario.Cell ?? point.Scenario.Vehicle?.Cell;
        (TableFile File, Signals Signals)[] logs =
            [.. (_settings.Logs ?? []).Concat(_settings.Validate ?? []).Select(file => (file, Read(file)))];
        CapacityAh = _settings.CapacityAh ?? cell?.CapacityAh
            ?? logs.Max(log => log.Signals.TakenAh.Max() - log.Signals.TakenAh.Min());
        FullV = cell is null ? logs.Max(log => log.Signals.Samples[0].VoltageV) : Signals.FullV(cell);

        List<TrainingRun> runs = _settings.Logs is null ? [.. Simulated()] : [];
        runs.AddRange(logs.Select((log, index) =>
            new TrainingRun(Thin(Labelled(log.File, log.Signals)), index < _settings.Logs?.Count)));
        Runs = !runs.Exists(run => run.Trains) ? throw PointException.Failed("None of the runs to train on is ok.")
            : _settings.Split == TrainSplit.Random || runs.Exists(run => !run.Trains) ? runs
            : Split(runs is [var only] ? [.. Stretches(only.Signals)] : runs);
    }

    public double CapacityAh { get; }

    public double FullV { get; }

    public IReadOnlyList<TrainingRun> Runs { get; }

    /// <summary>A run, cut wherever it starts to discharge again after a recharge.</summary>
    private static IEnumerable<TrainingRun> Stretches(Signals run)
    {
        const double Recharge = 0.2, Turn = 0.01;
        (int first, int number, double lowest, double highest) = (0, 0, run.Soc![0], run.Soc[0]);
        for (int row = 0; row < run.Soc.Length; row++)
        {
            double soc = run.Soc[row];
            (lowest, highest) = soc < lowest ? (soc, soc) : (lowest, Math.Max(highest, soc));
            if (highest - lowest > Recharge && soc < highest - Turn)
            {
                yield return new(run.Slice(first..row) with { Name = $"{run.Name}, part {++number}" }, true);
                (first, lowest, highest) = (row, soc, soc);
            }
        }

        yield return new(run.Slice(first..) with { Name = first == 0 ? run.Name : $"{run.Name}, part {++number}" },
            true);
    }

    private List<TrainingRun> Split(List<TrainingRun> runs)
    {
        int[] order = [.. Enumerable.Range(0, runs.Count)];
        new SeededRandom(_settings.Seed, "split").Shuffle(order);
        int kept = Math.Min((int)Math.Ceiling(_settings.TestShare * runs.Count - 1e-9), runs.Count - 1);
        return [.. runs.Select((run, index) => run with { Trains = order[index] >= kept })];
    }

    private Signals Read(TableFile file)
    {
        BatteryLog log = LogReader.Measured(_point.Files, file);
        foreach (string note in log.Description.Notes)
        {
            _point.Warn($"{file.Name}: {note}");
        }

        var signals = Signals.Of(file, log, _pack);
        return double.IsNaN(signals.Samples[0].Celsius)
            ? throw PointException.Failed($"{file.Name} has no temperature. Set its temperature_c, or write FILE@25.")
            : signals;
    }

    private Signals Labelled(TableFile file, Signals log) => log.Soc is not null ? log
        : !(CapacityAh > 0) ? throw PointException.Failed("No charge flows in the logs, so there is nothing to learn.")
        : file.InitialSoc is not null || log.StartsFull(FullV, CapacityAh)
            ? log.Counted(file.InitialSoc ?? 1, CapacityAh * (file.Health ?? 1))
            : throw PointException.Failed(
                $"{file.Name} starts at {log.Samples[0].VoltageV:G4} V, which is not full. Give it a soc column, or "
                + "name it as {path, initial_soc}.");

    private IEnumerable<TrainingRun> Simulated()
    {
        int count = 0;
        foreach (GatheredRun run in _point.Gather())
        {
            int number = count++;
            if (count > MaxRuns)
            {
                throw PointException.Failed($"train takes all simulated runs of the sweep, and at most {MaxRuns:N0}.");
            }

            if (run.Outputs?.Series is { } series)
            {
                Signals signals = Thin(Signals.Of(run.Case ?? $"run {number}", series, _pack));
                yield return new(signals, _settings.Runs?.Contains(number) != false);
            }
        }

        if (_settings.Runs?.Any(number => number >= count) == true)
        {
            throw PointException.Failed($"train.runs counts from 0, and the sweep has {count} simulated runs.");
        }
    }

    private Signals Thin(Signals run) => run.BySecond() is var means && (_rows += means.Samples.Length) <= MaxRows
        ? means
        : throw PointException.Failed($"train takes at most {MaxRows:N0} rows. Give it fewer runs.");
}
