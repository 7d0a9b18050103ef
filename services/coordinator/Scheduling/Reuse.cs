using System.Text.Json;
using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Stages;

namespace BatteryPlatform.Coordinator.Scheduling;

/// <summary>Finds what other runs have computed of a stage: whole batches of a twin, or points of a donor.</summary>
internal sealed class Reuse(RunPlan plan, StageRow stage, RunRecords records, ArtifactCache cache)
{
    private readonly string _version = SolverVersions.Of(stage.Name);

    /// <param name="upstream">The stages that it builds on, which have their keys.</param>
    public async Task FindAsync(IReadOnlyList<StageRow> upstream)
    {
        var keys = new StageKeys(plan, stage.Definition, _version);
        stage.SolverVersion = _version;
        stage.ContentKey = keys.Content(upstream.Select(earlier => earlier.ContentKey!));
        stage.FamilyKey = keys.Family([.. upstream.Select(earlier => earlier.FamilyKey)]);
        if (await records.TwinAsync(stage) is { } twin)
        {
            await AdoptAsync(twin);
        }

        if (stage.FamilyKey is not null && await BestDonorAsync() is { } donor)
        {
            stage.Donor = JsonSerializer.Serialize(donor, ContractJson.Options);
        }
    }

    private static bool HasOutputs(BatchRow batch) =>
        !batch.LacksOutputs && (batch.Outputs is not null || batch.NotOk == batch.Count);

    /// <summary>Takes over the batches of a stage with the same content: those with a result stay done.</summary>
    private async Task AdoptAsync(StageRow twin)
    {
        bool keepsOutputs = plan.KeepsOutputs(stage.Definition);
        bool showsOutputs = plan.ShowsOutputs(stage.Definition);
        foreach (BatchRow old in await records.BatchesAsync(twin))
        {
            bool isSound = old.State == BatchRow.Done && old.SolverVersion == _version
                && (!showsOutputs || HasOutputs(old));
            BatchRow batch = isSound ? old : stage.NewBatch(old.First, old.Count);
            if (isSound)
            {
                batch.RunId = stage.RunId;
                batch.LacksOutputs = keepsOutputs && !HasOutputs(old);
                batch.Outputs = keepsOutputs ? old.Outputs : null;
                stage.Done += batch.Count;
            }

            stage.Planned = batch.End;
            await records.SaveAsync(batch);
        }

        stage.Reused = stage.Done;
        stage.BatchSize = twin.BatchSize;
    }

    private async Task<Donor?> BestDonorAsync()
    {
        (Donor? Donor, double Share) best = (null, 0);
        foreach ((string planHash, string manifest, string runId) in await records.FamilyAsync(stage))
        {
            if (!cache.Store.Contains(planHash) || !cache.Store.Contains(manifest))
            {
                continue;
            }

            double share = new CommonPoints(plan, cache.Get(planHash, RunPlan.Read), stage.Definition).Share;
            if (share <= best.Share)
            {
                continue;
            }

            List<BatchRow> batches = await records.BatchesAsync(new StageRow { RunId = runId, Name = stage.Name });
            if (batches.TrueForAll(batch => batch.SolverVersion == _version))
            {
                best = (new Donor(planHash, manifest, batches.TrueForAll(HasOutputs)), share);
            }
        }

        return best.Donor;
    }
}
