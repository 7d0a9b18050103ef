namespace BatteryPlatform.Contracts;

/// <summary>What a server offers to begin with.</summary>
/// <param name="Cells">The names of the built-in cells.</param>
/// <param name="Vehicles">The names of the built-in vehicles.</param>
/// <param name="Examples">The example scenarios, ready to submit.</param>
/// <param name="Maps">The maps of recent runs, and the synthetic one.</param>
/// <param name="MapDownloads">The operator allows maps to be downloaded by a place's name.</param>
public sealed record Catalogue(
    IReadOnlyList<string> Cells,
    IReadOnlyList<string> Vehicles,
    IReadOnlyList<Submission> Examples,
    IReadOnlyList<MapFiles> Maps,
    bool MapDownloads);

/// <summary>A stored map.</summary>
/// <param name="Map">Its roads.</param>
/// <param name="Elevation">Its heights.</param>
public sealed record MapFiles(FileRef Map, IReadOnlyList<FileRef> Elevation);
