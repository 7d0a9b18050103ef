namespace BatteryPlatform.Hosting.Artifacts;

internal sealed record StoredFile(string Name, long Bytes, DateTimeOffset Written);

/// <summary>
/// Where artifacts lie. A file appears whole or not at all. Every failure is an <see cref="IOException"/>.
/// </summary>
internal interface IShelf
{
    /// <summary>The folder or the bucket, for messages.</summary>
    string Description { get; }

    /// <summary>A local folder from which <see cref="Publish"/> can take a file.</summary>
    string Drafts { get; }

    /// <returns>A stream that can seek, or null if there is no such file.</returns>
    Stream? Open(string name);

    bool Has(string name);

    void Publish(FileStream draft, string name, bool isDurable = true);

    IEnumerable<StoredFile> List();

    void Delete(IEnumerable<string> names);
}
