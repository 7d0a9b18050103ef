namespace BatteryPlatform.Hosting.Telemetry;

/// <summary>A service logs under its namespace, as battery-sim does under BatteryPlatform.BatterySim.</summary>
internal static class LogCategories
{
    public static string Of(string service) =>
        "BatteryPlatform."
        + string.Concat(service.Split('-').Select(word => char.ToUpperInvariant(word[0]) + word[1..]));

    public static bool IsOf(string service, string category) =>
        $"{category}.".StartsWith($"{Of(service)}.", StringComparison.Ordinal);
}
