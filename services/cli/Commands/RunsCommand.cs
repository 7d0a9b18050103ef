using System.CommandLine;
using BatteryPlatform.Cli.Client;
using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Formats;

namespace BatteryPlatform.Cli.Commands;

internal static class RunsCommand
{
    public static Command Build(Shell shell)
    {
        var verbs = new ServerVerbs(shell);
        var limit = new Option<int>("--limit") { Description = "How many to list.", DefaultValueFactory = _ => 20 };
        Option<string> outDir = RunOptions.Out();
        Option<string[]> files = RunOptions.Files();
        return new Command("runs", "Works on stored runs. Example: battery runs show last")
        {
            verbs.Plain(
                new("list", "Lists the newest runs. Example: battery runs list --limit 5") { limit },
                call => ListAsync(call, call.Parsed.GetValue(limit))),
            verbs.OnRun(new("show", "Shows a run's progress and results. Example: battery runs show last"), ShowAsync),
            verbs.OnRun(new("cancel", "Stops a run, and keeps what it has finished. Example: battery runs cancel last"),
                CancelAsync),
            verbs.OnRun(
                new("export", "Writes a run's files, as far as it has come. Example: battery runs export last --out "
                    + "results") { outDir, files },
                (call, run) => ExportAsync(call, run, call.Parsed.GetValue(outDir), call.Parsed.GetValue(files) ?? [])),
            SummaryCommand.Build(verbs),
            DiskCommands.Disk(verbs),
            DiskCommands.Delete(verbs),
            DiskCommands.Prune(verbs),
        };
    }

    private static async Task ListAsync(Call call, int limit) => Summary.WriteTable(call.Shell.Out,
    [
        ["id", "state", "points", "not ok", "took", "owner", "name"],
        .. (await call.Client.ListAsync(limit, call.Cancel)).Select(run => new[]
        {
            run.Id,
            ContractJson.Spell(run.State),
            $"{run.Points:N0}",
            $"{run.Infeasible + run.Failed:N0}",
            run.Finished is { } end ? Units.Duration((end - run.Created).TotalSeconds) : "",
            run.Owner ?? "",
            run.Name,
        }),
    ]);

    private static async Task ShowAsync(Call call, RunStatus run)
    {
        string by = run.Owner is null ? "" : $" by {run.Owner}";
        call.Shell.Out.WriteLine($"Run {run.Id}, submitted {run.Created:u}{by}, trace {run.TraceId}");
        Summary.WriteTable(call.Shell.Out,
        [
            ["stage", "computations", "done", "reused", ""],
            .. run.Stages.Select(stage => new[]
            {
                stage.Name, $"{stage.Computations:N0}", $"{stage.Done:N0}", $"{stage.Reused:N0}",
                stage.Waiting ? $"waiting for {stage.Service}" : "",
            }),
        ]);
        await ScenarioRun.SummariseAsync(call.Shell, call.Client, run, call.Cancel);
    }

    private static async Task CancelAsync(Call call, RunStatus run)
    {
        run = await call.Client.CancelAsync(run.Id, call.Cancel);
        call.Shell.Out.WriteLine($"Run {run.Id} is {ContractJson.Spell(run.State)}.");
    }

    private static async Task ExportAsync(Call call, RunStatus run, string? folder, string[] files)
    {
        var output = new OutputFolder(folder ?? Path.Combine("out", run.Id), files);
        await new RunFollower(call.Shell, call.Client).ExportAsync(run, output, call.Cancel);
        call.Shell.Out.WriteLine($"Run {run.Id} is in {output}.");
    }
}
