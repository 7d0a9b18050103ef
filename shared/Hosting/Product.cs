namespace BatteryPlatform.Hosting;

/// <summary>The versions of this build.</summary>
internal static class Product
{
    public static string Version { get; } = typeof(Product).Assembly.GetName().Version!.ToString(3);

    /// <summary>Tells this process from other copies.</summary>
    public static string Instance { get; } = $"{Environment.MachineName}:{Environment.ProcessId}";
}
