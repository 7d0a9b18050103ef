using System.Text.Json.Serialization;

namespace BatteryPlatform.Contracts;

/// <summary>Names a range of one stage's computations.</summary>
/// <param name="RunId">The run.</param>
/// <param name="Stage">The stage.</param>
/// <param name="First">The index of the first computation.</param>
/// <param name="Count">The number of computations.</param>
public sealed record BatchId(string RunId, string Stage, long First, int Count)
{
    /// <summary>Counts the times that the stage has begun afresh. News of an earlier round is dropped.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public int Round { get; init; }
}

/// <summary>Where the results of a finished batch lie.</summary>
/// <param name="First">The index of its first computation.</param>
/// <param name="Count">The number of its computations.</param>
/// <param name="Results">The hash of the artifact with one row for each.</param>
/// <param name="Outputs">The hash of the artifact with their series, if they are kept.</param>
public sealed record StoredBatch(long First, int Count, string Results, string? Outputs);

/// <summary>A finished stage of another run, which has some of the same points.</summary>
/// <param name="Plan">The hash of that run's scenario and sweep.</param>
/// <param name="Manifest">The hash of the stage's manifest.</param>
/// <param name="HasOutputs">It has kept its series.</param>
public sealed record Donor(string Plan, string Manifest, bool HasOutputs);

/// <summary>From the coordinator to a stage's service: compute this batch. It may arrive more than once.</summary>
public sealed record ComputeBatch
{
    /// <summary>The batch.</summary>
    public required BatchId Batch { get; init; }

    /// <summary>Counts the times that it has been sent. Answers repeat it, so that a late one can be told.</summary>
    public int Attempt { get; init; }

    /// <summary>The hash of the artifact that holds the scenario and its sweep.</summary>
    public required string Plan { get; init; }

    /// <summary>For each finished stage that this one builds on, the hash of its manifest.</summary>
    public required IReadOnlyDictionary<string, string> Upstream { get; init; }

    /// <summary>For each that is still going on, the batches that this one takes.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<StoredBatch>> UpstreamBatches { get; init; } =
        new Dictionary<string, IReadOnlyList<StoredBatch>>();

    /// <summary>For any of the run's stages, where to copy points from in place of computing them.</summary>
    public IReadOnlyDictionary<string, Donor> Donors { get; init; } = new Dictionary<string, Donor>();

    /// <summary>The worker may finish only the first part of the batch.</summary>
    public bool MayHandBack { get; init; }

    /// <summary>The series will not be kept, so they need only the columns that later stages read.</summary>
    public bool TrimsOutputs { get; init; }

    /// <summary>The W3C context of the stage's span.</summary>
    public required string TraceParent { get; init; }

    /// <summary>Start a trace that links to that span, and do not become its child.</summary>
    public bool OwnTrace { get; init; }

    /// <summary>How often to send <see cref="BatchAlive"/>.</summary>
    public int HeartbeatMs { get; init; }

    /// <summary>A worker whose solver has another version declines it.</summary>
    public string? SolverVersion { get; init; }

    /// <summary>So does a worker whose artifacts lack this mark.</summary>
    public string? ArtifactsMark { get; init; }

    /// <summary>What earlier attempts make of it.</summary>
    public Suspicion Suspicion { get; init; }
}

/// <summary>Whether a batch is thought to kill workers.</summary>
public enum Suspicion
{
    /// <summary>It is not.</summary>
    None,

    /// <summary>It may. Compute nothing else meanwhile, so that the blame is clear.</summary>
    Suspected,

    /// <summary>It does. Record its point as failed.</summary>
    Proved,
}

/// <summary>From a worker to the coordinator, at the start of a batch and every few seconds after.</summary>
/// <param name="Batch">The batch.</param>
/// <param name="Attempt">That of the order.</param>
/// <param name="Started">It is being computed, and is not waiting for its turn.</param>
public sealed record BatchAlive(BatchId Batch, int Attempt, bool Started);

/// <summary>From a worker to the coordinator: the broker has taken this order from a worker that has gone.</summary>
/// <param name="Batch">The batch, which has not been computed.</param>
/// <param name="Attempt">That of the order.</param>
public sealed record BatchReturned(BatchId Batch, int Attempt);

/// <summary>From a worker to the coordinator: it is busy or unfit, and leaves this batch to another.</summary>
/// <param name="Batch">The batch.</param>
/// <param name="Attempt">That of the order.</param>
public sealed record BatchDeclined(BatchId Batch, int Attempt)
{
    /// <summary>The version of the worker's solver, if that is the cause.</summary>
    public string? OtherSolverVersion { get; init; }
}

/// <summary>From the coordinators to every process, each second: how to tell the cluster's artifacts.</summary>
/// <param name="Mark">Names a file that lies among them.</param>
public sealed record ArtifactsMarked(string Mark);

/// <summary>From a worker to the coordinator: the batch's results are stored, or could not be.</summary>
public sealed record BatchFinished
{
    /// <summary>The batch.</summary>
    public required BatchId Batch { get; init; }

    /// <summary>That of the order.</summary>
    public int Attempt { get; init; }

    /// <summary>The error is that an artifact is missing or damaged.</summary>
    public bool LacksArtifact { get; init; }

    /// <summary>What kept the worker from finishing. A point that fails is a row of the results, not this.</summary>
    public string? Error { get; init; }

    /// <summary>The hash of the artifact with one row for each computation.</summary>
    public string? Results { get; init; }

    /// <summary>The hash of the artifact with the series, where they are kept.</summary>
    public string? Outputs { get; init; }

    /// <summary>The number of its last computations that are left, since the others took much time or space.</summary>
    public int Left { get; init; }

    /// <summary>The number of rows that are copied from a donor.</summary>
    public int Reused { get; init; }

    /// <summary>Some of those have no series, since no later stage needs them.</summary>
    public bool LacksOutputs { get; init; }

    /// <summary>The number of rows that are not ok.</summary>
    public int NotOk { get; init; }

    /// <summary>The time that the batch took, by which later ones are sized.</summary>
    public double ElapsedMs { get; init; }

    /// <summary>The size of the series, by which later batches are sized.</summary>
    public long OutputBytes { get; init; }

    /// <summary>The version of the worker's solver, or null if another try might give other results.</summary>
    public string? SolverVersion { get; init; }

    /// <summary>The worker's span, where it belongs to the run's trace.</summary>
    public SpanRecord? Span { get; init; }
}
