using BatteryPlatform.Formats;

namespace BatteryPlatform.Tests.Support;

/// <summary>Input files straight from disk, for tests of one reader.</summary>
internal sealed class DiskFiles : IInputFiles
{
    public static FileRef At(string path) => new() { Path = path };

    public Stream Open(FileRef file) => File.OpenRead(file.Path!);

    public T Cached<T>(string key, Func<T> make) where T : ISized => make();
}
