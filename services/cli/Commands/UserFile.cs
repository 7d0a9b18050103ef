using BatteryPlatform.Formats;

namespace BatteryPlatform.Cli.Commands;

/// <summary>A file that is named on the command line.</summary>
internal static class UserFile
{
    /// <exception cref="InputException">It cannot be opened or parsed.</exception>
    public static T Read<T>(string path, Func<Stream, T> parse)
    {
        try
        {
            using FileStream file = File.Exists(path)
                ? File.OpenRead(path)
                : throw new InputException(
                    Directory.Exists(path) ? "this is a folder. Name a file." : "there is no such file.");
            if (file.CanSeek)
            {
                return parse(file);
            }

            using var piped = new MemoryStream();
            file.CopyTo(piped);
            piped.Position = 0;
            return parse(piped);
        }
        catch (InputException unreadable)
        {
            unreadable.File ??= path;
            throw;
        }
        catch (UnauthorizedAccessException)
        {
            throw new InputException("you may not read this file.") { File = path };
        }
    }
}
