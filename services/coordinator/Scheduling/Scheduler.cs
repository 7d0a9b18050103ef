using System.Diagnostics;
using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Bus;
using BatteryPlatform.Hosting.Telemetry;
using MassTransit;

namespace BatteryPlatform.Coordinator.Scheduling;

/// <summary>Every change to a run: lock it, record, commit, and only then send.</summary>
/// <remarks>
/// It keeps nothing in memory, so any coordinator can take any message, in any order and more than once.
/// </remarks>
internal sealed class Scheduler(RunDatabase database, ArtifactCache cache, Tracers tracers, IBus bus, Settings settings)
{
    /// <summary>An embedded run that nobody has tended for this long has lost its process.</summary>
    private const long AbandonedMs = 10_000;

    private static readonly TimeSpan SendTimeout = TimeSpan.FromSeconds(5);
    private readonly Tracer _tracer = tracers[BusSetup.Coordinator];

    /// <summary>An in-memory bus reaches only this process, so its runs are this process's own.</summary>
    private readonly string _owner = settings.RabbitMq is null ? Guid.NewGuid().ToString("N") : "";

    public static bool IsAbandoned(RunRow run) =>
        run is { State: RunRow.Running, Owner.Length: > 0 } && run.TendedMs < RunDatabase.NowMs - AbandonedMs;

    public async Task<string> SubmitAsync(RunPlan plan, Activity span)
    {
        var run = new RunRow
        {
            Id = $"{DateTime.UtcNow:yyyyMMdd-HHmmss}-{Guid.NewGuid().ToString("N")[..8]}",
            Name = plan.Base.Name!,
            Plan = cache.Store.Put(plan.ToJson()),
            TraceParent = span.Id!,
            Points = plan.Points,
            Owner = _owner,
            TendedMs = RunDatabase.NowMs,
            CreatedMs = RunDatabase.NowMs,
        };
        span.SetTag("battery.run.id", run.Id).SetTag("battery.run.points", run.Points);
        await database.WriteAsync(async records =>
        {
            await records.SaveAsync(run);
            foreach ((int position, Stage stage) in plan.Stages.Index())
            {
                long count = new StageGrid(plan, stage).Count;
                await records.SaveAsync(
                    new StageRow { RunId = run.Id, Name = stage.Name, Position = position, Computations = count });
            }

            return await records.AddSpanAsync(run.Id, _tracer.Finish(span));
        });
        await ChangeAsync(run.Id, _ => Task.CompletedTask);
        return run.Id;
    }

    public Task HearAsync(BatchAlive alive) => ChangeAsync(alive.Batch.RunId, run => run.HearAsync(alive));

    public Task HearAsync(BatchFinished finished) => ChangeAsync(finished.Batch.RunId, run => run.HearAsync(finished));

    public Task CancelAsync(string runId) => ChangeAsync(runId, run => run.EndAsync(RunState.Cancelled));

    /// <summary>Sends again what has not come back.</summary>
    /// <param name="adopts">Also take over the runs of embedded processes that have gone.</param>
    public async Task TendAsync(bool adopts)
    {
        foreach (RunRow run in await database.ReadAsync(records => records.RunningAsync()))
        {
            if (run.Owner == _owner
                || (adopts && IsAbandoned(run) && await database.WriteAsync(r => AdoptAsync(r, run))))
            {
                await ChangeAsync(run.Id, _ => Task.CompletedTask);
            }
        }
    }

    private async Task<bool> AdoptAsync(RunRecords records, RunRow seen)
    {
        if (await records.LockRunAsync(seen.Id) is not { } run || run.Owner != seen.Owner)
        {
            return false;
        }

        run.Owner = _owner;
        await records.SaveAsync(run);
        foreach (StageRow stage in await records.StagesAsync(run.Id))
        {
            foreach (BatchRow batch in await records.OpenBatchesAsync(stage))
            {
                (batch.State, batch.Sends) = (BatchRow.Queued, 0);
                await records.SaveAsync(batch);
            }
        }

        return true;
    }

    private async Task ChangeAsync(string runId, Func<RunProgress, Task> change)
    {
        List<ComputeBatch> orders;
        try
        {
            orders = await RecordAsync(runId, change);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InvalidDataException)
        {
            orders = await RecordAsync(runId, run => run.EndAsync(RunState.Failed, $"coordinator: {error.Message}"));
        }

        using var timeout = new CancellationTokenSource(SendTimeout);
        try
        {
            await Task.WhenAll(
                orders.Select(order => bus.SendAsync(Stage.Find(order.Batch.Stage)!.Service, order, timeout.Token)))
                .WaitAsync(timeout.Token);
        }
        catch (Exception error) when (error is OperationCanceledException or MassTransitException)
        {
            // The broker is away. The batches are recorded, so they are sent again when they fall due.
        }
    }

    private Task<List<ComputeBatch>> RecordAsync(string runId, Func<RunProgress, Task> change) =>
        database.WriteAsync(async records =>
        {
            if (await records.LockRunAsync(runId) is not { } run)
            {
                return [];
            }

            var progress = new RunProgress(run, await records.StagesAsync(runId), records, cache, _tracer);
            await change(progress);
            return await progress.AdvanceAsync();
        });
}
