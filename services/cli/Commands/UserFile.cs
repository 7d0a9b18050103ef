using BatteryPlatform.Cli.Client;
using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Scenarios;

namespace BatteryPlatform.Cli.Commands;

/// <summary>A file that is named on the command line.</summary>
internal static class UserFile
{
    public static string New(string path) =>
        Path.Exists(path) ? throw new CommandException($"{path} exists already. Name a new file.") : path;

    /// <summary>A scenario that holds the cell or vehicle of a name or a file.</summary>
    public static Scenario Definition(string key, string name)
    {
        string stage = key == "cell" ? "charge: {}" : "drive: {dataset_hours: 1}";
        var submission = new Submission
        {
            Text = $"{{{key}: '{name.Replace("'", "''")}', {stage}}}",
            FileName = key.ToUpperInvariant()
        };
        var (plan, problems) = ScenarioReader.Read(submission,
            new LocalFiles(Environment.CurrentDirectory, _ => false));
        return plan?.Base ?? throw new CommandException(string.Join('\n', problems));
    }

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
