namespace BatteryPlatform.Contracts;

/// <summary>What the platform is doing.</summary>
/// <param name="Services">Each copy of a service that has been heard from in the last ten seconds.</param>
/// <param name="Backlog">Each stage for which running runs have work.</param>
/// <param name="RunningRuns">The number of those runs.</param>
public sealed record PlatformStatus(
    IReadOnlyList<ServiceAlive> Services, IReadOnlyList<StageBacklog> Backlog, int RunningRuns);

/// <summary>The work that one stage has left.</summary>
/// <param name="Stage">The stage.</param>
/// <param name="Service">The service that computes it.</param>
/// <param name="Computations">Those without a result.</param>
/// <param name="QueuedBatches">Batches that no worker has taken.</param>
/// <param name="TakenBatches">Batches that are being computed.</param>
public sealed record StageBacklog(
    string Stage, string Service, long Computations, long QueuedBatches, long TakenBatches);

/// <summary>From each service to the coordinator, every two seconds. Rates are over the last ten.</summary>
public sealed record ServiceAlive
{
    /// <summary>The service.</summary>
    public required string Service { get; init; }

    /// <summary>Its machine and process.</summary>
    public required string Instance { get; init; }

    /// <summary>Its release.</summary>
    public required string ProductVersion { get; init; }

    /// <summary>The cores that its process may use.</summary>
    public int Cores { get; init; }

    /// <summary>Its brokers and database answer, and it has the cluster's artifacts.</summary>
    public bool Ready { get; init; }

    /// <summary>Why it is not ready.</summary>
    public string? Problem { get; init; }

    /// <summary>For each stage that it computes, the version of its solver.</summary>
    public IReadOnlyDictionary<string, string> SolverVersions { get; init; } = new Dictionary<string, string>();

    /// <summary>Computations a second.</summary>
    public double PointsPerS { get; init; }

    /// <summary>Steps of one simulated cell a second.</summary>
    public double CellStepsPerS { get; init; }

    /// <summary>Lines of telemetry a second.</summary>
    public double SamplesPerS { get; init; }

    /// <summary>Of soc-estimator: its live vehicles and links.</summary>
    public FleetStatus? Fleet { get; init; }
}
