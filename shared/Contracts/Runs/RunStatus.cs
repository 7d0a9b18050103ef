namespace BatteryPlatform.Contracts;

/// <summary>A submitted scenario and how far it has come.</summary>
public sealed record RunStatus
{
    /// <summary>The run's id.</summary>
    public required string Id { get; init; }

    /// <summary>The scenario's name.</summary>
    public required string Name { get; init; }

    /// <summary>Who submitted it. It is null for a run of 0.1.0.</summary>
    public string? Owner { get; init; }

    /// <summary>Whether the run goes on.</summary>
    public required RunState State { get; init; }

    /// <summary>Why the run as a whole failed.</summary>
    public string? Error { get; init; }

    /// <summary>When it was submitted.</summary>
    public required DateTimeOffset Created { get; init; }

    /// <summary>When it ended.</summary>
    public DateTimeOffset? Finished { get; init; }

    /// <summary>The id of its OpenTelemetry trace.</summary>
    public required string TraceId { get; init; }

    /// <summary>The number of points.</summary>
    public required long Points { get; init; }

    /// <summary>Points that are infeasible, once the run is completed.</summary>
    public long Infeasible { get; init; }

    /// <summary>Points that failed, once the run is completed.</summary>
    public long Failed { get; init; }

    /// <summary>Its stages, in order.</summary>
    public IReadOnlyList<StageStatus> Stages { get; init; } = [];
}

/// <summary>How far one stage of a run has come.</summary>
/// <param name="Name">The stage.</param>
/// <param name="Service">The service that computes it.</param>
/// <param name="Computations">Its distinct computations: points that it cannot tell apart share one.</param>
/// <param name="Done">The computations that have a result.</param>
/// <param name="Reused">Those of them that came from an earlier run.</param>
/// <param name="Waiting">Work has been sent, and no worker has taken any of it.</param>
public sealed record StageStatus(string Name, string Service, long Computations, long Done, long Reused, bool Waiting);

/// <summary>The state of a run.</summary>
public enum RunState
{
    /// <summary>It goes on.</summary>
    Running,

    /// <summary>Every point has a status.</summary>
    Completed,

    /// <summary>It was stopped on request.</summary>
    Cancelled,

    /// <summary>The platform could not finish it.</summary>
    Failed,

    /// <summary>The embedded process that ran it has gone. Submitting it again reuses what was finished.</summary>
    Interrupted,
}

/// <summary>The outcome of one point.</summary>
public enum PointStatus
{
    /// <summary>It has results.</summary>
    Ok,

    /// <summary>What it asks for cannot be done, such as a trip beyond the battery's range.</summary>
    Infeasible,

    /// <summary>It could not be computed.</summary>
    Failed,
}
