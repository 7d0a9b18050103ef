using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Formats.Sweeps;

namespace BatteryPlatform.Cli.Client;

/// <summary>The folder that receives a run's files.</summary>
/// <param name="path">The folder.</param>
/// <param name="only">The files that it takes, or none for all.</param>
internal sealed class OutputFolder(string path, string[] only)
{
    /// <summary>
    /// Lists the files that the last export wrote, so that the next can tell them from the user's own.
    /// </summary>
    private const string Ledger = ".battery-files";

    public string FullPath => Path.GetFullPath(path);

    public override string ToString() => path;

    public bool Takes(string name) => only.Length == 0 || only.Contains(name);

    /// <summary>
    /// Refuses a folder that cannot be written, or in which an export could overwrite one of the run's inputs.
    /// </summary>
    public void Prepare(IEnumerable<string> inputs)
    {
        if (Array.Find(only, name => !IsExportName(name) && name is not ("report.html" or "trace.json")) is { } unknown)
        {
            throw new CommandException($"--files names {unknown}, which no run writes. Try results.parquet.");
        }

        string[] ours = Written();
        if (inputs.FirstOrDefault(input => Path.GetDirectoryName(input) == FullPath.TrimEnd(Path.DirectorySeparatorChar)
            && IsExportName(Path.GetFileName(input)) && !ours.Contains(Path.GetFileName(input))) is { } clash)
        {
            throw new CommandException($"Writing to {path} could overwrite the input {clash}. Choose another --out.");
        }

        if (File.Exists(FullPath))
        {
            throw new CommandException($"--out is {path}, which is a file. Name a folder.");
        }
    }

    public void Create()
    {
        try
        {
            Directory.CreateDirectory(FullPath);
            File.AppendAllText(Path.Combine(FullPath, Ledger), "");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new CommandException($"Cannot write to {path}: {error.Message}");
        }
    }

    /// <summary>Each file appears whole. Those of an earlier run go, so that none is taken for this run's.</summary>
    public async Task ExportAsync(PlatformClient client, string runId, CancellationToken cancel)
    {
        Create();
        List<string> all = [.. (await client.FilesAsync(runId, cancel)).Select(name => Path.GetFileName(name))];
        if (only.Except(all).FirstOrDefault() is { } lacking)
        {
            throw new CommandException($"Run {runId} has no file {lacking}. It is stored, and battery runs export "
                + $"writes any of {string.Join(", ", all)}.");
        }

        List<string> names = all.FindAll(Takes);
        await Task.WhenAll(names.Select(async name =>
        {
            string draft = Path.Combine(FullPath, $".{name}.{Environment.ProcessId}.part");
            try
            {
                await using (var target = new FileStream(
                    draft, FileMode.Create, FileAccess.Write, FileShare.None, bufferSize: 0))
                {
                    await client.DownloadAsync(runId, name, target, cancel);
                }

                File.Move(draft, Path.Combine(FullPath, name), overwrite: true);
            }
            finally
            {
                File.Delete(draft);
            }
        }));
        foreach (string stale in Written().Except(names).Where(name => IsTable(name) || all.Contains(name)))
        {
            File.Delete(Path.Combine(FullPath, Path.GetFileName(stale)));
        }

        await File.WriteAllLinesAsync(Path.Combine(FullPath, Ledger), names, cancel);
    }

    private static bool IsTable(string name) => Path.GetExtension(name) is ".csv" or ".parquet" or ".geojson" or ".gpx";

    private static bool IsExportName(string name) =>
        name is "scenario.yaml" or "cell.json" or "vehicle.json" or "estimator.json" or "estimator.onnx"
            or "results.csv" or "results.parquet"
        || (IsTable(name) && Stage.Find(name.Split('.', '-')[0]) is not null);

    private string[] Written() =>
        Path.Combine(FullPath, Ledger) is var ledger && File.Exists(ledger) ? File.ReadAllLines(ledger) : [];
}
