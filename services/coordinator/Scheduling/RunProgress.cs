using System.Diagnostics;
using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Coordinator.Results;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Bus;
using BatteryPlatform.Hosting.Telemetry;

namespace BatteryPlatform.Coordinator.Scheduling;

/// <summary>Moves one run on, inside a transaction that holds its lock. It records batches, and sends none.</summary>
internal sealed class RunProgress(
    RunRow run, List<StageRow> stages, RunRecords records, ArtifactCache cache, Tracer tracer, Patience patience)
{
    private readonly long _nowMs = RunDatabase.NowMs;

    private RunPlan Plan => field ??= cache.Get(run.Plan, RunPlan.Read);

    public async Task HearAsync(BatchAlive alive)
    {
        if (await OpenAsync(alive.Batch) is { } batch && (alive.Attempt == batch.Sends || batch.Losses == 0))
        {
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
            await (batch.Errors < BatchPolicy.MaxErrors
                ? Task.CompletedTask
                : EndAsync(RunState.Failed, finished.Error));
            return;
        }

        (batch.State, batch.Results, batch.Outputs) = (BatchRow.Done, finished.Results, finished.Outputs);
        (batch.NotOk, batch.SolverVersion) = (finished.NotOk, finished.SolverVersion);
        StageRow stage = stages.Single(stage => stage.Name == batch.Stage);
        stage.Done += batch.Count;
        stage.BatchSize = BatchPolicy.NextSize(stage.BatchSize, finished);
        await records.SaveAsync(batch);
        await records.SaveAsync(stage);
    }

    /// <summary>
    /// Has the batches and manifests that were stored in lost artifacts made again, even in a completed run.
    /// </summary>
    public async Task RedoAsync(IReadOnlySet<string> lost, string owner)
    {
        List<(StageRow Stage, BatchRow Batch)> redone = [];
        foreach (StageRow stage in stages)
        {
            redone.AddRange((await records.BatchesAsync(stage))
                .Where(batch => lost.Contains(batch.Results ?? "") || lost.Contains(batch.Outputs ?? ""))
                .Select(batch => (stage, batch)));
        }

        // Other code could give other numbers, which must not be mixed with these.
        bool reopens = run.State == nameof(RunState.Completed) && redone.Count > 0
            && redone.TrueForAll(pair => (pair.Batch.SolverVersion ?? Product.SolverVersion) == Product.SolverVersion);
        if (run.State != RunRow.Running && !reopens)
        {
            return;
        }

        foreach ((StageRow stage, BatchRow batch) in redone)
        {
            (batch.State, batch.Sends, batch.DueMs, batch.Results, batch.Outputs) = (BatchRow.Queued, 0, 0, null, null);
            (stage.Done, stage.Manifest) = (stage.Done - batch.Count, null);
            stage.Reused = Math.Min(stage.Reused, stage.Done);
            await records.SaveAsync(batch);
        }

        foreach (StageRow stage in stages)
        {
            stage.Manifest = lost.Contains(stage.Manifest ?? "") ? null : stage.Manifest;
            await records.SaveAsync(stage);
        }

        (run.State, run.FinishedMs, run.Owner) = (RunRow.Running, null, reopens ? owner : run.Owner);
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
        await records.AddSpanAsync(run.Id, tracer.Finish(span));
    }

    /// <summary>Starts and closes stages as far as that is possible now.</summary>
    /// <returns>The batches to send once the transaction is committed.</returns>
    public async Task<List<ComputeBatch>> AdvanceAsync()
    {
        if (run.State != RunRow.Running)
        {
            return [];
        }

        foreach (StageRow stage in stages.Where(stage => stage.Manifest is null))
        {
            if (stage.ContentKey is null)
            {
                await StartAsync(stage);
            }

            if (stage.Done < stage.Computations)
            {
                return await DispatchAsync(stage);
            }

            stage.Manifest = cache.Store.Put(RunResults.ManifestOf(await records.BatchesAsync(stage)).ToJson());
            await records.SaveAsync(stage);
        }

        (run.Infeasible, run.Failed) = (await RunResults.OpenAsync(run, records, cache)).CountNotOk();
        await EndAsync(RunState.Completed);
        return [];
    }

    private async Task<BatchRow?> OpenAsync(BatchId id) =>
        run.State == RunRow.Running && await records.BatchAsync(id) is { State: not BatchRow.Done } batch
            ? batch
            : null;

    private Dictionary<string, string> Upstream(StageRow stage) => Stage.Find(stage.Name)!.Upstream(Plan.Base)
        .ToDictionary(earlier => earlier.Name, earlier => stages.Single(row => row.Name == earlier.Name).Manifest!);

    private async Task StartAsync(StageRow stage)
    {
        using Activity span = tracer.Start($"plan {stage.Name}", ActivityKind.Producer, run.TraceParent);
        stage.TraceParent = span.Id;
        stage.ContentKey =
            new StageGrid(Plan, Stage.Find(stage.Name)!).ContentKey(Product.SolverVersion, Upstream(stage).Values);
        if (await records.TwinAsync(stage) is { } twin)
        {
            await AdoptAsync(stage, twin);
        }

        await records.SaveAsync(stage);
        Metrics.Reused.Add(BusSetup.Coordinator, stage.Reused, Metrics.Tag("stage", stage.Name));
        span.SetTag("battery.run.id", run.Id)
            .SetTag("battery.stage.computations", stage.Computations)
            .SetTag("battery.stage.reused", stage.Reused);
        await records.AddSpanAsync(run.Id, tracer.Finish(span));
    }

    /// <summary>Takes over the batches of a stage with the same content: those with a result stay done.</summary>
    private async Task AdoptAsync(StageRow stage, StageRow twin)
    {
        bool needsOutputs = Plan.KeepsOutputs(Stage.Find(stage.Name)!);
        foreach (BatchRow old in await records.BatchesAsync(twin))
        {
            bool sound = old.State == BatchRow.Done && old.SolverVersion == Product.SolverVersion
                && (!needsOutputs || old.Outputs is not null || old.NotOk == old.Count);
            BatchRow batch = sound ? old : stage.NewBatch(old.First, old.Count);
            (batch.RunId, batch.Outputs) = (run.Id, needsOutputs ? batch.Outputs : null);
            stage.Reused = stage.Done += sound ? batch.Count : 0;
            stage.Planned = batch.First + batch.Count;
            await records.SaveAsync(batch);
        }

        stage.BatchSize = twin.BatchSize;
    }

    private Task<List<ComputeBatch>> DispatchAsync(StageRow stage) =>
        new Dispatcher(stage, records, patience).DispatchAsync(run.Plan, Upstream(stage));
}
