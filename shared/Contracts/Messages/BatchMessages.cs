namespace BatteryPlatform.Contracts;

/// <summary>Names a range of one stage's computations.</summary>
/// <param name="RunId">The run.</param>
/// <param name="Stage">The stage.</param>
/// <param name="First">The index of the first computation.</param>
/// <param name="Count">The number of computations.</param>
public sealed record BatchId(string RunId, string Stage, long First, int Count);

/// <summary>From the coordinator to a stage's service: compute this batch. It may arrive more than once.</summary>
/// <param name="Batch">The batch.</param>
/// <param name="Plan">The hash of the artifact that holds the scenario and its sweep.</param>
/// <param name="Upstream">For each stage that this one builds on, the hash of its manifest.</param>
/// <param name="TraceParent">The W3C context of the stage's span.</param>
/// <param name="OwnTrace">Start a trace that links to that span, and do not become its child.</param>
public sealed record ComputeBatch(
    BatchId Batch, string Plan, IReadOnlyDictionary<string, string> Upstream, string TraceParent, bool OwnTrace);

/// <summary>From a worker to the coordinator, at the start of a batch and every few seconds after.</summary>
/// <param name="Batch">The batch.</param>
public sealed record BatchAlive(BatchId Batch);

/// <summary>From a worker to the coordinator: the batch's results are stored, or could not be.</summary>
public sealed record BatchFinished
{
    /// <summary>The batch.</summary>
    public required BatchId Batch { get; init; }

    /// <summary>What kept the worker from finishing. A point that fails is a row of the results, not this.</summary>
    public string? Error { get; init; }

    /// <summary>The hash of the artifact with one row for each computation.</summary>
    public string? Results { get; init; }

    /// <summary>The hash of the artifact with the series, where they are kept.</summary>
    public string? Outputs { get; init; }

    /// <summary>The number of rows that are not ok.</summary>
    public int NotOk { get; init; }

    /// <summary>The time that the batch took, by which later ones are sized.</summary>
    public double ElapsedMs { get; init; }

    /// <summary>The size of the series, by which later batches are sized.</summary>
    public long OutputBytes { get; init; }

    /// <summary>The version of the worker's solvers.</summary>
    public string? SolverVersion { get; init; }

    /// <summary>The worker's span, where it belongs to the run's trace.</summary>
    public SpanRecord? Span { get; init; }
}
