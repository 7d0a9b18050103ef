using System.CommandLine;
using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Formats;

namespace BatteryPlatform.Cli.Commands;

/// <summary>The commands that show and free the space that runs use.</summary>
internal static class DiskCommands
{
    public static Command Disk(ServerVerbs verbs) => verbs.Plain(
        new("disk", "Shows the space that each run uses. Example: battery runs disk"),
        async call =>
        {
            DiskUse use = await call.Client.DiskAsync(call.Cancel);
            Summary.WriteTable(call.Shell.Out,
            [
                ["id", "needs", "its own", "name"],
                .. use.Runs.Select(run =>
                new[] { run.Id, Units.Bytes(run.Bytes), Units.Bytes(run.OwnBytes), run.Name }),
            ]);
            call.Shell.Out.WriteLine(
                $"{Units.Bytes(use.TotalBytes)} in all, of which no run needs {Units.Bytes(use.UnusedBytes)}.");
        });

    public static Command Delete(ServerVerbs verbs) => verbs.OnRun(
        new("delete", "Removes a run, and what no other run needs. Example: battery runs delete last"),
        async (call, run) => Report(call, await call.Client.DeleteAsync(run.Id, call.Cancel)));

    public static Command Prune(ServerVerbs verbs)
    {
        var keep = new Option<int?>("--keep") { Description = "Removes all but this many newest runs." };
        var days =
            new Option<int?>("--older-than-days") { Description = "Removes only runs that are older than this." };
        return verbs.Plain(
            new("prune", "Removes old runs if asked to, and what no run needs. Example: battery runs prune --keep "
                + "10") { keep, days },
            async call =>
            {
                (string, string)[] rules = [("keep", $"{call.Parsed.GetValue(keep)}"),
                    ("older_than_days", $"{call.Parsed.GetValue(days)}")];
                Report(call, await call.Client.PruneAsync(rules.Where(rule => rule.Item2.Length > 0), call.Cancel));
            });
    }

    private static void Report(Call call, Freed freed) => call.Shell.Out.WriteLine(
        $"Removed {freed.Runs.Count:N0} {(freed.Runs.Count == 1 ? "run" : "runs")}, and freed "
            + $"{Units.Bytes(freed.Bytes)}.");
}
