using System.Security.Cryptography;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Formats.Scenarios;

namespace BatteryPlatform.Cli.Client;

/// <summary>The files that a scenario names, on the user's disk. It notes each, so that they can be uploaded.</summary>
/// <param name="folder">The scenario's folder.</param>
/// <param name="typedHere">
/// Says whether a path was typed on the command line, and so may be relative to the current folder.
/// </param>
/// <param name="home">Where the standard cycles lie.</param>
internal sealed class LocalFiles(string folder, Func<string, bool> typedHere, string? home = null) : IScenarioFiles
{
    /// <summary>For each path as it was named: the full path and the hash, or no hash if it cannot be read.</summary>
    public Dictionary<string, FileRef> Named { get; } = [];

    public FileRef Find(FileRef named)
    {
        if (named.Path is not { } path)
        {
            return named;
        }

        FileRef file = Named.TryGetValue(path, out FileRef? known) ? known : Named[path] = Locate(path);
        return file.Sha256 is null && !StandardCycles.Has(path)
            ? throw new InputException($"there is no readable file {path}.")
            : file;
    }

    public Stream Open(FileRef file) =>
        File.OpenRead(file.Path ?? throw new InputException("only the server has this file."));

    public T Cached<T>(string key, Func<T> make) where T : ISized => make();

    private FileRef Locate(string path)
    {
        try
        {
            string full = path.StartsWith("~/", StringComparison.Ordinal)
                ? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), path[2..])
                : Path.GetFullPath(path, folder);
            full = !File.Exists(full) && typedHere(path) ? Path.GetFullPath(path) : full;
            full = !File.Exists(full) && home is not null && StandardCycles.Has(path)
                && File.Exists(StandardCycles.PathOf(path, home))
                ? StandardCycles.PathOf(path, home)
                : full;
            using FileStream stream = File.OpenRead(full);
            return new FileRef { Path = full, Sha256 = Convert.ToHexStringLower(SHA256.HashData(stream)) };
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return new FileRef();
        }
    }
}
