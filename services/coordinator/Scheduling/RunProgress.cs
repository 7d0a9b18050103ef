using System.Diagnostics;
using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Coordinator.Results;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Telemetry;

namespace BatteryPlatform.Coordinator.Scheduling;

/// <summary>Moves one run on, inside a transaction that holds its lock. It records batches, and sends none.</summary>
internal sealed class RunProgress(
    RunRow run, List<StageRow> stages, RunRecords records, ArtifactCache cache, Tracer tracer)
{
    private readonly long _nowMs = RunDatabase.NowMs;

    private RunPlan Plan => field ??= cache.Get(run.Plan, RunPlan.Read);

    public async Task HearAsync(BatchAlive alive)
    {
        if (await records.BatchAsync(alive.Batch) is { State: not BatchRow.Done } batch)
        {
            (batch.State, batch.DueMs) = (BatchRow.Taken, _nowMs + BatchPolicy.SilenceMs);
            await records.SaveAsync(batch);
        }
    }

    /// <summary>
    /// The first result of a batch stands. Any other is the same but for its timings, and is dropped.
    /// </summary>
    public async Task HearAsync(BatchFinished finished)
    {
        if (await records.BatchAsync(finished.Batch) is not { State: not BatchRow.Done } batch)
        {
            return;
        }

        if (finished.Span is not null)
        {
            await records.AddSpanAsync(run.Id, finished.Span);
        }

        if (finished.Error is not null)
        {
            (batch.State, batch.Errors, batch.DueMs) = (BatchRow.Queued, batch.Errors + 1, _nowMs + 1000);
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

    public async Task EndAsync(RunState state, string? error = null)
    {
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
        span.SetTag("battery.run.id", run.Id)
            .SetTag("battery.stage.computations", stage.Computations)
            .SetTag("battery.stage.reused", stage.Reused);
        await records.AddSpanAsync(run.Id, tracer.Finish(span));
    }

    /// <summary>Takes over the batches of a stage with the same content: those with a sound result stay done.</summary>
    private async Task AdoptAsync(StageRow stage, StageRow twin)
    {
        bool needsOutputs = Plan.KeepsOutputs(Stage.Find(stage.Name)!);
        foreach (BatchRow old in await records.BatchesAsync(twin))
        {
            bool sound = old.State == BatchRow.Done && old.SolverVersion == Product.SolverVersion
                && cache.Store.Contains(old.Results!)
                && (!needsOutputs
                    || (old.Outputs is null ? old.NotOk == old.Count : cache.Store.Contains(old.Outputs)));
            BatchRow batch = sound ? old : NewBatch(stage, old.First, old.Count);
            (batch.RunId, batch.Outputs) = (run.Id, needsOutputs ? batch.Outputs : null);
            stage.Reused = stage.Done += sound ? batch.Count : 0;
            stage.Planned = batch.First + batch.Count;
            await records.SaveAsync(batch);
        }

        stage.BatchSize = twin.BatchSize;
    }

    private async Task<List<ComputeBatch>> DispatchAsync(StageRow stage)
    {
        List<BatchRow> open = await records.OpenBatchesAsync(stage);
        int workers = open.Count(batch => batch.State == BatchRow.Taken);
        List<BatchRow> due = open.FindAll(batch => batch.Sends > 0 && batch.DueMs <= _nowMs);
        int room = BatchPolicy.QueueLength(workers)
            - open.Count(batch => batch is { State: BatchRow.Queued, Sends: > 0 });
        List<BatchRow> fresh = [.. open.Where(batch => batch.Sends == 0).Take(room)];
        while (fresh.Count < room && stage.Planned < stage.Computations)
        {
            fresh.Add(NewBatch(stage, stage.Planned, BatchPolicy.SizeFor(stage, workers)));
            stage.Planned += fresh[^1].Count;
        }

        List<ComputeBatch> orders = [];
        foreach (BatchRow batch in due.Concat(fresh))
        {
            (batch.State, batch.Sends) = (BatchRow.Queued, batch.Sends + 1);
            batch.DueMs = _nowMs + BatchPolicy.PatienceMs(batch.Sends);
            await records.SaveAsync(batch);
            var id = new BatchId(run.Id, stage.Name, batch.First, (int)batch.Count);
            orders.Add(
                new(id, run.Plan, Upstream(stage), stage.TraceParent!, batch.Number >= BatchPolicy.TracedBatches));
        }

        await (fresh.Count > 0 ? records.SaveAsync(stage) : Task.CompletedTask);
        return orders;
    }

    private BatchRow NewBatch(StageRow stage, long first, long count) =>
        new() { RunId = run.Id, Stage = stage.Name, First = first, Count = count, Number = stage.Batches++ };
}
