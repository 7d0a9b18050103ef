using System.CommandLine;
using BatteryPlatform.Cli.Terminal;

namespace BatteryPlatform.Cli.Commands;

/// <summary>Works on live vehicles.</summary>
internal static class FleetCommand
{
    private static readonly string[] Files = ["history.parquet", "history.csv", "load.csv"];

    public static Command Build(Shell shell)
    {
        var id = new Argument<string>("ID") { Description = "A live vehicle." };
        var folder = new Option<string>("--out") { Description = "A folder. Default: out/ID.", HelpName = "DIR" };
        var from = new Option<string>("--from") { Description = "Unix seconds or ISO 8601.", HelpName = "TIME" };
        var to = new Option<string>("--to") { Description = "The same for the end.", HelpName = "TIME" };
        var export = new Command(
            "export", "Writes a vehicle's history, and its use as a load. Example: battery fleet export car-1")
        {
            id, folder, from, to,
        };
        new ServerVerbs(shell).Plain(export, async call =>
        {
            string vehicle = (await call.Client.VehicleAsync(call.Parsed.GetRequiredValue(id), call.Cancel)).Vehicle;
            string output = call.Parsed.GetValue(folder) ?? Path.Combine("out", vehicle.Replace(':', '_'));
            (string, string)[] period =
                [("from", call.Parsed.GetValue(from) ?? ""), ("to", call.Parsed.GetValue(to) ?? "")];
            string gaps = await DescribeGapsAsync(call, vehicle, period);
            await ExportAsync(call, vehicle, period, output);
            shell.Out.WriteLine($"{string.Join(", ", Files)} are in {output}.{gaps}");
        });
        return new Command("fleet", "Works on live vehicles. Example: battery fleet export car-1") { export };
    }

    private static async Task<string> DescribeGapsAsync(Call call, string vehicle, (string, string)[] period)
    {
        // A step of any length leaves the rows on both sides of each gap.
        IReadOnlyList<HistoryEntry> rows =
            (await call.Client.HistoryAsync(vehicle, [.. period, ("step_s", "1e9")], call.Cancel)).Rows;
        if (rows.Count == 0)
        {
            throw new CommandException($"{vehicle} has no history in that time.");
        }

        double[] gapsS = [.. rows.Zip(rows.Skip(1)).Where(pair => pair.Second.FollowsGap)
            .Select(pair => pair.Second.Time - pair.First.Time)];
        double share = gapsS.Sum() / (rows[^1].Time - rows[0].Time);
        return gapsS.Length == 0
            ? ""
            : $"\n{100 * share:F0} % of the time lies in gaps ({gapsS.Length:N0}), "
                + "where the load rests. If the current goes on there, raise the vehicle's max_gap_s.";
    }

    /// <summary>No file is overwritten, since its history may be gone from the server.</summary>
    private static async Task ExportAsync(Call call, string vehicle, (string, string)[] period, string folder)
    {
        string[] paths = [.. Files.Select(name => UserFile.New(Path.Combine(folder, name)))];
        Directory.CreateDirectory(folder);
        foreach (string path in paths)
        {
            string draft = $"{path}.{Environment.ProcessId}.part";
            try
            {
                await using (FileStream target = File.Create(draft))
                {
                    await call.Client.DownloadUseAsync(vehicle, Path.GetFileName(path), period, target, call.Cancel);
                }

                File.Move(draft, path);
            }
            finally
            {
                File.Delete(draft);
            }
        }
    }
}
