using System.Diagnostics;
using System.Text.Json;
using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Coordinator.Events;
using BatteryPlatform.Coordinator.Results;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Bus;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Hosting.Telemetry;

namespace BatteryPlatform.Coordinator.Scheduling;

/// <summary>Moves one run on, inside a transaction that holds its lock. It records batches, and sends none.</summary>
internal sealed class RunProgress(
    RunRow run, List<StageRow> stages, RunRecords records, ArtifactCache cache, Tracer tracer, Patience patience)
{
    /// <summary>Counting the points that are not ok takes less than this for each.</summary>
    private static readonly TimeSpan CountingTime = TimeSpan.FromMicroseconds(20);

    private readonly long _nowMs = RunDatabase.NowMs;

    public required RunEvents Events { get; init; }

    /// <summary>What tells the cluster's artifacts from others.</summary>
    public required string? ArtifactsMark { get; init; }

    /// <summary>The artifacts to delete once the transaction is committed.</summary>
    public List<string> Unused { get; } = [];

    /// <summary>The stages that have begun afresh with another solver.</summary>
    public List<StageRow> Restarted { get; } = [];

    private RunPlan Plan => field ??= cache.Get(run.Plan, RunPlan.Read);

    private Pipeline Pipeline => field ??= new Pipeline(Plan, stages, records);

    private StageVersions Versions => new(Plan, stages, Pipeline, records);

    public async Task HearAsync(BatchAlive alive)
    {
        if (await OpenAsync(alive.Batch) is { } batch && (alive.Attempt == batch.Sends || batch.Losses == 0))
        {
            batch.Sends = Math.Max(batch.Sends, 1);
            (batch.State, batch.DueMs) = (alive.Started ? BatchRow.Taken : batch.State, _nowMs + patience.SilenceMs);
            await records.SaveAsync(batch);
        }
    }

    public async Task HearAsync(BatchReturned returned)
    {
        if (await OpenAsync(returned.Batch) is { } batch && returned.Attempt == batch.Sends)
        {
            // A suspect counts as having lost its worker only if it is known to have started.
            (batch.State, batch.DueMs) = (batch.Losses == 0 ? BatchRow.Taken : batch.State, 0);
            await records.SaveAsync(batch);
        }
    }

    public async Task HearAsync(BatchDeclined declined)
    {
        if (await OpenAsync(declined.Batch) is not { } batch || declined.Attempt != batch.Sends)
        {
            return;
        }

        StageRow stage = StageOf(declined.Batch);
        if (declined.OtherSolverVersion is { } other && !await Versions.HasWorkerAsync(stage))
        {
            await ChangeVersionAsync(stage, other);
            return;
        }

        batch.Unsend(_nowMs + BatchPolicy.DeclinedMs);
        await records.SaveAsync(batch);
    }

    /// <summary>
    /// The first result of a batch stands. Any other is the same but for its timings, and is dropped.
    /// </summary>
    public async Task HearAsync(BatchFinished finished)
    {
        if (await OpenAsync(finished.Batch) is not { } batch
            || (finished.Error is not null && finished.Attempt != batch.Sends))
        {
            return;
        }

        if (finished.SolverVersion is { } version && version != StageOf(finished.Batch).SolverVersion)
        {
            await HearAsync(new BatchDeclined(finished.Batch, finished.Attempt) { OtherSolverVersion = version });
            return;
        }

        if (finished.Span is not null)
        {
            await records.AddSpanAsync(run.Id, finished.Span);
        }

        if (finished.Error is not null)
        {
            // Counting a send makes a second copy of this message a late one.
            (batch.State, batch.Errors, batch.Sends) = (BatchRow.Queued, batch.Errors + 1, batch.Sends + 1);
            batch.DueMs = _nowMs + BatchPolicy.BackOffMs(batch.Errors);
            await records.SaveAsync(batch);
            if (batch.Errors >= BatchPolicy.MaxErrors)
            {
                await EndAsync(RunState.Failed, finished.Error);
            }

            return;
        }

        await RecordAsync(batch, finished);
    }

    /// <summary>
    /// Has the batches and manifests that were stored in lost artifacts made again, even in a completed run.
    /// </summary>
    public async Task RedoAsync(IReadOnlySet<string> lost, string processId)
    {
        List<(StageRow Stage, BatchRow Batch)> batches = [];
        foreach (StageRow stage in stages)
        {
            batches.AddRange((await records.BatchesAsync(stage)).Select(batch => (stage, batch)));
        }

        bool IsLost(BatchRow batch) => lost.Contains(batch.Results ?? "") || lost.Contains(batch.Outputs ?? "");

        // Other code could give other numbers, which must not be mixed with these.
        bool reopens = run.State == nameof(RunState.Completed) && batches.Exists(pair => IsLost(pair.Batch))
            && batches.Select(pair => pair.Batch).Where(batch => IsLost(batch) || batch.LacksOutputs)
                .All(batch => batch.SolverVersion is null || batch.SolverVersion == SolverVersions.Of(batch.Stage));
        if (run.State != RunRow.Running && !reopens)
        {
            return;
        }

        foreach ((StageRow stage, BatchRow batch) in batches.Where(pair => IsLost(pair.Batch)))
        {
            stage.Reopen(batch);
            await records.SaveAsync(batch);
        }

        foreach (StageRow stage in stages)
        {
            // What was lost may be a donor's.
            stage.Donor = null;
            stage.Manifest = lost.Contains(stage.Manifest ?? "") ? null : stage.Manifest;
            await records.SaveAsync(stage);
        }

        await Pipeline.ReviveAsync();
        (run.State, run.FinishedMs, run.ProcessId) = (RunRow.Running, null, reopens ? processId : run.ProcessId);
        await records.SaveAsync(run);
    }

    public async Task EndAsync(RunState state, string? error = null)
    {
        if (run.State != RunRow.Running)
        {
            return;
        }

        using Activity span = tracer.Start("end run", ActivityKind.Internal, run.TraceParent)
            .SetTag("battery.run.id", run.Id)
            .SetTag("battery.run.state", ContractJson.Spell(state))
            .SetStatus(error is null ? ActivityStatusCode.Unset : ActivityStatusCode.Error, error);
        (run.State, run.Error, run.FinishedMs) = (state.ToString(), error, RunDatabase.NowMs);
        await records.SaveAsync(run);
        await Events.FinishedAsync(stages);
        await records.AddSpanAsync(run.Id, tracer.Finish(span));
    }

    /// <summary>Moves every stage on as far as that is possible now.</summary>
    /// <returns>The batches to send once the transaction is committed.</returns>
    public async Task<List<ComputeBatch>> AdvanceAsync()
    {
        if (run.State != RunRow.Running)
        {
            return [];
        }

        if (stages.Exists(stage => stage.ContentKey is null))
        {
            await StartAsync();
        }

        // Release 0.1.0 recorded no version for a stage.
        while (stages.Find(stage => stage.Manifest is null && stage.SolverVersion is null) is { } old)
        {
            await ChangeVersionAsync(old, SolverVersions.Of(old.Name));
        }

        foreach (StageRow stage in stages.Where(stage => stage.Manifest is null && stage.Done == stage.Computations))
        {
            List<BatchRow> batches = await records.BatchesAsync(stage);
            stage.Manifest = cache.Store.Put(RunResults.ManifestOf(batches).ToJson());
            await records.SaveAsync(stage);
            await Events.StageFinishedAsync(stage, batches);
        }

        List<ComputeBatch> orders = await DispatchAsync();
        if (stages.Exists(stage => stage.Manifest is null))
        {
            return orders;
        }

        await records.AllowPauseAsync(RunDatabase.LongestPause + run.Points * CountingTime);
        (run.Infeasible, run.Failed) = (await RunResults.OpenAsync(run, records, cache)).CountNotOk();
        await EndAsync(RunState.Completed);
        return [];
    }

    private StageRow StageOf(BatchId id) => stages.Single(stage => stage.Name == id.Stage);

    private async Task<BatchRow?> OpenAsync(BatchId id)
    {
        if (run.State != RunRow.Running || await records.BatchAsync(id) is not { State: not BatchRow.Done } batch)
        {
            return null;
        }

        return id.Round == StageOf(id).Round ? batch : null;
    }

    private async Task ChangeVersionAsync(StageRow stage, string version)
    {
        Unused.AddRange(await Versions.ChangeAsync(stage, version));
        Restarted.Add(stage);
    }

    private async Task RecordAsync(BatchRow batch, BatchFinished finished)
    {
        StageRow stage = StageOf(finished.Batch);
        if (finished.Left > 0)
        {
            await records.SaveAsync(stage.Cut(batch, batch.Count - finished.Left));
        }

        batch.State = BatchRow.Done;
        batch.Results = finished.Results;
        batch.Outputs = finished.Outputs;
        batch.OutputBytes = finished.OutputBytes;
        batch.LacksOutputs = finished.LacksOutputs;
        batch.NotOk = finished.NotOk;
        batch.SolverVersion = finished.SolverVersion;
        await records.SaveAsync(batch);

        stage.Done += batch.Count;
        stage.Reused += finished.Reused;
        stage.SolverMs += finished.ElapsedMs;
        stage.BatchSize = BatchPolicy.NextSize(stage.BatchSize, finished);
        await records.SaveAsync(stage);
        Metrics.Reused.Add(BusSetup.Coordinator, finished.Reused, Metrics.Tag("stage", stage.Name));

        if (finished.SolverVersion is null)
        {
            foreach (StageRow later in stages.Where(row =>
                row.Spoiled == 0 && Plan.BuildingOn(stage.Definition).Contains(row.Definition)))
            {
                later.Spoiled = 1;
                await records.SaveAsync(later);
            }
        }
    }

    /// <summary>All stages start together, since what one can reuse depends on what the later ones need.</summary>
    private async Task StartAsync()
    {
        List<StageRow> fresh = stages.FindAll(stage => stage.ContentKey is null);
        foreach (StageRow stage in fresh)
        {
            await new Reuse(Plan, stage, records, cache).FindAsync([.. Pipeline.Before(stage)]);
        }

        await Pipeline.ReviveAsync();
        foreach (StageRow stage in fresh)
        {
            using Activity span = tracer.Start($"plan {stage.Name}", ActivityKind.Producer, run.TraceParent);
            stage.TraceParent = span.Id;
            await records.SaveAsync(stage);
            Metrics.Reused.Add(BusSetup.Coordinator, stage.Reused, Metrics.Tag("stage", stage.Name));
            span.SetTag("battery.run.id", run.Id)
                .SetTag("battery.stage.computations", stage.Computations)
                .SetTag("battery.stage.reused", stage.Reused);
            await records.AddSpanAsync(run.Id, tracer.Finish(span));
        }
    }

    /// <summary>Later stages go first, since an earlier one pauses when it is far ahead of them.</summary>
    private async Task<List<ComputeBatch>> DispatchAsync()
    {
        List<ComputeBatch> orders = [];
        long laterTaken = 0;
        bool laterAreBusy = false;
        foreach (StageRow stage in Enumerable.Reverse(stages))
        {
            (long heldBytes, List<string> unused) = await Pipeline.ReleaseAsync(stage);
            Unused.AddRange(unused);
            if (stage.Manifest is not null)
            {
                continue;
            }

            var dispatcher = new Dispatcher(stage, await Pipeline.ReadyAsync(stage), records, patience)
            {
                IsAlone = stages.Count(row => row.Manifest is null) == 1,
            };
            bool isPaused = laterAreBusy && heldBytes > BatchPolicy.MostHeldBytes(laterTaken);
            foreach (BatchRow batch in await dispatcher.DispatchAsync(isPaused))
            {
                orders.Add(await Pipeline.WithInputsAsync(OrderFor(stage, batch), stage));
            }

            laterTaken += dispatcher.Taken;
            laterAreBusy |= dispatcher.Taken + dispatcher.Queued > 0 || dispatcher.WaitsForWorker;
        }

        return orders;
    }

    private ComputeBatch OrderFor(StageRow stage, BatchRow batch) => new()
    {
        Batch = new BatchId(run.Id, stage.Name, batch.First, (int)batch.Count) { Round = (int)stage.Round },
        Attempt = (int)batch.Sends,
        Plan = run.Plan,
        Upstream = new Dictionary<string, string>(),
        Donors = stages.Where(row => row.Donor is not null)
            .ToDictionary(row => row.Name, row => JsonSerializer.Deserialize<Donor>(row.Donor!, ContractJson.Options)!),
        MayHandBack = true,
        TraceParent = stage.TraceParent!,
        OwnTrace = batch.Number >= BatchPolicy.TracedBatches,
        HeartbeatMs = patience.HeartbeatMs,
        SolverVersion = stage.SolverVersion,
        ArtifactsMark = ArtifactsMark,
        Suspicion = BatchPolicy.SuspicionOf(batch),
    };
}
