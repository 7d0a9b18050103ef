namespace BatteryPlatform.Contracts;

/// <summary>What a scenario would take, as a dry run tells.</summary>
/// <param name="Points">The number of points.</param>
/// <param name="Computations">For each stage in order, its distinct computations.</param>
public sealed record RunSize(long Points, IReadOnlyDictionary<string, long> Computations);
