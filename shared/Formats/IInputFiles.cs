namespace BatteryPlatform.Formats;

/// <summary>The contents of the files that a scenario names.</summary>
internal interface IInputFiles
{
    /// <summary>Opens a file as a stream that can seek.</summary>
    Stream Open(FileRef file);

    /// <summary>Makes something from files once, and keeps it while memory allows.</summary>
    /// <param name="key">Names everything that the result depends on. Its type is added.</param>
    /// <param name="make">Makes it.</param>
    T Cached<T>(string key, Func<T> make) where T : ISized;

    /// <summary>Makes something that takes long once, and keeps it on disk for later processes.</summary>
    T Stored<T>(string key, Func<T> make, Action<T, Stream> write, Func<Stream, T> read) => make();
}

/// <summary>Something that a cache can weigh.</summary>
internal interface ISized
{
    long Bytes { get; }
}

internal static class InputFilesExtensions
{
    /// <summary>Parses a file once.</summary>
    public static T Read<T>(this IInputFiles files, FileRef file, Func<Stream, T> parse, string variant = "")
        where T : ISized =>
        files.Cached($"{file.Sha256}/{file.Name}/{variant}", () => files.Parse(file, parse));

    /// <summary>Parses a file, and names it in any <see cref="InputException"/>.</summary>
    public static T Parse<T>(this IInputFiles files, FileRef file, Func<Stream, T> parse)
    {
        using Stream stream = files.Open(file);
        try
        {
            return parse(stream);
        }
        catch (InputException problem)
        {
            problem.File ??= file.Name;
            throw;
        }
    }
}
