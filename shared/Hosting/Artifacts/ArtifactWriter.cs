using System.Security.Cryptography;

namespace BatteryPlatform.Hosting.Artifacts;

/// <summary>An artifact that is written piece by piece, and so never lies in memory as a whole.</summary>
internal sealed class ArtifactWriter(IShelf shelf) : IDisposable
{
    private const int BufferBytes = 1 << 16;

    private FileStream? _draft;

    public long Length => _draft?.Position ?? 0;

    public BinaryWriter Writer => field ??= new BinaryWriter(_draft = ArtifactStore.NewDraft(shelf, BufferBytes));

    /// <param name="isDurable">False for what soon goes again, and can be made again after a power cut.</param>
    /// <returns>Its hash.</returns>
    public string Publish(bool isDurable)
    {
        Writer.BaseStream.Position = 0;
        string hash = Convert.ToHexStringLower(SHA256.HashData(Writer.BaseStream));
        shelf.Publish(_draft!, hash, isDurable);
        return hash;
    }

    public void Dispose()
    {
        if (_draft is not null)
        {
            ArtifactStore.Discard(_draft);
        }
    }
}
