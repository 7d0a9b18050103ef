using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Formats.Logs.Runs;

namespace BatteryPlatform.Cli.Commands;

/// <summary>The logs in the files and folders that are named on the command line.</summary>
internal static class LogFiles
{
    /// <summary>A file in a folder that holds no log is left out with a note. One that is named is refused.</summary>
    public static LogRunSet Read(string[] paths, TableFile options, LogUse use)
    {
        (string Path, bool IsNamed)[] files =
            [.. paths.SelectMany(FilesOf).DistinctBy(file => Path.GetFullPath(file.Path))];
        bool namesDiffer = files.DistinctBy(file => Path.GetFileName(file.Path)).Count() == files.Length;
        var reader = new PartReader(options, use);
        List<string> others = [];
        foreach ((string path, bool isNamed) in files)
        {
            string name = namesDiffer ? Path.GetFileName(path) : path;
            try
            {
                UserFile.Read(path, stream =>
                {
                    reader.Add(stream, files.Length > 1 ? name : "");
                    return reader;
                });
            }
            catch (InputException other) when (!isNamed && (other.NothingFound || other.IsOtherKind))
            {
                others.Add(name);
            }
        }

        if (reader.IsEmpty)
        {
            throw new InputException("no file there holds a log. Inspect one alone to see why.") { File = paths[0] };
        }

        if (others.Count > 0)
        {
            reader.LeaveOut(others, "no log was found there. Inspect one alone to see why.");
        }

        try
        {
            return reader.Finish();
        }
        catch (InputException unknownRun)
        {
            unknownRun.File = paths[0];
            throw;
        }
    }

    private static IEnumerable<(string Path, bool IsNamed)> FilesOf(string path)
    {
        if (!Directory.Exists(path))
        {
            return [(path, true)];
        }

        // The default options pass over hidden files, and over those that may not be read.
        return new DirectoryInfo(path).EnumerateFiles("*", new EnumerationOptions())
            .Where(file => file.Length > 0 && !file.Name.StartsWith("~$", StringComparison.Ordinal))
            .Select(file => file.Name)
            .Order(NaturalOrder.Instance)
            .Select(name => (Path.Combine(path, name), false));
    }
}
