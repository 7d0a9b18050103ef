using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using BatteryPlatform.Formats.Sweeps;

namespace BatteryPlatform.Hosting.Stages;

/// <summary>For each stage, a hash of the sources that it runs. Results are reused only under the same one.</summary>
internal static class SolverVersions
{
    private static readonly string[] Common =
    [
        "Directory.Packages.props", "shared/Contracts/", "shared/Physics/", "shared/Formats/", "shared/Hosting/Stages/",
    ];

    private static readonly ConcurrentDictionary<string, string> Known = [];

    /// <summary>The hash of each source file of this build, by its path in the repository.</summary>
    public static IReadOnlyDictionary<string, string> Sources => field ??= ReadSources();

    /// <summary>That of prepared maps and their heights, which the route's code makes.</summary>
    public static string OfMaps => Of("route");

    public static string Of(string stage) => Known.GetOrAdd(stage, name => Of(Stage.Find(name)!, Sources));

    public static string Of(Stage stage, IReadOnlyDictionary<string, string> sources)
    {
        IEnumerable<string> hashes = sources.Where(source => Runs(stage, source.Key)).Select(source => source.Value);
        string sorted = string.Concat(hashes.Order(StringComparer.Ordinal));
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.ASCII.GetBytes(sorted)))[..16];
    }

    public static bool Runs(Stage stage, string path) =>
        Common.Concat(stage.Code).Any(folder => path.StartsWith(folder, StringComparison.Ordinal))
        && !path.Contains("/Live/", StringComparison.Ordinal);

    /// <summary>Each line has a hash, a space and a path.</summary>
    private static Dictionary<string, string> ReadSources()
    {
        using var reader = new StreamReader(typeof(Product).Assembly.GetManifestResourceStream("solver-sources")!);
        return reader.ReadToEnd().Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries)
            .Select(line => line.Split(' ', 2))
            .ToDictionary(parts => parts[1].Replace('\\', '/').Replace("../", ""), parts => parts[0]);
    }
}
