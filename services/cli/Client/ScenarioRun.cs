using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Hosting.Artifacts;

namespace BatteryPlatform.Cli.Client;

/// <summary>Submits a scenario with its files, follows it, and fetches its results. Every verb ends here.</summary>
/// <param name="shell">The terminal.</param>
/// <param name="submission">The scenario, without its files.</param>
/// <param name="source">The file that it came from, or null if it was made from flags.</param>
internal sealed class ScenarioRun(Shell shell, Submission submission, string? source)
{
    /// <summary>The files to write, or none for all.</summary>
    public string[] OnlyFiles { get; init; } = [];

    public static async Task SummariseAsync(Shell shell, PlatformClient client, RunStatus run, CancellationToken cancel)
    {
        Summary.Write(shell.Out, run, await client.RowsAsync(run.Id, Summary.SweepRows, cancel));
        List<string> files = await client.FilesAsync(run.Id, cancel);
        foreach ((string table, string[] columns) in Summary.Details.Where(pair => files.Contains($"{pair.Key}.csv")))
        {
            Summary.WriteRows(shell.Out, columns, await client.TableAsync(run.Id, table, cancel));
        }
    }

    public async Task<int> RunAsync(string? server, string? outDir, bool dry, CancellationToken cancel)
    {
        Task<PlatformClient> connecting =
            Task.Run(() => PlatformClient.ConnectAsync(server, shell.Settings, cancel), cancel);
        string folder = outDir ?? Path.Combine("out", Path.GetFileNameWithoutExtension(submission.FileName));
        var output = new OutputFolder(folder, OnlyFiles);

        // This reading only finds the files. The coordinator reads it again, and reports every mistake at once.
        var files = new LocalFiles(
            Path.GetDirectoryName(source) ?? Environment.CurrentDirectory,
            path => submission.Set.Any(change => change.Replace('\\', '/').Contains(path, StringComparison.Ordinal)),
            shell.Settings.Home);
        bool readable = ScenarioReader.Read(submission, files, readsData: false).Plan is not null;
        await using PlatformClient client = await connecting;
        output.Prepare(files.Named.Values.Select(file => file.Path).Append(source).OfType<string>());
        if (readable && outDir is not null && !dry)
        {
            output.Create();
        }

        Submission whole = await UploadAsync(client, files, output, cancel);
        if (dry)
        {
            Summary.Write(shell.Out, await client.SizeAsync(whole, cancel));
            return Exit.Ok;
        }

        var follower = new RunFollower(shell, client);
        RunStatus run = await SubmitAsync(client, whole, () => UploadAsync(client, files, output, cancel), cancel);
        run = await follower.FollowAsync(run, cancel);
        run = await follower.ExportAsync(run, output, cancel);
        await SummariseAsync(shell, client, run, cancel);
        string plots = output.Takes("report.html") ? " Open report.html there for plots." : "";
        shell.Out.WriteLine($"Run {run.Id} is in {output}.{plots}");
        return run is { State: RunState.Completed, Infeasible: 0, Failed: 0 } ? Exit.Ok : Exit.NotAllOk;
    }

    /// <summary>A file that the server had a moment ago may have gone with somebody's deleted run.</summary>
    private async Task<RunStatus> SubmitAsync(
        PlatformClient client, Submission whole, Func<Task> upload, CancellationToken cancel)
    {
        try
        {
            return await client.SubmitAsync(whole, shell.Settings["TRACEPARENT"], cancel);
        }
        catch (CommandException refusal) when (refusal.Message.Contains(UploadedFiles.NotUploaded))
        {
            await upload();
            return await client.SubmitAsync(whole, shell.Settings["TRACEPARENT"], cancel);
        }
    }

    private async Task<Submission> UploadAsync(
        PlatformClient client, LocalFiles files, OutputFolder output, CancellationToken cancel)
    {
        foreach (FileRef file in files.Named.Values.Where(file => file.Sha256 is not null)
            .DistinctBy(file => file.Sha256))
        {
            await client.UploadAsync(file, cancel);
        }

        // The exported scenario.yaml runs again from where it is written, so its paths lead from there.
        Dictionary<string, FileRef> sent = files.Named.ToDictionary(
            named => named.Key,
            named => named.Value with
            {
                Path = named.Value.Path is { } path
                    ? Path.GetRelativePath(output.FullPath, path).Replace('\\', '/')
                    : null,
            });
        return submission with { Files = sent };
    }
}
