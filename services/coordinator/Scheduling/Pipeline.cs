using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Coordinator.Results;
using BatteryPlatform.Formats.Sweeps;

namespace BatteryPlatform.Coordinator.Scheduling;

/// <summary>What a run's stages have ready for each other, and which series they still need.</summary>
/// <remarks>Each stage goes through its computations in order, as far as the stages before it have come.</remarks>
internal sealed class Pipeline(RunPlan plan, List<StageRow> stages, RunRecords records)
{
    private readonly Dictionary<string, long> _done = [];

    public IEnumerable<StageRow> Before(StageRow stage) =>
        stage.Definition.Upstream(plan.Base).Select(earlier => stages.Single(row => row.Name == earlier.Name));

    /// <summary>How many of a stage's first computations have all that they build on.</summary>
    public async Task<long> ReadyAsync(StageRow stage)
    {
        long ready = stage.Computations;
        foreach (StageRow earlier in Before(stage).Where(earlier => earlier.Manifest is null))
        {
            ready = Math.Min(ready, Between(stage, earlier).ReadyAfter(await DoneInOrderAsync(earlier)));
        }

        return ready;
    }

    /// <summary>Tells a worker where the inputs of its batch lie, and whether its series will be kept.</summary>
    public async Task<ComputeBatch> WithInputsAsync(ComputeBatch order, StageRow stage)
    {
        Dictionary<string, string> whole = [];
        Dictionary<string, IReadOnlyList<StoredBatch>> partial = [];
        foreach (StageRow earlier in Before(stage))
        {
            if (earlier.Manifest is not null)
            {
                whole[earlier.Name] = earlier.Manifest;
                continue;
            }

            Dependence dependence = Between(stage, earlier);
            long first = dependence.FirstTakenFrom(order.Batch.First);
            long end = dependence.TakenBefore(order.Batch.First + order.Batch.Count);
            partial[earlier.Name] = RunResults.ManifestOf(await records.BatchesAsync(earlier, first, end)).Batches;
        }

        bool isLettingGo = PassesOutputsOn(stage) && await records.LacksOutputsAsync(stage);
        return order with { Upstream = whole, UpstreamBatches = partial, TrimsOutputs = isLettingGo };
    }

    /// <summary>Lets go of the series that later stages are done with, unless all of a stage's are small.</summary>
    /// <returns>The bytes that the stage still holds for them, and the artifacts that no run names any more.</returns>
    public async Task<(long HeldBytes, List<string> Unused)> ReleaseAsync(StageRow stage)
    {
        if (!PassesOutputsOn(stage))
        {
            return (0, []);
        }

        List<BatchRow> held = await records.HeldBatchesAsync(stage);
        if (!await records.LacksOutputsAsync(stage) && held.Sum(batch => batch.OutputBytes) <= BatchPolicy.KeptBytes)
        {
            return (0, []);
        }

        long firstNeeded = stage.Computations;
        foreach (StageRow later in After(stage))
        {
            firstNeeded = Math.Min(firstNeeded, Between(later, stage).FirstTakenFrom(await DoneInOrderAsync(later)));
        }

        List<string> unused = [];
        foreach (BatchRow batch in held.Where(batch => batch.End <= firstNeeded))
        {
            string outputs = batch.Outputs!;
            batch.Outputs = null;
            batch.LacksOutputs = true;
            await records.SaveAsync(batch);
            if (!await records.NamesOutputsAsync(outputs))
            {
                unused.Add(outputs);
            }
        }

        return (held.Where(batch => batch.Outputs is not null).Sum(batch => batch.OutputBytes), unused);
    }

    /// <summary>Has the batches made again whose series are gone, and which a later stage needs after all.</summary>
    public async Task ReviveAsync()
    {
        foreach (StageRow stage in Enumerable.Reverse(stages).Where(stage => After(stage).Any()))
        {
            List<(long First, long End)> needed = [];
            foreach (StageRow later in After(stage))
            {
                Dependence dependence = Between(later, stage);
                needed.Add((dependence.FirstTakenFrom(later.Planned), stage.Computations));
                needed.AddRange((await records.BatchesAsync(later))
                    .Where(batch => batch.State != BatchRow.Done)
                    .Select(batch => (dependence.FirstTakenFrom(batch.First), dependence.TakenBefore(batch.End))));
            }

            foreach (BatchRow batch in await records.BatchesAsync(stage))
            {
                if (batch.LacksOutputs && needed.Exists(range => range.First < batch.End && batch.First < range.End))
                {
                    stage.Reopen(batch);
                    await records.SaveAsync(batch);
                }
            }

            await records.SaveAsync(stage);
        }

        _done.Clear();
    }

    /// <summary>Its series are stored for later stages alone.</summary>
    private bool PassesOutputsOn(StageRow stage) =>
        plan.KeepsOutputs(stage.Definition) && !plan.ShowsOutputs(stage.Definition);

    private IEnumerable<StageRow> After(StageRow stage) => stages.Where(later => Before(later).Contains(stage));

    private Dependence Between(StageRow later, StageRow earlier) => new(plan, later.Definition, earlier.Definition);

    /// <summary>The first computation that is not done.</summary>
    private async Task<long> DoneInOrderAsync(StageRow stage)
    {
        if (!_done.TryGetValue(stage.Name, out long done))
        {
            done = stage.Done == stage.Planned ? stage.Planned : await records.FirstOpenAsync(stage) ?? stage.Planned;
            _done[stage.Name] = done;
        }

        return done;
    }
}
