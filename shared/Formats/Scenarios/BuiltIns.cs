namespace BatteryPlatform.Formats.Scenarios;

/// <summary>The cells and vehicles that are known by name: the files in the folder BuiltIns.</summary>
internal static class BuiltIns
{
    public const string DefaultVehicle = "compact-40kwh";

    /// <param name="kind">"cell" or "vehicle".</param>
    public static IReadOnlyList<string> Names(string kind) =>
    [
        .. typeof(BuiltIns).Assembly.GetManifestResourceNames()
            .Where(name => name.StartsWith(kind + "/", StringComparison.Ordinal))
            .Select(name => name[(kind.Length + 1)..])
            .Order(StringComparer.Ordinal),
    ];

    public static string? Text(string kind, string name)
    {
        using Stream? stream = typeof(BuiltIns).Assembly.GetManifestResourceStream($"{kind}/{name.ToLowerInvariant()}");
        return stream is null ? null : YamlText.Decode(stream);
    }
}
