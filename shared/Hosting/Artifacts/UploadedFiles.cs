using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Formats.Scenarios;

namespace BatteryPlatform.Hosting.Artifacts;

/// <summary>
/// The files of a submission. A path is only ever a name here: the server's own disk is out of reach.
/// </summary>
internal sealed class UploadedFiles(Submission submission, ArtifactCache cache, string home) : IScenarioFiles
{
    /// <summary>A client that reads this in a refusal can upload its files, and submit again.</summary>
    public const string NotUploaded = "has not been uploaded";

    private readonly HashSet<string> _present = [];

    public FileRef Find(FileRef named)
    {
        FileRef? sent = named.Path is null ? null : submission.Files.GetValueOrDefault(named.Path);
        string? hash = named.Sha256 ?? sent?.Sha256;
        if (hash is null && named.Path is { } cycle && StandardCycles.Has(cycle))
        {
            hash = cache.Store.Put(File.ReadAllBytes(StandardCycles.Find(cycle, home)));
        }

        if (hash is not null && (_present.Contains(hash) || cache.Store.Contains(hash)))
        {
            _present.Add(hash);
            return new FileRef { Path = sent?.Path ?? named.Path, Sha256 = hash };
        }

        string name = Findings.Shorten(named.Path ?? named.Name);
        throw new InputException((sent, named.Sha256) switch
        {
            ({ Sha256: null }, _) =>
                $"there is no readable file {name}. Paths are relative to the file that names them.",
            ({ }, not null) => $"{name} has changed since its hash was taken. Remove sha256 to use it as it is.",
            _ => $"{name} {NotUploaded}. PUT it to /api/v1/artifacts/HASH, and name it as {{path, sha256}}.",
        });
    }

    public Stream Open(FileRef file) => cache.Open(file);

    public T Stored<T>(string key, Func<T> make, Action<T, Stream> write, Func<Stream, T> read) =>
        cache.Stored(key, make, write, read);

    public T Cached<T>(string key, Func<T> make) where T : ISized => cache.Cached(key, make);
}
