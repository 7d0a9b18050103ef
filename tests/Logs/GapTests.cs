using System.Text.Json.Nodes;
using BatteryPlatform.Formats.Logs;
using static BatteryPlatform.Tests.Logs.SimulatedLog;

namespace BatteryPlatform.Tests.Logs;

/// <summary>Nothing is counted while a log is silent, and all stages agree on that.</summary>
public sealed class GapTests : IDisposable
{
    private const string Cell = "{capacity_ah: 3, min_voltage_v: 2.5, max_voltage_v: 4.3, ocv_v: [3.2, 4.2], "
        + "r0_ohm: 0.03, rc: [{r_ohm: 0.015, tau_s: 40}]}";

    private static readonly LogRow[] Steps = Of(20, 1, (0, 100), (3, 1200), (0, 7200), (3, 1200), (0, 200));

    private readonly Sandbox _box = new();

    /// <summary>Each takes 2 Ah from the cell.</summary>
    public static TheoryData<string, string> Logs => new()
    {
        { "logger off", Text("Timestamp,Amps,Volts", r => $"{r.Date:s},{r.A},{r.V}", Steps.Where(r => r.Step != 3)) },
        { "plain names", Text("time_s,current_a,voltage_v", r => $"{r.S},{r.A},{r.V}", Steps.Where(r => r.Step != 3)) },
        { "rest logged once", Text(
            "t/s,I/A,U/V", r => $"{r.S},{r.A},{r.V}", Steps.Where(r => r.Step != 3 || r.StepS == 7200)) },
        { "with a counter", Text(
            "t/s,I/A,U/V,Capacity/Ah",
            r => $"{r.S},{r.A},{r.V},{r.A * r.StepS / 3600}",
            Steps.Where(r => r.Step != 3 || r.StepS == 7200)) },
        { "discharge logged once", Text(
            "t/s,I/A,U/V,Ah", r => $"{r.S},{r.A},{r.V},{r.OutAh}", Steps.Where(r => r.Step != 4 || r.StepS == 1200)) },
    };

    public void Dispose() => _box.Dispose();

    [Theory]
    [MemberData(nameof(Logs))]
    public async Task Inspect_simulate_and_estimate_count_the_same_charge(string way, string text)
    {
        string path = _box.Write("log.csv", text);

        JsonNode read = JsonNode.Parse((await _box.CommandAsync("inspect", path, "--json")).Ok().Out)!;
        Outcome simulated = await _box.RunOkAsync($"{{cell: {Cell}, simulate: {{load: log.csv}}}}");
        Outcome estimated = await _box.RunOkAsync($"{{cell: {Cell}, estimate: {{log: log.csv}}}}");

        Assert.Equal(2, (double)read["discharged_ah"]!, 1e-9);
        Assert.Equal(1 / 3.0, simulated["simulate.final_soc"], 1e-6);
        Assert.Equal(1 / 3.0, estimated["estimate.final_soc"], 0.01);
        Assert.True(simulated.Out.Contains("gap") || simulated.Out.Contains("between two rows"), way);
    }

    [Theory]
    [MemberData(nameof(Logs))]
    public async Task A_fit_counts_nothing_over_a_gap(string way, string text)
    {
        LogRow[] discharge = Of(20, 1, (0, 100), (2, 5400), (0, 200));
        string whole = _box.Write("whole.csv", Text("t/s,I/A,U/V", r => $"{r.S},{r.A},{r.V}", discharge));

        Outcome fit = (await _box.ExportAsync("fit", whole, _box.Write("log.csv", text), "--rc-pairs", "1")).Ok();

        Assert.Equal(CapacityAh, fit["fit.capacity_ah"], 0.01);
        Assert.True(fit["fit.voltage_rmse_mv"] < 5, $"{way}: {fit.Out}");
    }

    [Theory]
    [InlineData("time_s,current_a", "")]
    [InlineData("Time (s),Current (A)", "")]
    [InlineData("time_s,current_a,voltage_v", ",3.7")]
    public async Task A_plain_loads_row_holds_until_the_next(string header, string voltage)
    {
        // Twenty seconds of pulses, then 1 A for an hour.
        string[] rows = [.. Enumerable.Range(0, 20).Select(s => $"{s},{s % 2 * 3.6}"), "20,1", "3620,0"];
        _box.Write("load.csv", string.Join('\n', [header, .. rows.Select(row => row + voltage)]));

        Outcome outcome =
            await _box.RunOkAsync($"{{cell: {Cell}, simulate: {{load: {{path: load.csv, positive: discharge}}}}}}");

        Assert.Equal(1 - 1.01 / 3, outcome["simulate.final_soc"], 1e-9);
    }

    [Fact]
    public void Inspect_holds_a_loads_rows_as_the_simulator_does() =>
        AssertFigures(Read("time_s,current_a\n0,2\n1800,0\n5400,-0.5\n7200,0\n9000,0\n"), 9000, 0.25, 1);

    [Fact]
    public async Task A_counter_shows_that_a_short_pulse_does_not_fill_the_sparse_rests_around_it()
    {
        LogRow[] rows = [.. Of(0.5, 1, (0, 300), (3.6, 10), (0, 300), (3.6, 10), (0, 300))
            .Where(r => r.A != 0 || (r.StepS % 60 == 0 && r.StepS is > 0 and < 300))];

        string text = Text("t/s,I/A,U/V,Ah", r => $"{r.S},{r.A},{r.V},{r.OutAh}", rows);
        _box.Write("log.csv", text);

        Outcome simulated = await _box.RunOkAsync($"{{cell: {Cell}, simulate: {{load: log.csv}}}}");
        Outcome estimated = await _box.RunOkAsync(
            $"{{cell: {Cell}, estimate: {{log: log.csv, method: coulomb, initial_soc_guess: 1}}}}");

        // The estimator loses up to a second of each pulse.
        AssertFigures(Read(text), 800, 0, 0.02);
        Assert.Equal(1 - 0.02 / 3, simulated["simulate.final_soc"], 1e-9);
        Assert.Equal(1 - 0.02 / 3, estimated["estimate.final_soc"], 0.002 / 3);
    }

    [Fact]
    public void A_charge_that_a_car_logs_at_a_slower_rate_is_counted()
    {
        LogRow[] rows = [.. Of(5, 0.9, (3, 1800), (-0.5, 7200)).Where(r => r.A > 0 || r.StepS % 300 == 0)];

        BatteryLog log = Read(Text(
            "t/s,I/A,U/V,SOC/%", r => $"{r.S},{r.A},{r.V},{90 + 100 * (r.InAh - r.OutAh) / CapacityAh:F0}", rows));

        AssertFigures(log, 9000, 1, 1.5);
    }

    [Fact]
    public async Task A_simulated_series_plays_again_as_it_was()
    {
        IEnumerable<string> pulses = Enumerable.Range(0, 20).Select(second => $"{second},{second % 3}");
        _box.Write("load.csv", string.Join('\n', ["time_s,current_a", .. pulses, "20,1", "3620,0", "3630,0"]));
        Outcome first = await _box.RunOkAsync($"{{cell: {Cell}, simulate: {{load: load.csv}}}}");

        Outcome again = await _box.RunOkAsync($"{{cell: {Cell}, simulate: {{load: {first.Folder}/simulate.csv}}}}");

        Assert.Equal(first["simulate.final_soc"], again["simulate.final_soc"], 1e-12);
    }

    [Fact]
    public void A_lone_row_in_a_night_does_not_bridge_it_but_rows_that_thin_out_are_no_gaps()
    {
        LogRow[] lone = [.. Steps.Where(r => r.Step != 3 || r.StepS == 3000)
            .Select(r => r.Step == 3 ? r with { A = 3, V = r.V - 0.135 } : r)];
        LogRow[] thinning = [.. Of(10, 1, (1, 3600)).Where(r => r.S is <= 60 or 600 or 1800 or 3600)];

        AssertFigures(Read(Text("t/s,I/A,U/V", r => $"{r.S},{r.A},{r.V}", lone)), 9900, 0, 2);
        AssertFigures(Read(Text("t/s,I/A,U/V", r => $"{r.S},{r.A},{r.V}", thinning)), 3600, 0, 1);
    }

    [Fact]
    public void A_slow_step_between_dense_ones_is_no_gap()
    {
        LogRow[] rows = [.. Of(1, 1, (0, 30), (3, 30), (0.3, 1800), (3, 30), (0, 30))
            .Where(r => r.Step != 3 || r.StepS % 600 == 0)];

        BatteryLog log = Read(Text("t/s,I/A,U/V", r => $"{r.S},{r.A},{r.V}", rows));

        Assert.Empty(log.Gaps);
        AssertFigures(log, 1920, 0, 0.2);
    }

    [Theory]
    [InlineData("2024-03-31T13:50:10")]
    [InlineData("2024-06-11T01:50:10")]
    public void An_hour_that_is_missing_by_day_or_in_june_is_a_gap_and_not_summer_time(string from)
    {
        DateTime start = DateTime.Parse(from);

        BatteryLog log = Read(Text(
            "Date Time,I (A),U (V)", r => $"{start.AddSeconds(r.S + (r.S >= 590 ? 3600 : 0)):s},{r.A},{r.V}"));

        AssertFigures(log, DurationS + 3600, ChargedAh, DischargedAh - 3 * 20 / 3600.0);
    }
}
