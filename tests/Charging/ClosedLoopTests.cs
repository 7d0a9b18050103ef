namespace BatteryPlatform.Tests.Charging;

public sealed class ClosedLoopTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task The_five_cases_have_their_reference_values()
    {
        Csv rows = (await _box.ExportAsync("run", Repository.Path("examples/papers/hu-cases.yaml"))).Ok().Results;
        void Check(string column, double[] expected, Func<double, double> tolerance) =>
            Assert.All(expected.Zip(rows[$"charge.{column}"]), pair =>
                Assert.Equal(pair.First, pair.Second, tolerance(pair.First)));

        Check("duration_s", [60 * 30.046, 60 * 35.619, 60 * 32.28, 60 * 31.15, 60 * 33.861], _ => 6);
        Check("final_cabin_c", [25, 25, 29.801, 30.955, 25], _ => 0.1);
        Check("arrival_battery_c", [30.475, 35, 35, 35, 35], _ => 0.1);
        Check("cabin_violation_k_s", [0.1, 0.2, 7550, 10323.1, 4386.5], value => Math.Max(0.03 * value, 5));
        Check("max_battery_c", [35, 35, 35, 35, 35], _ => 0.01);
    }

    [Fact]
    public async Task A_budget_costs_comfort_and_one_too_small_gets_the_shortest_time()
    {
        Csv rows = (await FastChargeAsync("charge.preview=false", "sweep={charge.budget_s: [2400, 2000, 1500]}"))
            .Results;

        Assert.InRange(rows["charge.duration_s"][1], 1980, 2000);
        Assert.InRange(rows["charge.cabin_violation_k_s"][1], 100, 10_323);
        Assert.Equal(60 * 35.619, rows["charge.duration_s"][0], 6.0);
        Assert.Matches("shortest possible charge takes 18[67][0-9] s", rows.Texts("error")[2]);
    }

    [Fact]
    public async Task It_heats_the_battery_before_a_cold_stop_that_it_sees_coming()
    {
        Csv rows = (await FastChargeAsync(
            "vehicle=tesla-model-3-rwd", "ambient_c=-15", "initial_temperature_c=-15", "charge.max_power_kw=150",
                "sweep={charge.preview: [true, false]}")).Ok().Results;

        Assert.True(rows["charge.arrival_battery_c"][0] > rows["charge.arrival_battery_c"][1] + 5);
        Assert.True(rows["charge.duration_s"][0] < rows["charge.duration_s"][1]);
    }

    [Fact]
    public async Task A_price_on_electricity_buys_less_of_it_and_one_on_wear_takes_longer()
    {
        Csv rows = (await FastChargeAsync(
            "ambient_c=20", "initial_temperature_c=20", "sweep={cases: {free: {}, dear: {charge.mpc.price_per_kwh: "
                + "30}, wearing: {charge.mpc.wear_price: 1e6}}}")).Ok().Results;

        Assert.True(rows["charge.energy_wh"][1] < rows["charge.energy_wh"][0] - 100);
        Assert.True(rows["charge.duration_s"][2] > rows["charge.duration_s"][0] + 60);
    }

    [Fact]
    public async Task With_a_wrong_model_it_still_keeps_the_battery_cooler_than_a_thermostat()
    {
        Csv rows = (await _box.ExportAsync("run", Repository.Path("examples/wrong-model.yaml"))).Ok().Results;

        Assert.All(rows["charge.max_battery_c"].Chunk(2), pair => Assert.InRange(pair[0], 35, Math.Min(35.2, pair[1])));
        Assert.All(rows["charge.failed_solves"], failed => Assert.Equal(0, failed));
    }

    [Fact]
    public async Task In_a_road_trip_it_runs_each_stop_and_the_full_cell_replays_it()
    {
        Outcome outcome = await _box.RunOkAsync(Examples.OverThePass, "--set", "charge.strategy=mpc");
        Csv planned = outcome.Table("charge");

        Assert.Equal(outcome["route.charge_stops"], outcome.Table("charge-stops").Rows.Count);
        Assert.Equal(0, outcome["charge.failed_solves"]);
        Assert.Equal(planned["soc"][^1], outcome["simulate.final_soc"], 1e-4);
        Assert.Equal(outcome["charge.max_battery_c"], outcome["simulate.max_temperature_c"], 0.01);
        Assert.InRange(outcome["simulate.final_soc"], 0.0999, 0.15);
    }

    [Theory]
    [InlineData("{target_soc: 0.2}", "starts above that")]
    [InlineData("{target_soc: 0.9, max_power_kw: 0.5}", "auxiliaries take")]
    [InlineData("{mpc: {min_cabin_c: 30}}", "must be below max_cabin_c")]
    [InlineData("{cabin_weight: high}", "by-soc, or a number")]
    [InlineData("{target_soc: 1}\ncell: {capacity_ah: 3, ocv_v: [3, 4.3], r0_ohm: 0.03, max_voltage_v: 4.2}",
        "the current dies away at 0.92")]
    public async Task What_cannot_be_done_gets_a_plain_reason(string charge, string reason)
    {
        Outcome outcome = await _box.RunAsync($"ambient_c: 38\ninitial_soc: 0.5\ncharge: {charge}", "--set",
            "charge.strategy=mpc");

        Assert.NotEqual(0, outcome.Status);
        Assert.Contains(reason, outcome.Out + outcome.Error);
    }

    private Task<Outcome> FastChargeAsync(params string[] changes) =>
        _box.ExportAsync(["run", Repository.Path("examples/fast-charge.yaml"),
            .. changes.SelectMany(change => new[] { "--set", change })]);
}
