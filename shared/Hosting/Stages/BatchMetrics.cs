using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using static BatteryPlatform.Hosting.Telemetry.Metrics;

namespace BatteryPlatform.Hosting.Stages;

/// <summary>Counts what a finished batch has done.</summary>
internal static class BatchMetrics
{
    /// <param name="stage">Its stage.</param>
    /// <param name="results">Its results.</param>
    /// <param name="reasons">The reason of each row that failed in a way of its own.</param>
    /// <param name="copied">The rows that another run has computed.</param>
    public static void Record(
        Stage stage, Table results, IReadOnlyDictionary<int, string> reasons, IReadOnlySet<int> copied)
    {
        int[] computed = [.. Enumerable.Range(0, results.Rows).Where(row => !copied.Contains(row))];
        (KeyValuePair<string, object?> service, KeyValuePair<string, object?> name) = (Tag("service", stage.Service),
            Tag("stage", stage.Name));
        Column statuses = results.Find(BatchResults.Status)!;
        IEnumerable<(PointStatus Status, string? Reason)> rows = computed
            .Select(row => (BatchResults.StatusOf(statuses.Number(row)), reasons.GetValueOrDefault(row)));
        foreach (((PointStatus status, string? reason), int count) in rows.CountBy(row => row))
        {
            Points.Add(stage.Service, count, name, Tag("status", ContractJson.Spell(status)));
            string usual = status == PointStatus.Infeasible ? "infeasible" : "input";
            Failures.Add(stage.Service, status == PointStatus.Ok ? 0 : count, name, Tag("reason", reason ?? usual));
        }

        foreach (double milliseconds in Known(BatchResults.SolveMs))
        {
            SolveTime.Record(milliseconds / 1000, service, name);
        }

        Iterations.Add(stage.Service, (long)Known("iterations").Sum(), name);
        Labels.Add(stage.Service, (long)Known("labels").Sum(), name);

        IEnumerable<double> Known(string column) => results.Find(column)?.Numbers is { } numbers
            ? computed.Select(row => numbers[row]).Where(double.IsFinite)
            : [];
    }
}
