using System.Text;
using Parquet;
using Parquet.Schema;

namespace BatteryPlatform.Tests.Platform;

public sealed class SweepTests : IDisposable
{
    private const string Charge = """
        cell: {capacity_ah: 2, ocv_v: [3, 4], r0_ohm: 0.01}
        initial_soc: 0.5
        charge: {target_soc: 0.6, current_a: 2}

        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task Rows_come_in_sweep_order_across_many_batches()
    {
        Csv rows = (await _box.RunOkAsync(Charge + """
            sweep:
              cell.capacity_ah: [1, 2, 3]
              initial_soc: {from: 0.1, to: 0.5, count: 101}
            """)).Results;

        (double Ah, double Soc)[] points =
            [.. from ah in new[] { 1.0, 2, 3 } from step in Enumerable.Range(
                0, 101) select (ah, (100 + 4 * step) / 1000.0)];
        Assert.Equal(["cell.capacity_ah", "initial_soc", "status", "error", "charge.duration_s"], rows.Header[..5]);
        Assert.Equal(points, rows["cell.capacity_ah"].Zip(rows["initial_soc"]));
        Assert.All(points.Zip(rows["charge.duration_s"]), row =>
            Assert.Equal(3600 * row.First.Ah * (0.6 - row.First.Soc) / 2, row.Second, 1e-5));
    }

    [Fact]
    public async Task A_stage_computes_only_what_it_can_tell_apart_and_a_later_run_reuses_it()
    {
        string trip = Examples.SyntheticRoute + "drive: {}\nsimulate: {}\nestimate: {}\n";
        const string Goals = "sweep:\n  route.to: [[0.32, 0.10], [0.30, 0.10], [0.40, 0.35]]\n";

        Outcome first = await _box.RunOkAsync(trip + Goals + "  estimate.voltage_noise_v: [0.001, 0.01, 0.1]");
        Outcome second = await _box.RunOkAsync(trip + Goals + "  estimate.voltage_noise_v: [0.01, 0.02]");

        Assert.Matches(@"route +3 of 3 done\n.*\nsimulate +3 of 3 done\nestimate +9 of 9 done\n", first.Error);
        Assert.Matches(
            @"route +3 of 3 done, 3 reused\n.*\nsimulate +3 of 3 done, 3 reused\nestimate +6 of 6 done, 3 reused\n",
            second.Error);
        Assert.Equal(first.Results["estimate.soc_rmse_pct"][4], second.Results["estimate.soc_rmse_pct"][2]);
    }

    [Fact]
    public async Task A_result_follows_the_contents_of_a_file_and_not_its_path()
    {
        const string Scenario = "cell: cell.yaml\ninitial_soc: 0.5\ncharge: {current_a: 1}";
        _box.Write("cell.yaml", "{capacity_ah: 1, ocv_v: 3.7}");
        Outcome small = await _box.RunOkAsync(Scenario);
        _box.Write("cell.yaml", "{capacity_ah: 2, ocv_v: 3.7}");
        Outcome large = await _box.RunOkAsync(Scenario);

        Assert.Equal(1800, small["charge.duration_s"], 1e-5);
        Assert.Equal(3600, large["charge.duration_s"], 1e-5);
    }

    [Fact]
    public async Task A_point_that_fails_is_a_row_and_the_rest_go_on()
    {
        Outcome outcome = await _box.RunAsync(Charge + "simulate: {}\nsweep: {initial_soc: [0.5, 0.9, 0.4]}");

        Assert.Equal(1, outcome.Status);
        Assert.Equal(["ok", "infeasible", "ok"], outcome.Results.Texts("status"));
        Assert.Contains("starts above", outcome.Results.Texts("error")[1]);
        Assert.Equal([false, true, false], outcome.Results["simulate.final_soc"].Select(double.IsNaN));
        Assert.Contains("3 points, 2 ok, 1 infeasible", outcome.Out);
    }

    [Fact]
    public async Task Values_that_are_wrong_only_together_fail_their_point()
    {
        Outcome outcome =
            await _box.RunAsync(Charge + "sweep: {cell.min_voltage_v: [2, 3.9], cell.max_voltage_v: [4.2, 3.8]}");

        Assert.Equal(["ok", "ok", "ok", "failed"], outcome.Results.Texts("status"));
    }

    [Fact]
    public async Task The_exported_scenario_gives_the_same_results_in_a_new_home()
    {
        Outcome first = await _box.RunOkAsync(Examples.SyntheticRoute + """
            drive:
            sweep:
              vehicle.mass_kg: {from: 1200, to: 2000, count: 2}
              route.to: [[0.32, 0.1], [0.4, 0.35]]
            """);
        _box.Environment["BATTERY_HOME"] = _box.Path("other-home");

        Outcome again = (await _box.ExportAsync("run", Path.Combine(first.Folder, "scenario.yaml"))).Ok();

        Assert.Equal(first.Results.WithoutTimings(), again.Results.WithoutTimings());
        Assert.Matches("product_version: .*[0-9]", first.File("scenario.yaml"));
        Assert.Matches("(?s)sha256: .*reserve_soc: 0.1", first.File("scenario.yaml"));
    }

    [Fact]
    public async Task Parquet_holds_what_the_csv_holds()
    {
        Outcome outcome = await _box.RunAsync(Charge + "sweep: {initial_soc: [0.5, 0.9, 0.4]}");

        await using ParquetReader reader =
            await ParquetReader.CreateAsync(Path.Combine(outcome.Folder, "results.parquet"));
        using ParquetRowGroupReader group = reader.OpenRowGroupReader(0);
        DataField[] fields = reader.Schema.GetDataFields();
        (double?[] seconds, string?[] status) = (new double?[3], new string?[3]);
        await group.ReadAsync<double>(fields.Single(field => field.Name == "charge.duration_s"), seconds);
        await group.ReadAsync(fields.Single(field => field.Name == "status"), status.AsMemory());
        Assert.Equal(outcome.Results.Header, fields.Select(field => field.Name));
        Assert.Equal(outcome.Results["charge.duration_s"], seconds.Select(value => value ?? double.NaN));
        Assert.Equal(outcome.Results.Texts("status"), status);
    }

    [Fact]
    public async Task Users_text_stays_text()
    {
        Outcome outcome =
            await _box.RunOkAsync(Charge + "name: <script>x</script>\nsweep: {cell.name: ['=1+1', 'a,\"b\"', <b>]}");

        Assert.Equal(["'=1+1", "a,\"b\"", "<b>"], outcome.Results.Texts("cell.name"));
        Assert.DoesNotMatch("<script>x|<b>", outcome.File("report.html"));
    }

    [Fact]
    public async Task A_scenario_may_be_json_with_tabs_in_utf16()
    {
        const string Json =
            "{\n\t\"cell\": \"example-18650\",\n\t\"initial_soc\": 0.5,\n\t\"charge\": {\"target_soc\": 0.6}\n}";
        await File.WriteAllTextAsync(_box.Path("s.json"), Json, Encoding.Unicode);

        Assert.Equal(360, (await _box.ExportAsync("run", _box.Path("s.json"))).Ok()["charge.duration_s"], 1e-5);
    }

    [Fact]
    public async Task A_verb_builds_its_stage_from_flags_and_the_run_can_be_exported_later()
    {
        Outcome run =
            await _box.ExportAsync("charge", "--cell", "example-18650", "--initial-soc", "0.5", "--target-soc", "0.6");
        Outcome later = await _box.ExportAsync("runs", "export", "last");

        Assert.Equal(360, run.Ok()["charge.duration_s"], 1e-5);
        Assert.Equal(run.File("results.csv"), later.Ok().File("results.csv"));
        Assert.Contains("charge: ok", (await _box.CommandAsync("runs", "show", "last")).Out);
    }
}
