namespace BatteryPlatform.Contracts;

/// <summary>A scenario's text with the files that it names. A scenario that names none can be posted bare.</summary>
public sealed record Submission
{
    /// <summary>The content type under which a submission is posted.</summary>
    public const string MediaType = "application/vnd.battery.submission+json";

    /// <summary>The scenario, as YAML or JSON.</summary>
    public required string Text { get; init; }

    /// <summary>The name that errors give the scenario.</summary>
    public string FileName { get; init; } = "scenario";

    /// <summary>Changes to the scenario, each as PATH=VALUE.</summary>
    public IReadOnlyList<string> Set { get; init; } = [];

    /// <summary>The uploaded file for each path that the scenario names. No hash means that it was not found.</summary>
    public IReadOnlyDictionary<string, FileRef> Files { get; init; } = new Dictionary<string, FileRef>();
}
