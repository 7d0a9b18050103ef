namespace BatteryPlatform.Formats;

internal static class WholeFile
{
    /// <summary>The file appears whole or not at all, in a folder that is made if need be.</summary>
    public static void Write(string path, byte[] contents)
    {
        string draft = Path.Combine(Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!).FullName,
            $".{Guid.NewGuid():N}");
        try
        {
            File.WriteAllBytes(draft, contents);
            File.Move(draft, path, overwrite: true);
        }
        finally
        {
            File.Delete(draft);
        }
    }
}
