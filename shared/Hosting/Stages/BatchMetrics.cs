using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using static BatteryPlatform.Hosting.Telemetry.Metrics;

namespace BatteryPlatform.Hosting.Stages;

/// <summary>Counts what a finished batch has done.</summary>
internal static class BatchMetrics
{
    public const string Bug = "bug";
    public const string TimeLimit = "time-limit";
    public const string LostWorkers = "lost-workers";

    public static void StartCounting(string service, string stage)
    {
        foreach (string reason in (string[])[Bug, TimeLimit, LostWorkers])
        {
            Failures.Add(service, 0, Tag("stage", stage), Tag("reason", reason));
        }
    }

    /// <param name="stage">Its stage.</param>
    /// <param name="results">Its results.</param>
    /// <param name="reasons">The reason of each row that failed in a way of its own.</param>
    /// <param name="copied">The rows that another run has computed.</param>
    public static void Record(
        Stage stage, Table results, IReadOnlyDictionary<int, string> reasons, IReadOnlySet<int> copied)
    {
        KeyValuePair<string, object?> service = Tag("service", stage.Service);
        KeyValuePair<string, object?> name = Tag("stage", stage.Name);
        Column statuses = results.Find(BatchResults.Status)!;
        (PointStatus Status, string? Reason)[] notOk = [.. Known(BatchResults.Status)
            .Select(row => (BatchResults.StatusOf(statuses.Number(row.Row)), reasons.GetValueOrDefault(row.Row)))];
        int ok = results.Rows - copied.Count - notOk.Length;
        Points.Add(stage.Service, ok, name, Tag("status", ContractJson.Spell(PointStatus.Ok)));
        foreach (((PointStatus status, string? reason), int count) in notOk.CountBy(row => row))
        {
            string usual = status == PointStatus.Infeasible ? "infeasible" : "input";
            Points.Add(stage.Service, count, name, Tag("status", ContractJson.Spell(status)));
            Failures.Add(stage.Service, count, name, Tag("reason", reason ?? usual));
        }

        if (SolveTime.Enabled)
        {
            foreach ((_, double milliseconds) in Known(BatchResults.SolveMs))
            {
                SolveTime.Record(milliseconds / 1000, service, name);
            }
        }

        Iterations.Add(stage.Service, (long)Known("iterations").Sum(row => row.Value), name);
        Labels.Add(stage.Service, (long)Known("labels").Sum(row => row.Value), name);

        IEnumerable<(int Row, double Value)> Known(string column) => (results.Find(column)?.Numbers ?? []).Index()
            .Where(row => double.IsFinite(row.Item) && !copied.Contains(row.Index));
    }
}
