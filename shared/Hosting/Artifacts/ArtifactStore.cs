using System.Security.Cryptography;

namespace BatteryPlatform.Hosting.Artifacts;

/// <summary>An artifact is missing, or its contents no longer match its name.</summary>
internal sealed class ArtifactLostException(string hash) : IOException($"The stored file {hash} is missing or damaged.")
{
    public string Hash => hash;
}

/// <summary>
/// Immutable files in a folder, each named by the SHA-256 of its contents and written whole or not at all.
/// </summary>
internal sealed class ArtifactStore(string folder)
{
    public const long MaxUploadBytes = 16L << 30;

    public static bool IsHash(string? text) => text is { Length: 64 } && text.All(char.IsAsciiHexDigitLower);

    /// <summary>Checks the contents too, so that an upload or a recomputation replaces a damaged artifact.</summary>
    public bool Contains(string hash)
    {
        try
        {
            Open(hash).Dispose();
            return true;
        }
        catch (ArtifactLostException)
        {
            return false;
        }
    }

    /// <exception cref="ArtifactLostException">It is missing or damaged.</exception>
    public Stream Open(string hash)
    {
        if (!IsHash(hash) || !File.Exists(PathOf(hash)))
        {
            throw new ArtifactLostException(hash);
        }

        var stream =
            new FileStream(PathOf(hash), FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete, 1 << 16);
        if (Convert.ToHexStringLower(SHA256.HashData(stream)) != hash)
        {
            stream.Dispose();
            throw new ArtifactLostException(hash);
        }

        stream.Position = 0;
        return stream;
    }

    public string Put(ReadOnlySpan<byte> contents)
    {
        string hash = Convert.ToHexStringLower(SHA256.HashData(contents));
        using FileStream draft = NewDraft();
        try
        {
            draft.Write(contents);
            Publish(draft, hash);
            return hash;
        }
        finally
        {
            Discard(draft);
        }
    }

    /// <returns>False, with nothing stored, if the contents do not have that hash.</returns>
    public async Task<bool> PutAsync(string hash, Stream contents, CancellationToken cancel)
    {
        await using FileStream draft = NewDraft();
        try
        {
            await contents.CopyToAsync(draft, cancel);
            draft.Position = 0;
            if (Convert.ToHexStringLower(await SHA256.HashDataAsync(draft, cancel)) != hash)
            {
                return false;
            }

            Publish(draft, hash);
            return true;
        }
        finally
        {
            Discard(draft);
        }
    }

    private static void Discard(FileStream draft)
    {
        draft.Dispose();
        File.Delete(draft.Name);
    }

    private FileStream NewDraft() => new(
        Path.Combine(Directory.CreateDirectory(Path.Combine(folder, "drafts")).FullName, Guid.NewGuid().ToString("N")),
        FileMode.CreateNew,
        FileAccess.ReadWrite,
        FileShare.None,
        bufferSize: 0);

    private void Publish(FileStream draft, string hash)
    {
        draft.Flush(flushToDisk: true);
        draft.Dispose();
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(hash))!);
        File.Move(draft.Name, PathOf(hash), overwrite: true);
    }

    private string PathOf(string hash) => Path.Combine(folder, hash[..2], hash);
}
