namespace BatteryPlatform.Contracts;

/// <summary>An input file. In a scenario file, a path alone stands for it.</summary>
public record FileRef
{
    /// <summary>The path, relative to the scenario file. A server uses it only as the file's name.</summary>
    public string? Path { get; init; }

    /// <summary>The SHA-256 of the contents in lower-case hex, by which a server finds an uploaded file.</summary>
    public string? Sha256 { get; init; }

    internal string Name => Path is null ? $"sha256:{Sha256}" : Path[(Path.LastIndexOfAny(['/', '\\']) + 1)..];
}
