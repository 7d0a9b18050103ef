using System.Security.Cryptography;
using System.Text;

namespace BatteryPlatform.Hosting.Artifacts;

/// <summary>An artifact is missing, or its contents no longer match its name.</summary>
internal sealed class ArtifactLostException(string hash)
    : IOException($"The stored file {hash} is missing or damaged. Submit the scenario again.");

/// <summary>Immutable files, each named by a hash of its contents and checked whenever it is opened.</summary>
internal sealed class ArtifactStore(IShelf shelf) : IDisposable
{
    public const long MaxUploadBytes = 16L << 30;

    public IShelf Shelf => shelf;

    public static ArtifactStore For(Settings settings) => new(
        settings.Artifacts.StartsWith("s3:", StringComparison.OrdinalIgnoreCase)
            ? new S3Shelf(settings.Artifacts, settings)
            : new FolderShelf(settings.Artifacts));

    public static bool IsHash(string? text) => text is { Length: 64 } && text.All(char.IsAsciiHexDigitLower);

    public static FileStream NewDraft(IShelf shelf, int bufferBytes = 0)
    {
        string path = Path.Combine(shelf.Drafts, Guid.NewGuid().ToString("N"));
        return new FileStream(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, bufferBytes);
    }

    /// <summary>It goes even if the disk has no room for the last of its buffer.</summary>
    public static void Discard(FileStream draft)
    {
        try
        {
            draft.Dispose();
        }
        finally
        {
            File.Delete(draft.Name);
        }
    }

    /// <summary>Checks the contents too, so that an upload or a recomputation replaces a damaged artifact.</summary>
    public bool Contains(string hash)
    {
        using Stream? stream = TryOpen(hash);
        return stream is not null;
    }

    /// <exception cref="ArtifactLostException">It is missing or damaged.</exception>
    public Stream Open(string hash) => TryOpen(hash) ?? throw new ArtifactLostException(hash);

    public string Put(ReadOnlySpan<byte> contents)
    {
        string hash = HashOf(contents);
        FileStream draft = NewDraft(shelf);
        try
        {
            draft.Write(contents);
            shelf.Publish(draft, hash);
            return hash;
        }
        finally
        {
            Discard(draft);
        }
    }

    /// <returns>Its hash; or null, with nothing stored, if that is not the one expected.</returns>
    public async Task<string?> PutAsync(string? expected, Stream contents, CancellationToken cancel)
    {
        FileStream draft = NewDraft(shelf);
        try
        {
            await contents.CopyToAsync(draft, cancel);
            draft.Position = 0;
            string hash = Convert.ToHexStringLower(await SHA256.HashDataAsync(draft, cancel));
            if (hash != (expected ?? hash))
            {
                return null;
            }

            shelf.Publish(draft, hash);
            return hash;
        }
        finally
        {
            Discard(draft);
        }
    }

    /// <summary>
    /// Keeps what can be made again, under the hash of a key. The file begins with the hash of the rest.
    /// </summary>
    public T Derive<T>(string key, Func<T> make, Action<T, Stream> write, Func<Stream, T> read)
    {
        string name = HashOf(Encoding.UTF8.GetBytes(key));
        byte[] seal = new byte[SHA256.HashSizeInBytes];
        using (Stream? kept = shelf.Open(name))
        {
            if (kept?.ReadAtLeast(seal, seal.Length, throwOnEndOfStream: false) > 0
                && SHA256.HashData(kept).SequenceEqual(seal))
            {
                kept.Position = seal.Length;
                return read(kept);
            }
        }

        T made = make();
        FileStream draft = NewDraft(shelf);
        try
        {
            draft.Write(seal);
            write(made, draft);
            draft.Position = seal.Length;
            seal = SHA256.HashData(draft);
            draft.Position = 0;
            draft.Write(seal);
            shelf.Publish(draft, name);
            return made;
        }
        finally
        {
            Discard(draft);
        }
    }

    /// <summary>Leaves word for the workers of a run, who have no queue of their own, that it is not wanted.</summary>
    public void MarkStopped(string runId) => Put(StopMark(runId));

    public bool IsStopped(string runId) => shelf.Has(HashOf(StopMark(runId)));

    /// <summary>Leaves a file by which other processes can tell these artifacts from any others.</summary>
    /// <returns>The mark. Its file has no hash for a name, so it is never listed or pruned.</returns>
    public string NewMark()
    {
        string mark = Guid.NewGuid().ToString("N");
        PutOneByte(NameOfMark(mark));
        return mark;
    }

    public bool HasMark(string mark) => Guid.TryParseExact(mark, "N", out _) && shelf.Has(NameOfMark(mark));

    /// <exception cref="IOException">Nothing can be stored.</exception>
    public void TryOutWriting() => PutOneByte(NameOfMark("probe"));

    public void Dispose() => (shelf as IDisposable)?.Dispose();

    private static string HashOf(ReadOnlySpan<byte> contents) => Convert.ToHexStringLower(SHA256.HashData(contents));

    private static byte[] StopMark(string runId) => Encoding.UTF8.GetBytes($"stopped {runId}");

    private static string NameOfMark(string mark) => $"mark-{mark}";

    private void PutOneByte(string name)
    {
        FileStream draft = NewDraft(shelf);
        try
        {
            // A full disk still has room for a file with nothing in it.
            draft.WriteByte((byte)'\n');
            shelf.Publish(draft, name);
        }
        finally
        {
            Discard(draft);
        }
    }

    private Stream? TryOpen(string hash)
    {
        Stream? stream = IsHash(hash) ? shelf.Open(hash) : null;
        if (stream is null || !ArtifactNames.Fits(hash, stream))
        {
            stream?.Dispose();
            return null;
        }

        stream.Position = 0;
        return stream;
    }
}
