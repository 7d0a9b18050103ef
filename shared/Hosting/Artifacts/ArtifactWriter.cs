namespace BatteryPlatform.Hosting.Artifacts;

/// <summary>An artifact that is written piece by piece, and so never lies in memory as a whole.</summary>
/// <param name="shelf">The store.</param>
/// <param name="isTransient">It soon goes again, and can be made again after a power cut.</param>
internal sealed class ArtifactWriter(IShelf shelf, bool isTransient) : IDisposable
{
    private const int BufferBytes = 1 << 18;

    private FileStream? _draft;

    public long Length => _draft?.Position ?? 0;

    public BinaryWriter Writer => field ??= new BinaryWriter(_draft = ArtifactStore.NewDraft(shelf, BufferBytes));

    /// <returns>Its name.</returns>
    public string Publish()
    {
        Writer.BaseStream.Position = 0;
        string name = ArtifactNames.Of(Writer.BaseStream, isTransient);
        shelf.Publish(_draft!, name, isDurable: !isTransient);
        return name;
    }

    public void Dispose()
    {
        if (_draft is not null)
        {
            ArtifactStore.Discard(_draft);
        }
    }
}
