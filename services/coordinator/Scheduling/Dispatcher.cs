using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Hosting.Bus;
using BatteryPlatform.Hosting.Telemetry;

namespace BatteryPlatform.Coordinator.Scheduling;

/// <summary>
/// Chooses which batches of a stage to send now: those that are overdue, and new ones while there is room.
/// </summary>
internal sealed class Dispatcher(StageRow stage, RunRecords records, Patience patience)
{
    private readonly long _nowMs = RunDatabase.NowMs;

    public async Task<List<ComputeBatch>> DispatchAsync(string plan, Dictionary<string, string> upstream)
    {
        (long taken, long queued) = await records.CountOpenAsync(stage);
        List<BatchRow> due = await records.DueBatchesAsync(stage, _nowMs);
        int room = BatchPolicy.QueueLength((int)taken) - (int)queued;
        List<BatchRow> fresh = [.. due.Where(batch => batch.Sends == 0).Take(room)];
        while (fresh.Count < room && stage.Planned < stage.Computations)
        {
            fresh.Add(stage.NewBatch(stage.Planned, BatchPolicy.SizeFor(stage, (int)taken)));
            stage.Planned += fresh[^1].Count;
        }

        Metrics.Redeliveries.Add(BusSetup.Coordinator, due.Count(batch => batch.Sends > 0),
            Metrics.Tag("stage", stage.Name));
        List<ComputeBatch> orders = [];
        foreach (BatchRow batch in due.Where(batch => batch.Sends > 0).ToList().SelectMany(Again).Concat(fresh))
        {
            (batch.State, batch.Sends) = (BatchRow.Queued, batch.Sends + 1);
            batch.DueMs = _nowMs + patience.QueuedMs(batch.Sends);
            await records.SaveAsync(batch);
            orders.Add(new ComputeBatch
            {
                Batch = new BatchId(stage.RunId, stage.Name, batch.First, (int)batch.Count),
                Attempt = (int)batch.Sends,
                Plan = plan,
                Upstream = upstream,
                TraceParent = stage.TraceParent!,
                OwnTrace = batch.Number >= BatchPolicy.TracedBatches,
                HeartbeatMs = patience.HeartbeatMs,
                Suspicion = BatchPolicy.SuspicionOf(batch),
            });
        }

        await (orders.Count > 0 ? records.SaveAsync(stage) : Task.CompletedTask);
        return orders;
    }

    /// <summary>
    /// A batch that was with a worker has lost it, and may be the cause. Splitting it closes in on the point.
    /// </summary>
    private List<BatchRow> Again(BatchRow batch)
    {
        if (batch.State != BatchRow.Taken || batch.Count == 1)
        {
            batch.Losses += batch.State == BatchRow.Taken ? 1 : 0;
            return [batch];
        }

        long size = (batch.Count + BatchPolicy.Parts - 1) / BatchPolicy.Parts;
        List<BatchRow> parts = [];
        for (long first = batch.First, end = first + batch.Count; first < end; first += size)
        {
            parts.Add(stage.NewBatch(first, Math.Min(size, end - first)));
        }

        return parts;
    }
}
