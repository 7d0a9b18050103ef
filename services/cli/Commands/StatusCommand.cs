using System.CommandLine;
using System.Text.Json;
using BatteryPlatform.Cli.Client;
using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Hosting;

namespace BatteryPlatform.Cli.Commands;

internal static class StatusCommand
{
    public static Command Build(Shell shell)
    {
        var server = new Option<string>("--server")
        {
            Description = $"A gateway. Default: {Settings.GatewayUrl}.",
            HelpName = "URL"
        };
        var json = new Option<bool>("--json") { Description = "Answers in JSON." };
        var command = new Command("status",
            "Shows a server's services, backlog and throughput. Example: battery status") { server, json };
        command.SetAction(async (parsed, cancel) =>
        {
            await using PlatformClient client = await PlatformClient.ConnectAsync(parsed.GetValue(server)
                ?? Settings.GatewayUrl, shell.Settings, cancel);
            PlatformStatus status = await client.PlatformAsync(cancel);
            string[] names = [.. Stage.All.Select(stage => stage.Service).Distinct().Prepend("coordinator")];
            if (parsed.GetValue(json))
            {
                shell.Out.WriteLine(JsonSerializer.Serialize(status, ContractJson.Options));
            }
            else
            {
                Write(shell.Out, status, names);
            }

            return names.All(name => status.Services.Any(copy => copy.Service == name && copy.Ready))
                ? Exit.Ok
                : Exit.NotAllOk;
        });
        return command;
    }

    private static void Write(TextWriter output, PlatformStatus status, string[] names)
    {
        static string Rate(double perS) => perS > 0 ? Units.Number(perS) : "";
        Summary.WriteTable(output,
        [
            ["service", "ready", "cores", "points/s", "cell-steps/s", "samples/s"],
            .. names.GroupJoin(status.Services, name => name, copy => copy.Service, (name, copies) => new[]
            {
                name, $"{copies.Count(copy => copy.Ready)} of {copies.Count()}", $"{copies.Sum(copy => copy.Cores)}",
                Rate(copies.Sum(copy => copy.PointsPerS)), Rate(copies.Sum(copy => copy.CellStepsPerS)),
                    Rate(copies.Sum(copy => copy.SamplesPerS)),
            }),
        ]);
        foreach (ServiceAlive copy in status.Services.Where(copy => !copy.Ready))
        {
            string cause = copy.Problem is null ? "." : $", for its {copy.Problem}";
            output.WriteLine($"{copy.Service} on {copy.Instance} is not ready{cause}");
        }

        output.WriteLine($"Running runs: {status.RunningRuns}");
        if (status.Backlog.Count > 0)
        {
            Summary.WriteTable(output,
            [
                ["stage", "left", "batches taken", "queued"],
                .. status.Backlog.Select(stage => new[] { stage.Stage, $"{stage.Computations:N0}",
                $"{stage.TakenBatches}", $"{stage.QueuedBatches}" }),
            ]);
        }

        FleetSummary.Write(output, [.. status.Services.Select(copy => copy.Fleet).OfType<FleetStatus>()]);
    }
}
