using System.CommandLine;
using System.CommandLine.Parsing;
using System.Text.Json;
using System.Text.Json.Nodes;
using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Formats;

namespace BatteryPlatform.Cli.Commands;

/// <summary>battery runs summary.</summary>
internal static class SummaryCommand
{
    public static Command Build(ServerVerbs verbs)
    {
        var least = new Option<string[]>("--minimize")
        {
            Description = "A column that should be low. May be repeated.",
            HelpName = "COLUMN"
        };
        var most = new Option<string[]>("--maximize")
        {
            Description = "A column that should be high. May be repeated.",
            HelpName = "COLUMN"
        };
        var limit = new Option<int>("--limit")
        {
            Description = "How many points to list.",
            DefaultValueFactory = _ =>
            10
        };
        var json = new Option<bool>("--json") { Description = "Answers in JSON." };
        var command = new Command(
            "summary",
            "Shows a sweep's best points, its Pareto front and each axis's effect. Example: battery runs summary "
                + "last --minimize charge.duration_s")
        {
            least, most, limit, json,
        };
        return verbs.OnRun(command, async (call, run) =>
        {
            // The column that is named first ranks the best points.
            (string Name, string Value)[] goals = [.. call.Parsed.CommandResult.Children.OfType<OptionResult>()
                .Where(given => given.Option == least || given.Option == most)
                .SelectMany(given => given.Tokens.Select(token => (given.Option.Name.TrimStart('-'), token.Value)))];
            SweepSummary summary = await call.Client.SummaryAsync(run.Id,
                [.. goals, ("limit", $"{call.Parsed.GetValue(limit)}")], call.Cancel);
            if (call.Parsed.GetValue(json))
            {
                call.Shell.Out.WriteLine(JsonSerializer.Serialize(summary, ContractJson.Options));
                return;
            }

            Write(call.Shell.Out, summary, [.. goals.Select(goal => goal.Value)]);
        });
    }

    private static void Write(TextWriter output, SweepSummary summary, string[] goals)
    {
        void WritePoints(string title, JsonArray points)
        {
            List<JsonObject> rows = [.. points.Cast<JsonObject>()];
            output.WriteLine(Shell.Plain(title));
            IEnumerable<string> keys = rows.Take(1).SelectMany(row =>
                row.Select(cell => cell.Key).TakeWhile(key => key != "status"));
            Summary.WriteRows(output, [.. keys.Union(goals)], rows);
        }

        WritePoints($"The best of {summary.Counted:N0} points by {goals[0]}", summary.Best);
        if (goals.Length > 1)
        {
            WritePoints($"The Pareto front: {summary.Pareto.Count:N0} of its {summary.ParetoSize:N0} points",
                summary.Pareto);
        }

        foreach (AxisEffect effect in summary.Effects)
        {
            output.WriteLine(Shell.Plain(
                $"{effect.Key} explains {100 * effect.VarianceShare:0.0} % of the variance of {effect.Column}"));
            Summary.WriteTable(output,
            [
                [effect.Key, "mean", "min", "max"],
                .. effect.Levels.Select(level =>
                new[] { level.Label, Units.Number(level.Mean), Units.Number(level.Min), Units.Number(level.Max) }),
            ]);
        }
    }
}
