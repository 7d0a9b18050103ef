using System.Text.Json;
using BatteryPlatform.Coordinator.Database;

namespace BatteryPlatform.Coordinator.Events;

/// <summary>Records a run's events in the transaction that makes them true. The publisher sends them after.</summary>
/// <param name="run">The run.</param>
/// <param name="records">The transaction.</param>
/// <param name="isHeard">There is a broker. Nobody can listen to a bus in memory.</param>
internal sealed class RunEvents(RunRow run, RunRecords records, bool isHeard)
{
    private long _lastUs;

    /// <summary>It has recorded one.</summary>
    public bool Any => _lastUs > 0;

    public Task SubmittedAsync(IEnumerable<string> stages) => AddAsync(new RunSubmitted
    {
        RunId = run.Id,
        Name = run.Name,
        Owner = run.SubmittedBy!,
        Time = DateTimeOffset.FromUnixTimeMilliseconds(run.CreatedMs),
        TraceId = run.TraceId,
        Points = run.Points,
        Stages = [.. stages],
    });

    public Task StageFinishedAsync(StageRow stage, IEnumerable<BatchRow> batches) => AddAsync(new StageFinished
    {
        RunId = run.Id,
        Stage = stage.Name,
        Time = DateTimeOffset.UtcNow,
        TraceId = run.TraceId,
        Computations = stage.Computations,
        Reused = stage.Reused,
        NotOk = batches.Sum(batch => batch.NotOk),
        SolverS = stage.SolverMs / 1000,
        ComputationsPerSolverS = Rate(stage.Computations - stage.Reused, stage.SolverMs / 1000),
        SolverVersion = stage.SolverVersion,
    });

    public Task FinishedAsync(IEnumerable<StageRow> stages)
    {
        RunState state = Enum.Parse<RunState>(run.State);
        double durationS = (run.FinishedMs!.Value - run.CreatedMs) / 1000.0;
        return AddAsync(new RunFinished
        {
            RunId = run.Id,
            Name = run.Name,
            Owner = run.SubmittedBy,
            Time = DateTimeOffset.FromUnixTimeMilliseconds(run.FinishedMs.Value),
            TraceId = run.TraceId,
            State = ContractJson.Spell(state),
            Error = run.Error,
            Points = run.Points,
            Infeasible = run.Infeasible,
            Failed = run.Failed,
            DurationS = durationS,
            SolverS = stages.Sum(stage => stage.SolverMs) / 1000,
            PointsPerS = state == RunState.Completed ? Rate(run.Points, durationS) : 0,
        });
    }

    private static double Rate(long count, double seconds) => seconds > 0 ? count / seconds : 0;

    private async Task AddAsync<T>(T news)
    {
        if (!isHeard)
        {
            return;
        }

        _lastUs = Math.Max((long)(DateTime.UtcNow - DateTime.UnixEpoch).TotalMicroseconds, _lastUs + 1);
        await records.Events.AddAsync(new EventRow
        {
            Id = Guid.NewGuid().ToString(),
            RunId = run.Id,
            Kind = typeof(T).Name,
            Record = JsonSerializer.Serialize(news, ContractJson.Options),
            TraceParent = run.TraceParent,
            CreatedUs = _lastUs,
        });
    }
}
