using System.Text.Json.Nodes;
using BatteryPlatform.Formats;

namespace BatteryPlatform.Cli.Terminal;

/// <summary>A run's main results in a few lines. The files hold the rest.</summary>
internal static class Summary
{
    public const int SweepRows = 20;

    /// <summary>The short tables that are shown in full for a run of one point, and their columns.</summary>
    public static readonly Dictionary<string, string[]> Details = new()
    {
        ["fit-files"] = ["name", "use", "rmse_mv", "max_error_mv", "initial_soc"],
        ["drive-calibration"] = ["name", "measured_wh", "fitted_wh", "left_out_wh", "left_out_error_pct"],
        ["route-flights"] = ["name", "measured_wh", "left_out_wh", "left_out_error_pct"],
        ["train-runs"] = ["name", "use", "soc_rmse_pct", "soc_max_error_pct", "ree_pct"],
        ["fit-ageing"] = ["cell", "rmse_pct", "left_out_rmse_pct"],
    };

    /// <summary>What is shown of one point. A sweep's table shows the first two of each stage that it has.</summary>
    private static readonly Dictionary<string, string[]> Headlines = new()
    {
        ["fit"] =
        [
            "voltage_rmse_mv", "validation_rmse_mv", "capacity_ah", "temperature_rmse_c", "ageing_rmse_pct",
            "ageing_left_out_rmse_pct",
        ],
        ["route"] = ["objective", "charge_stops", "duration_s", "distance_m", "ascent_m", "repetitions", "path",
            "optimality"],
        ["drive"] = ["duration_s", "energy_wh", "distance_m", "recuperated_wh", "max_power_w", "objective_s"],
        ["charge"] = ["duration_s", "final_soc", "energy_wh", "max_battery_c", "final_cabin_c", "stop_reason"],
        ["simulate"] = ["years", "final_soc", "duration_s", "min_soc", "min_voltage_v", "max_temperature_c"],
        ["train"] = ["soc_rmse_pct", "soc_max_error_pct", "training_rmse_pct", "data", "split"],
        ["estimate"] = ["soc_rmse_pct", "soc_max_error_pct", "final_soc", "capacity_ah", "method"],
    };

    public static void Write(TextWriter output, RunStatus run, IReadOnlyList<JsonObject> rows)
    {
        string outcome = run.State != RunState.Completed ? ContractJson.Spell(run.State)
            : run.Points == 1 ? rows[0]["status"]!.ToString()
            : $"{run.Points:N0} points, {run.Points - run.Infeasible - run.Failed:N0} ok"
                + (run.Infeasible > 0 ? $", {run.Infeasible:N0} infeasible" : "")
                + (run.Failed > 0 ? $", {run.Failed:N0} failed" : "");
        output.WriteLine(Shell.Plain($"{run.Name}: {outcome}{(run.Error is null ? "" : $". {run.Error}")}"));
        if (run.Points == 1)
        {
            WritePoint(output, run, rows[0]);
        }
        else
        {
            WriteSweep(output, run, rows);
        }

        IEnumerable<string> notes = rows.SelectMany(row => row)
            .Where(cell => cell.Value is not null
                && (cell.Key == "error" || cell.Key.EndsWith(".warning", StringComparison.Ordinal)))
            .Select(cell => $"  {(cell.Key == "error" ? "" : "Warning: ")}{cell.Value}");
        foreach (string note in notes.Distinct().Take(5))
        {
            output.WriteLine(Shell.Plain(note));
        }
    }

    public static void Write(TextWriter output, RunSize size)
    {
        output.WriteLine($"{size.Points:N0} {(size.Points == 1 ? "point" : "points")}");
        WriteTable(output, [["stage", "computations"],
            .. size.Computations.Select(stage => new[] { stage.Key, $"{stage.Value:N0}" })]);
    }

    public static void WriteTable(TextWriter output, IReadOnlyList<string[]> lines)
    {
        int[] widths = [.. lines[0].Select((_, column) => lines.Max(line => line[column].Length))];
        foreach (string[] line in lines)
        {
            output.WriteLine(Shell.Plain(
                "  " + string.Join("  ", line.Zip(widths, (cell, width) => cell.PadRight(width)))).TrimEnd());
        }
    }

    public static void WriteRows(TextWriter output, string[] columns, IEnumerable<JsonObject> rows) =>
        WriteTable(output, [columns, .. rows.Select(row => columns.Select(column => Cell(row[column])).ToArray())]);

    private static void WritePoint(TextWriter output, RunStatus run, JsonObject row)
    {
        foreach (string stage in run.Stages.Select(stage => stage.Name))
        {
            string[] parts = [.. Shown(stage, [row]).Select(column => Describe(column, row[$"{stage}.{column}"]!))];
            if (parts.Length > 0)
            {
                output.WriteLine(Shell.Plain($"  {stage,-9} {string.Join(", ", parts)}"));
            }
        }
    }

    private static string Describe(string column, JsonNode cell) => cell.AsValue().TryGetValue(out double number)
        ? Units.Describe(column, number)
        : $"{column.Replace('_', ' ')}: {cell}";

    private static void WriteSweep(TextWriter output, RunStatus run, IReadOnlyList<JsonObject> rows)
    {
        string[] columns =
        [
            .. rows[0].Select(cell => cell.Key).TakeWhile(key => key != "error"),
            .. run.Stages.SelectMany(stage =>
                Shown(stage.Name, rows).Take(run.Stages.Count > 2 ? 1 : 2).Select(column => $"{stage.Name}.{column}")),
        ];
        WriteRows(output, columns, rows);
        if (run.Points > rows.Count)
        {
            output.WriteLine($"  and {run.Points - rows.Count:N0} more");
        }
    }

    private static IEnumerable<string> Shown(string stage, IReadOnlyList<JsonObject> rows) =>
        Headlines[stage].Where(column => rows.Any(row => row[$"{stage}.{column}"] is not null));

    private static string Cell(JsonNode? cell) =>
        cell?.AsValue().TryGetValue(out double number) == true
            ? Units.Number(number)
            : Formats.Scenarios.Findings.Shorten($"{cell}");
}
