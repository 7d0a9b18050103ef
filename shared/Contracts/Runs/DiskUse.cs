namespace BatteryPlatform.Contracts;

/// <summary>What the artifact store holds.</summary>
/// <param name="TotalBytes">All of it.</param>
/// <param name="UnusedBytes">What no run needs: caches, uploads and leftovers.</param>
/// <param name="Runs">Each run, newest first.</param>
public sealed record DiskUse(long TotalBytes, long UnusedBytes, IReadOnlyList<RunDiskUse> Runs);

/// <summary>What one run holds.</summary>
/// <param name="Id">The run.</param>
/// <param name="Name">Its scenario's name.</param>
/// <param name="Bytes">All that it needs.</param>
/// <param name="OwnBytes">What no other run needs, and so would be freed with it.</param>
public sealed record RunDiskUse(string Id, string Name, long Bytes, long OwnBytes);

/// <summary>What was removed.</summary>
/// <param name="Runs">The ids of the runs.</param>
/// <param name="Bytes">The size of the artifacts.</param>
public sealed record Freed(IReadOnlyList<string> Runs, long Bytes);
