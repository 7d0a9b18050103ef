using System.Text;
using System.Text.RegularExpressions;

namespace BatteryPlatform.Formats.Scenarios;

/// <summary>One of the scenarios in the folder examples, which travel inside the program.</summary>
/// <param name="Path">Its path in that folder.</param>
internal sealed record Example(string Path)
{
    private const string Prefix = "example/";

    /// <summary>Each file's resource. Those of a build on Windows have backslashes.</summary>
    private static readonly Dictionary<string, string> Resources = typeof(Example).Assembly.GetManifestResourceNames()
        .Where(name => name.StartsWith(Prefix, StringComparison.Ordinal))
        .ToDictionary(name => name[Prefix.Length..].Replace('\\', '/'));

    public static IReadOnlyList<Example> All { get; } =
    [
        .. Resources.Keys.Where(path => path.EndsWith(".yaml", StringComparison.Ordinal))
            .OrderBy(path => path.Contains('/')).ThenBy(path => path, StringComparer.Ordinal)
            .Select(path => new Example(path)),
    ];

    public string Name => System.IO.Path.GetFileNameWithoutExtension(Path);

    /// <summary>Its text, for a scenario that lies at the top of the folder.</summary>
    public string Text => Encoding.UTF8.GetString(Read(Path)).Replace("../", "");

    /// <summary>The first sentence of its comment.</summary>
    public string Summary => Regex.Match(
        string.Concat(Text.Split('\n').TakeWhile(line => line.StartsWith('#')).Select(line => line[1..].TrimEnd())),
        @"\S.*?(?<!et al)[.?](?= |$)").Value;

    /// <summary>The paths of the files that it names.</summary>
    public IEnumerable<string> Files => Resources.Keys.Where(Text.Contains).Except(All.Select(other => other.Path));

    public static byte[] Read(string path)
    {
        using Stream stream = typeof(Example).Assembly.GetManifestResourceStream(Resources[path])!;
        byte[] contents = new byte[stream.Length];
        stream.ReadExactly(contents);
        return contents;
    }
}
