using System.Diagnostics;
using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Coordinator.Events;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Bus;
using BatteryPlatform.Hosting.Telemetry;
using BatteryPlatform.Hosting.Web;
using Microsoft.Extensions.Logging;

namespace BatteryPlatform.Coordinator.Scheduling;

/// <summary>Every change to a run: lock it, record, commit, and only then send.</summary>
/// <remarks>
/// It keeps nothing in memory, so any coordinator can take any message, in any order and more than once.
/// </remarks>
internal sealed partial class Scheduler(
    RunDatabase database,
    ArtifactCache cache,
    StoreWatch store,
    Owners owners,
    Sender sender,
    EventPublisher publisher,
    Tracers tracers,
    Settings settings,
    ILogger<Scheduler> logger)
{
    /// <summary>An embedded run that nobody has tended for this long has lost its process.</summary>
    private const long AbandonedMs = 10_000;

    private readonly Patience _patience = new(settings);
    private readonly Tracer _tracer = tracers[BusSetup.Coordinator];

    /// <summary>An in-memory bus reaches only this process, so its runs are this process's own.</summary>
    private readonly string _processId = settings.RabbitMq is null ? Guid.NewGuid().ToString("N") : "";

    public static bool IsAbandoned(RunRow run) =>
        run is { State: RunRow.Running, ProcessId.Length: > 0 } && run.LockedMs < RunDatabase.NowMs - AbandonedMs;

    /// <returns>The run's id, or null if another request has just taken the idempotency key.</returns>
    public async Task<string?> SubmitAsync(RunPlan plan, Caller caller, Activity span, Submitted? claim)
    {
        var run = new RunRow
        {
            Id = $"{DateTime.UtcNow:yyyyMMdd-HHmmss}-{Guid.NewGuid().ToString("N")[..8]}",
            Name = plan.Base.Name!,
            Plan = cache.Store.Put(plan.ToJson()),
            TraceParent = span.Id!,
            Points = plan.Points,
            ProcessId = _processId,
            SubmittedBy = caller.Owner,
            LockedMs = RunDatabase.NowMs,
            CreatedMs = RunDatabase.NowMs,
        };
        span.SetTag("battery.run.id", run.Id).SetTag("battery.run.points", run.Points);
        bool isNew = await database.WriteAsync(async records =>
        {
            if (claim is not null && !await records.ClaimAsync(claim with { RunId = run.Id }))
            {
                return false;
            }

            await owners.CheckQuotaAsync(caller, run.Points, records);

            // Nothing can be pruned from here on, but it may have been just before.
            await records.SaveAsync(run);
            if (plan.Inputs().Append(run.Plan).FirstOrDefault(hash => !cache.Store.Shelf.Has(hash)) is { } pruned)
            {
                throw new ArtifactLostException(pruned);
            }

            foreach ((int position, Stage stage) in plan.Stages.Index())
            {
                long count = new StageGrid(plan, stage).Count;
                await records.SaveAsync(
                    new StageRow { RunId = run.Id, Name = stage.Name, Position = position, Computations = count });
            }

            LogSubmitted(logger, run.Id, caller.Owner, run.Points);
            await EventsOf(run, records).SubmittedAsync(plan.Stages.Select(stage => stage.Name));
            await records.AddSpanAsync(run.Id, _tracer.Finish(span));
            return true;
        });
        publisher.WakeUp();
        await ChangeAsync(run.Id, _ => Task.CompletedTask);
        return isNew ? run.Id : null;
    }

    public Task HearAsync(BatchAlive alive) => ChangeAsync(alive.Batch.RunId, run => run.HearAsync(alive));

    public Task HearAsync(BatchReturned returned) => ChangeAsync(returned.Batch.RunId, run => run.HearAsync(returned));

    public Task HearAsync(BatchDeclined declined) => ChangeAsync(declined.Batch.RunId, run => run.HearAsync(declined));

    public async Task HearAsync(BatchFinished finished)
    {
        if (finished.LacksArtifact)
        {
            await RepairAsync(finished.Batch.RunId);
        }

        await ChangeAsync(finished.Batch.RunId, run => run.HearAsync(finished));
    }

    public async Task CancelAsync(string runId)
    {
        await ChangeAsync(runId, run => run.EndAsync(RunState.Cancelled));
        if (await database.ReadAsync(records => records.RunAsync(runId)) is { State: nameof(RunState.Cancelled) })
        {
            cache.Store.MarkStopped(runId);
        }
    }

    /// <summary>Checks all that a run has stored, and has what is lost computed again.</summary>
    public async Task RepairAsync(string runId, Func<RunProgress, Task>? change = null)
    {
        ThrowIfStoreIsWrong();
        List<string> stored = await database.ReadAsync(records => records.ArtifactsAsync(runId));
        HashSet<string> lost = [.. stored.Where(hash => !cache.Store.Contains(hash))];
        await RecordAndSendAsync(runId, async run =>
        {
            await run.RedoAsync(lost, _processId);
            await (change?.Invoke(run) ?? Task.CompletedTask);
        });
    }

    /// <summary>Sends again what has not come back.</summary>
    /// <param name="adopts">Also take over the runs of embedded processes that have gone.</param>
    public async Task TendAsync(bool adopts)
    {
        if (store.Problem is not null)
        {
            return;
        }

        foreach (RunRow run in await database.ReadAsync(records => records.RunningAsync()))
        {
            if (run.ProcessId == _processId
                || (adopts && IsAbandoned(run) && await database.WriteAsync(r => AdoptAsync(r, run))))
            {
                await ChangeAsync(run.Id, _ => Task.CompletedTask);
            }
        }
    }

    [LoggerMessage(LogLevel.Information, "Run {RunId} is submitted by {Owner}, with {Points} points")]
    private static partial void LogSubmitted(ILogger logger, string runId, string owner, long points);

    [LoggerMessage(LogLevel.Warning,
        "Run {RunId} begins {Stage} afresh with solver {Version}, since no worker has the one that it began with")]
    private static partial void LogRestarted(ILogger logger, string runId, string stage, string? version);

    [LoggerMessage(LogLevel.Information, "Run {RunId} is {State} after {ElapsedMs} ms. {Error}")]
    private static partial void LogEnded(ILogger logger, string runId, string state, long? elapsedMs, string? error);

    private RunEvents EventsOf(RunRow run, RunRecords records) =>
        new(run, records, isHeard: settings.RabbitMq is not null);

    private async Task<bool> AdoptAsync(RunRecords records, RunRow seen)
    {
        if (await records.LockRunAsync(seen.Id) is not { } run || run.ProcessId != seen.ProcessId)
        {
            return false;
        }

        run.ProcessId = _processId;
        await records.SaveAsync(run);
        await records.RequeueAsync(run.Id);
        return true;
    }

    private async Task ChangeAsync(string runId, Func<RunProgress, Task> change)
    {
        try
        {
            try
            {
                await RecordAndSendAsync(runId, change);
            }
            catch (ArtifactLostException)
            {
                await RepairAsync(runId, change);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InvalidDataException)
        {
            ThrowIfStoreIsWrong();
            await RecordAndSendAsync(runId, run => run.EndAsync(RunState.Failed, $"coordinator: {error.Message}"));
        }
    }

    /// <summary>What this coordinator cannot find is then not lost, and no run must suffer for it.</summary>
    private void ThrowIfStoreIsWrong()
    {
        if (store.IsToBlame())
        {
            throw new IOException(
                $"This coordinator cannot use the cluster's artifacts at {cache.Store.Shelf.Description}.");
        }
    }

    /// <summary>An order that the broker has not taken goes again soon, and not after an ever longer wait.</summary>
    private async Task SendAsync(ComputeBatch order)
    {
        if (await sender.TrySendAsync(BusSetup.Coordinator, Stage.Find(order.Batch.Stage)!.Service, order))
        {
            return;
        }

        await database.WriteAsync(async records =>
        {
            if (await records.LockRunAsync(order.Batch.RunId) is null
                || await records.BatchAsync(order.Batch) is not { State: BatchRow.Queued } batch
                || batch.Sends != order.Attempt)
            {
                return 0;
            }

            batch.Unsend(RunDatabase.NowMs + BatchPolicy.DeclinedMs);
            return await records.SaveAsync(batch);
        });
    }

    private async Task RecordAndSendAsync(string runId, Func<RunProgress, Task> change)
    {
        RunRow? ended = null;
        RunProgress? progress = null;
        List<ComputeBatch> orders = await database.WriteAsync(async records =>
        {
            if (await records.LockRunAsync(runId) is not { } run)
            {
                return [];
            }

            progress = new RunProgress(run, await records.StagesAsync(runId), records, cache, _tracer, _patience)
            {
                Events = EventsOf(run, records),
                ArtifactsMark = store.Mark,
            };
            bool wasRunning = run.State == RunRow.Running;
            await change(progress);
            List<ComputeBatch> next = await progress.AdvanceAsync();
            ended = wasRunning && run.State != RunRow.Running ? run : null;
            return next;
        });
        if (progress is null)
        {
            return;
        }

        if (progress.Events.Any)
        {
            publisher.WakeUp();
        }

        progress.Restarted.ForEach(stage => LogRestarted(logger, runId, stage.Name, stage.SolverVersion));
        if (ended is not null)
        {
            using Activity trace = new Activity("run").SetParentId(ended.TraceParent).Start();
            LogEnded(logger, ended.Id, ended.State, ended.FinishedMs - ended.CreatedMs, ended.Error ?? "");
            Metrics.Runs.Add(BusSetup.Coordinator, 1, Metrics.Tag("state", ended.State.ToLowerInvariant()));
        }

        await Task.WhenAll(orders.Select(SendAsync));
        if (progress.Unused.Count > 0)
        {
            cache.Store.Shelf.Delete(progress.Unused);
        }
    }
}
