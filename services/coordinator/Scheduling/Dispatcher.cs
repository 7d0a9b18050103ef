using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Hosting.Bus;
using BatteryPlatform.Hosting.Telemetry;

namespace BatteryPlatform.Coordinator.Scheduling;

/// <summary>
/// Chooses which batches of a stage to send now: those that are overdue, and new ones while there is room.
/// </summary>
/// <param name="stage">The stage.</param>
/// <param name="ready">How many of its first computations have all that they build on.</param>
/// <param name="records">The database.</param>
/// <param name="patience">How long to wait for news.</param>
internal sealed class Dispatcher(StageRow stage, long ready, RunRecords records, Patience patience)
{
    private readonly long _nowMs = RunDatabase.NowMs;
    private readonly List<BatchRow> _sent = [];
    private long _unsent;

    /// <summary>No other stage of the run has work left.</summary>
    public required bool IsAlone { get; init; }

    /// <summary>How many of the stage's batches are with a worker.</summary>
    public long Taken { get; private set; }

    /// <summary>How many lie in its queue, with those that are chosen now.</summary>
    public long Queued { get; private set; }

    /// <summary>Its next batch has just been declined.</summary>
    public bool WaitsForWorker { get; private set; }

    /// <param name="isPaused">Only overdue batches go.</param>
    public async Task<List<BatchRow>> DispatchAsync(bool isPaused)
    {
        // Each query holds the run's lock for a round trip, so the counts say which others are needed.
        (Taken, Queued, long overdueCount, _unsent) = await records.CountOpenAsync(stage, _nowMs);
        List<BatchRow> overdue = overdueCount > 0 ? await records.OverdueBatchesAsync(stage, _nowMs) : [];

        // Adding none starts the series at 0.
        Metrics.Redeliveries.Add(BusSetup.Coordinator, overdue.Count, Metrics.Tag("stage", stage.Name));
        if (overdue.Count > 0)
        {
            await SendAgainAsync(overdue);
            (Taken, Queued, _, _unsent) = await records.CountOpenAsync(stage, _nowMs);
        }

        while (!isPaused && Queued < BatchPolicy.QueueLength((int)Taken) && await NextAsync() is { } batch)
        {
            await SendAsync(batch);
            Queued++;
        }

        if (_sent.Count > 0)
        {
            await records.SaveAsync(stage);
        }

        return _sent;
    }

    private async Task SendAgainAsync(List<BatchRow> overdue)
    {
        foreach (BatchRow batch in overdue.SelectMany(Again))
        {
            if (batch.End <= ready)
            {
                await SendAsync(batch);
            }
            else
            {
                // What it builds on is being made again.
                batch.Unsend(dueMs: 0);
                await records.SaveAsync(batch);
            }
        }
    }

    /// <summary>Batches that wait go before new ones. None goes short while the stage has other work.</summary>
    private async Task<BatchRow?> NextAsync()
    {
        BatchRow? waiting = _unsent > 0 ? await records.UnsentBatchAsync(stage) : null;
        long first = waiting?.First ?? stage.Planned;
        long wanted = waiting is null
            ? BatchPolicy.SizeFor(stage, (int)Taken, IsAlone)
            : Math.Min(waiting.Count, stage.BatchSize);
        long count = Math.Min(wanted, ready - first);
        if (waiting is null && first + count < stage.Computations)
        {
            wanted = BatchPolicy.FillingLanes(wanted);
            count = BatchPolicy.FillingLanes(count);
        }

        WaitsForWorker = waiting?.DueMs > _nowMs;
        if (count <= 0 || WaitsForWorker || (count < wanted && Taken + Queued > 0))
        {
            return null;
        }

        if (waiting is null)
        {
            stage.Planned += count;
            return stage.NewBatch(first, count);
        }

        if (count < waiting.Count)
        {
            await records.SaveAsync(stage.Cut(waiting, count));
        }

        return waiting;
    }

    private async Task SendAsync(BatchRow batch)
    {
        batch.State = BatchRow.Queued;
        batch.Sends++;
        batch.DueMs = _nowMs + patience.QueuedMs(batch.Sends);
        await records.SaveAsync(batch);
        _sent.Add(batch);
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
