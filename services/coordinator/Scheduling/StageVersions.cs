using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Formats.Sweeps;

namespace BatteryPlatform.Coordinator.Scheduling;

/// <summary>Keeps all the results of a stage to one version of its solver, while workers are being replaced.</summary>
/// <remarks>
/// A stage starts with the coordinator's version, and workers with another decline its batches. When the last worker
/// with that version has gone, the stage begins afresh with the other, and so do the stages that build on it.
/// </remarks>
internal sealed class StageVersions(RunPlan plan, List<StageRow> stages, Pipeline pipeline, RunRecords records)
{
    public async Task<bool> HasWorkerAsync(StageRow stage) => (await records.Services.AliveAsync())
        .Exists(copy => copy.Ready && copy.SolverVersions.GetValueOrDefault(stage.Name) == stage.SolverVersion);

    /// <returns>The series of the batches that are given up, where no run names them any more.</returns>
    public async Task<List<string>> ChangeAsync(StageRow stage, string version)
    {
        List<string> unused = [];
        stage.SolverVersion = version;
        Stage[] affected = [stage.Definition, .. plan.BuildingOn(stage.Definition)];
        foreach (StageRow row in stages)
        {
            // A donor's rows are the old solver's, and earlier stages count on the donors of later ones.
            row.Donor = null;
            if (affected.Contains(row.Definition))
            {
                await GiveUpBatchesAsync(row, unused);
                row.BeginAfresh();
            }

            await records.SaveAsync(row);
        }

        await pipeline.ReviveAsync();
        return unused;
    }

    private async Task GiveUpBatchesAsync(StageRow stage, List<string> unused)
    {
        List<BatchRow> held = await records.HeldBatchesAsync(stage);
        await records.DeleteBatchesAsync(stage);
        if (plan.ShowsOutputs(stage.Definition))
        {
            // Another run's worker may be about to name the same artifact. Pruning takes these in time.
            return;
        }

        foreach (BatchRow batch in held)
        {
            if (!await records.NamesOutputsAsync(batch.Outputs!))
            {
                unused.Add(batch.Outputs!);
            }
        }
    }
}
