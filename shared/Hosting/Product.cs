using System.Security.Cryptography;
using System.Text;

namespace BatteryPlatform.Hosting;

/// <summary>The versions of this build.</summary>
internal static class Product
{
    public static string Version { get; } = typeof(Product).Assembly.GetName().Version!.ToString(3);

    /// <summary>Tells this process from other copies.</summary>
    public static string Instance { get; } = $"{Environment.MachineName}:{Environment.ProcessId}";

    /// <summary>
    /// Changes with any source that can change a result. Stored results are reused only under the same one.
    /// </summary>
    public static string SolverVersion { get; } = HashSources();

    private static string HashSources()
    {
        using var reader = new StreamReader(typeof(Product).Assembly.GetManifestResourceStream("solver-sources")!);
        string[] hashes = reader.ReadToEnd().Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries);
        string sorted = string.Concat(hashes.Order(StringComparer.Ordinal));
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.ASCII.GetBytes(sorted)))[..16];
    }
}
