using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Hosting;

namespace BatteryPlatform.Coordinator.Scheduling;

/// <summary>How large batches are, how many wait in a queue, and when one is sent again.</summary>
internal static class BatchPolicy
{
    /// <summary>The batches of a stage that are spans of the run's own trace. Later ones are linked traces.</summary>
    public const int TracedBatches = 32;

    /// <summary>The run fails when one batch has met this many errors that are not those of a point.</summary>
    public const int MaxErrors = 4;

    /// <summary>A batch that has lost its worker is sent again in this many parts.</summary>
    public const int Parts = 8;

    /// <summary>A stage whose series take no more than this keeps them, for the page and for other runs.</summary>
    public const long KeptBytes = 10 << 20;

    /// <summary>How long a batch that a worker has declined waits before it is offered again.</summary>
    public const long DeclinedMs = 500;

    private const double TargetMs = 1000;
    private const double TargetOutputBytes = 16 << 20;
    private const int MaxSize = 32_768;
    private const int Lanes = 8;
    private const int FewWorkers = 4;

    /// <summary>One slow first point must not make the next batch tiny, nor one quick point make it huge.</summary>
    private const int MaxGrowth = 32;

    /// <summary>The size for later batches, from one that has just finished.</summary>
    public static long NextSize(long size, BatchFinished last)
    {
        int count = last.Batch.Count - last.Left;
        double fits =
            count * Math.Min(TargetMs / Math.Max(last.ElapsedMs, 1e-3), TargetOutputBytes / (last.OutputBytes + 1));

        // A small batch is mostly overhead, so it can speak for a larger size but not against one.
        long next = (long)Math.Clamp(fits, 1, Math.Min(MaxSize, (long)count * MaxGrowth));
        return fits > count ? Math.Max(next, count * 2 < size ? size : 1) : next;
    }

    /// <summary>Batches shrink towards the end of a stage, so that its workers finish together.</summary>
    /// <param name="stage">The stage.</param>
    /// <param name="workers">Those that it has.</param>
    /// <param name="isAlone">No other stage has work left, which would keep them busy.</param>
    public static long SizeFor(StageRow stage, int workers, bool isAlone)
    {
        long left = stage.Computations - stage.Planned;
        int mostParts = isAlone || workers > FewWorkers ? 8 : 2;
        long least = (stage.BatchSize + mostParts - 1) / mostParts;
        return Math.Min(left, Math.Clamp(left / (2 * Math.Max(workers, 2)), least, stage.BatchSize));
    }

    /// <summary>Solvers run points side by side, so a few more than fill their lanes cost as much again.</summary>
    public static long FillingLanes(long count) => count > Lanes ? count - count % Lanes : count;

    /// <summary>
    /// Enough to keep the workers that the run has busy and to double them at each round, yet so few that another
    /// run's batch waits for about one of this run's.
    /// </summary>
    public static int QueueLength(int workers) => Math.Max(workers, 2);

    /// <summary>A stage pauses while it holds more series than this for later ones that are busy.</summary>
    public static long MostHeldBytes(long laterWorkers) => (long)TargetOutputBytes * (2 + laterWorkers);

    /// <summary>A point that has lost a worker is tried alone, and fails when it has lost two more.</summary>
    public static Suspicion SuspicionOf(BatchRow batch) =>
        batch.Losses >= 3 ? Suspicion.Proved : batch.Losses > 0 ? Suspicion.Suspected : Suspicion.None;

    public static long BackOffMs(long errors) => 500L << (int)errors;
}

/// <summary>How long the coordinator waits for news.</summary>
internal sealed class Patience(Settings settings)
{
    /// <summary>A worker that has been silent for this long is taken to have lost its batch.</summary>
    public long SilenceMs { get; } = (long)(1000 * settings.Number("BATTERY_SILENCE_S", absent: 15));

    public int HeartbeatMs => (int)Math.Max(SilenceMs / 5, 1);

    /// <summary>How long a batch may lie in a queue before it is sent again, in case the queue has lost it.</summary>
    public long QueuedMs(long sends) => SilenceMs << (int)Math.Clamp(sends - 1, 0, 4);
}
