namespace BatteryPlatform.Hosting.Artifacts;

/// <summary>Artifacts in a folder, which several machines may share.</summary>
internal sealed class FolderShelf(string folder) : IShelf
{
    private const int DraftNameLength = 32;

    public string Description => Path.GetFullPath(folder);

    public string Drafts => Directory.CreateDirectory(Path.Combine(folder, "drafts")).FullName;

    public Stream? Open(string name)
    {
        try
        {
            return new FileStream(PathOf(name), FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete,
                1 << 16);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
    }

    public bool Has(string name) => File.Exists(PathOf(name));

    public void Publish(FileStream draft, string name, bool isDurable = true)
    {
        draft.Flush(flushToDisk: isDurable);
        draft.Dispose();
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name))!);
        File.Move(draft.Name, PathOf(name), overwrite: true);
    }

    /// <summary>Drafts that a killed process has left are listed too, under their names of 32 digits.</summary>
    public IEnumerable<StoredFile> List() => !Directory.Exists(folder) ? [] : new DirectoryInfo(folder)
        .EnumerateDirectories().SelectMany(part => part.EnumerateFiles())
        .Where(file => file.Name.All(char.IsAsciiHexDigitLower) && file.Name.Length is DraftNameLength or 64
            && file.FullName == Path.GetFullPath(PathOf(file.Name)) && file.Exists)
        .Select(file => new StoredFile(file.Name, file.Length, file.LastWriteTimeUtc));

    public void Delete(IEnumerable<string> names) => names.ToList().ForEach(name => File.Delete(PathOf(name)));

    private string PathOf(string name)
    {
        if (ArtifactStore.IsHash(name))
        {
            return Path.Combine(folder, name[..2], name);
        }

        return name.Length == DraftNameLength ? Path.Combine(folder, "drafts", name) : Path.Combine(folder, name);
    }
}
