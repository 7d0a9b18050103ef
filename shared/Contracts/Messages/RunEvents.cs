namespace BatteryPlatform.Contracts;

/// <summary>Is published when a run has been accepted. Like each event of a run, it may come more than once.</summary>
public sealed record RunSubmitted
{
    /// <summary>The run.</summary>
    public required string RunId { get; init; }

    /// <summary>The scenario's name.</summary>
    public required string Name { get; init; }

    /// <summary>Who submitted it.</summary>
    public required string Owner { get; init; }

    /// <summary>When.</summary>
    public required DateTimeOffset Time { get; init; }

    /// <summary>The id of its OpenTelemetry trace.</summary>
    public required string TraceId { get; init; }

    /// <summary>The number of points.</summary>
    public required long Points { get; init; }

    /// <summary>Its stages, in order.</summary>
    public required IReadOnlyList<string> Stages { get; init; }
}

/// <summary>Is published when every computation of a stage has a result.</summary>
public sealed record StageFinished
{
    /// <summary>The run.</summary>
    public required string RunId { get; init; }

    /// <summary>The stage.</summary>
    public required string Stage { get; init; }

    /// <summary>When.</summary>
    public required DateTimeOffset Time { get; init; }

    /// <summary>The id of the run's OpenTelemetry trace.</summary>
    public required string TraceId { get; init; }

    /// <summary>Its distinct computations: points that it cannot tell apart share one.</summary>
    public required long Computations { get; init; }

    /// <summary>Those that came from an earlier run.</summary>
    public required long Reused { get; init; }

    /// <summary>Those that are infeasible or failed, here or in an earlier stage.</summary>
    public required long NotOk { get; init; }

    /// <summary>The time that its batches took, added over all cores.</summary>
    public required double SolverS { get; init; }

    /// <summary>The computations that were not reused, for each second of that time.</summary>
    public required double ComputationsPerSolverS { get; init; }

    /// <summary>The version of the solver that gave all its results. It is null where 0.1.0 did.</summary>
    public string? SolverVersion { get; init; }
}

/// <summary>Is published when a run has ended in any way.</summary>
public sealed record RunFinished
{
    /// <summary>The run.</summary>
    public required string RunId { get; init; }

    /// <summary>The scenario's name.</summary>
    public required string Name { get; init; }

    /// <summary>Who submitted it. It is null for a run of 0.1.0.</summary>
    public string? Owner { get; init; }

    /// <summary>When.</summary>
    public required DateTimeOffset Time { get; init; }

    /// <summary>The id of its OpenTelemetry trace.</summary>
    public required string TraceId { get; init; }

    /// <summary>"completed", "cancelled" or "failed". It is text, since the bus writes an enum as a number.</summary>
    public required string State { get; init; }

    /// <summary>Why the run as a whole failed.</summary>
    public string? Error { get; init; }

    /// <summary>The number of points.</summary>
    public required long Points { get; init; }

    /// <summary>Of a completed run, those that are infeasible.</summary>
    public required long Infeasible { get; init; }

    /// <summary>Of a completed run, those that failed.</summary>
    public required long Failed { get; init; }

    /// <summary>The time since it was submitted.</summary>
    public required double DurationS { get; init; }

    /// <summary>The time that its batches took, added over all stages and cores.</summary>
    public required double SolverS { get; init; }

    /// <summary>Of a completed run, its points for each second of its duration.</summary>
    public required double PointsPerS { get; init; }
}
