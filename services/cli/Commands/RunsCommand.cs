using System.CommandLine;
using BatteryPlatform.Cli.Client;
using BatteryPlatform.Cli.Terminal;

namespace BatteryPlatform.Cli.Commands;

internal static class RunsCommand
{
    public static Command Build(Shell shell)
    {
        Option<string> server = RunOptions.Server();
        server.Recursive = true;
        var id = new Argument<string>("RUN") { Description = "A run's id, or last." };
        var limit = new Option<int>("--limit") { Description = "How many to list.", DefaultValueFactory = _ => 20 };
        Option<string> outDir = RunOptions.Out();

        Command Verb(Command verb, Func<PlatformClient, ParseResult, CancellationToken, Task> act)
        {
            verb.SetAction(async (parsed, cancel) =>
            {
                await using PlatformClient client =
                    await PlatformClient.ConnectAsync(parsed.GetValue(server), shell.Settings, cancel);
                await act(client, parsed, cancel);
            });
            return verb;
        }

        Command OnRun(Command verb, Func<PlatformClient, RunStatus, ParseResult, CancellationToken, Task> act) =>
            Verb(verb, async (client, parsed, cancel) =>
                await act(client, await FindAsync(client, parsed.GetRequiredValue(id), cancel), parsed, cancel));

        async Task ListAsync(PlatformClient client, ParseResult parsed, CancellationToken cancel) =>
            List(shell, await client.ListAsync(parsed.GetValue(limit), cancel));

        Task ShowAsync(PlatformClient client, RunStatus run, ParseResult parsed, CancellationToken cancel) =>
            DescribeAsync(shell, client, run, cancel);

        async Task CancelAsync(PlatformClient client, RunStatus run, ParseResult parsed, CancellationToken cancel)
        {
            run = await client.CancelAsync(run.Id, cancel);
            shell.Out.WriteLine($"Run {run.Id} is {ContractJson.Spell(run.State)}.");
        }

        async Task ExportAsync(PlatformClient client, RunStatus run, ParseResult parsed, CancellationToken cancel)
        {
            var output = new OutputFolder(parsed.GetValue(outDir) ?? Path.Combine("out", run.Id));
            await output.ExportAsync(client, run.Id, cancel);
            shell.Out.WriteLine($"Run {run.Id} is in {output}.");
        }

        return new Command("runs", "Lists, shows, cancels and exports runs. Example: battery runs show last")
        {
            server,
            Verb(new("list", "Lists the newest runs.") { limit }, ListAsync),
            OnRun(new("show", "Shows a run's progress and results.") { id }, ShowAsync),
            OnRun(new("cancel", "Stops a run. What it has finished is kept.") { id }, CancelAsync),
            OnRun(new("export", "Writes a run's files, as far as it has come.") { id, outDir }, ExportAsync),
        };
    }

    private static async Task<RunStatus> FindAsync(PlatformClient client, string id, CancellationToken cancel) =>
        id == "last"
            ? (await client.ListAsync(1, cancel)).FirstOrDefault() ?? throw new CommandException("There is no run yet.")
            : await client.StatusAsync(id, cancel);

    private static void List(Shell shell, List<RunStatus> runs) => Summary.WriteTable(shell.Out,
    [
        ["id", "state", "points", "not ok", "took", "name"],
        .. runs.Select(run => new[]
        {
            run.Id,
            ContractJson.Spell(run.State),
            $"{run.Points:N0}",
            $"{run.Infeasible + run.Failed:N0}",
            run.Finished is { } end ? Units.Duration((end - run.Created).TotalSeconds) : "",
            run.Name,
        }),
    ]);

    private static async Task DescribeAsync(Shell shell, PlatformClient client, RunStatus run, CancellationToken cancel)
    {
        shell.Out.WriteLine($"Run {run.Id}, submitted {run.Created:u}, trace {run.TraceId}");
        Summary.WriteTable(shell.Out,
        [
            ["stage", "computations", "done", "reused", ""],
            .. run.Stages.Select(stage => new[]
            {
                stage.Name, $"{stage.Computations:N0}", $"{stage.Done:N0}", $"{stage.Reused:N0}",
                stage.Waiting ? $"waiting for {stage.Service}" : "",
            }),
        ]);
        await ScenarioRun.SummariseAsync(shell, client, run, cancel);
    }
}
