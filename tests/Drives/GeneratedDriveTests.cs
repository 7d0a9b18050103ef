using BatteryPlatform.Controllers.Driving;
using BatteryPlatform.Physics;

namespace BatteryPlatform.Tests.Drives;

public sealed class GeneratedDriveTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("heidelberg-2024.osm.pbf", "N49E008.hgt", "[49.379, 8.66]", "[49.42, 8.72]", 1)]
    [InlineData("heidelberg-2024.osm.pbf", "N49E008.hgt", "[49.43, 8.65]", "[49.39, 8.69]", 2)]
    [InlineData("andorra-2025.osm.pbf", "N42E001.hgt.zip", "[42.4637, 1.4913]", "[42.5425, 1.7337]", 3)]
    [InlineData("monaco-2012.osm.gz", "N43E007.hgt.zip", "[43.727687, 7.418737]", "[43.74958, 7.436566]", 4)]
    public async Task A_real_route_is_driven_within_its_limits_in_the_time_that_traffic_asks(
        string map, string tile, string from, string to, int seed)
    {
        string scenario = $"seed: {seed}\nroute: {{map: {Repository.Data($"maps/{map}")}, elevation: "
            + $"[{Repository.Data($"maps/{tile}")}], from: {from}, to: {to}}}\ndrive: {{}}\n";
        Outcome free = await _box.RunOkAsync(scenario);
        Csv busy = (await _box.RunOkAsync(scenario + $"sweep: {{seed: [{seed}, 99], drive.traffic: [1, 1.1, 1.5, 3]}}"))
            .Results;
        (Csv route, Csv drive) = (free.Table("route"), free.Table("drive"));
        (double[] speed, double[] ends, double[] limits) = (drive["speed_m_s"], route["distance_m"],
            route["speed_limit_m_s"]);

        Assert.Equal(free["route.distance_m"], free["drive.distance_m"], 1e-6);
        Assert.Equal(1, speed.Sum() / free["route.distance_m"], 0.002);
        Assert.All(speed.Zip(speed.Skip(1)), pair => Assert.InRange(pair.Second - pair.First, -2.52, 1.9));
        Assert.All(speed.Zip(drive["distance_m"]), row =>
            Assert.InRange(row.First, 0, new[] { -2.0, 2 }.Max(off =>
                limits[RunningIntegral.Before(ends, row.Second + off)]) + SpeedNoise.MostMS));
        Assert.All(busy["drive.duration_s"][..4].Zip(busy["drive.traffic"]), row =>
            Assert.Equal(row.Second, row.First / free["drive.duration_s"], 0.01 * row.Second));
        Assert.Equal(free["drive.energy_wh"], busy["drive.energy_wh"][0]);
        Assert.NotEqual(free["drive.energy_wh"], busy["drive.energy_wh"][4]);
        Assert.Equal(0, free["drive.unmet_s"]);
    }

    [Fact]
    public async Task The_rush_hour_is_slower_than_the_night()
    {
        _box.Write("path", "???_pR");
        Csv rows = (await _box.RunOkAsync("drive: {path: path}\nsweep: {drive.departure: [Sun 03:00, 2026-03-02 "
            + "07:50]}")).Results;

        // The drive takes 20 minutes around 08:00, where the pattern has 1 + 0.45 + 0.15·exp(−25/18).
        Assert.Equal(1, rows["drive.duration_s"][0] / rows["drive.free_flow_s"][0], 0.002);
        Assert.Equal(1.487, rows["drive.duration_s"][1] / rows["drive.free_flow_s"][1], 0.005);
    }

    [Fact]
    public async Task A_data_set_goes_on_for_days_and_covers_the_range_of_charge()
    {
        Outcome outcome = await _box.RunOkAsync("ambient_c: 10\ndrive: {dataset_hours: 30}\nsimulate: {}");
        double[] soc = outcome.Table("simulate")["soc"];

        Assert.Equal(30 * 3600, outcome["simulate.duration_s"]);
        Assert.InRange(soc.Min(), 0.05, 0.4);
        Assert.InRange(soc[(soc.Length / 2)..].Max(), 0.93, 1.001);
    }

    [Fact]
    public async Task A_cycler_gets_one_cells_charge_in_its_own_step_sign_and_limit()
    {
        const string Scenario = "pack: {series: 96, parallel: 30}\ninitial_soc: 0.8\ndrive: {trace: nedc}\nsimulate: "
            + "{cycler: {step_s: 2.5}}";
        Outcome whole = await _box.RunOkAsync(Scenario);
        Outcome cut = await _box.RunOkAsync(Scenario, "--set",
            "simulate.cycler={max_current_a: 1, positive: discharge}");

        Assert.Equal((whole["simulate.charged_ah"] - whole["simulate.discharged_ah"]) / 30,
            whole.Table("simulate-cycler")["current_a"].Sum() * 2.5 / 3600, 1e-9);
        Assert.Equal(1, cut.Table("simulate-cycler")["current_a"].Max());
        Assert.Contains("are cut to 1 A", cut.Text("simulate.warning"));
    }

    [Fact]
    public async Task The_best_driving_behaviour_has_the_reference_objectives()
    {
        Csv rows = (await _box.ExportAsync("run", Repository.Path("examples/papers/driving-behaviour.yaml"))).Ok()
            .Results;

        Assert.All(rows["drive.objective_s"].Zip([280.3859, 279.7255, 262.3157, 256.4051]), pair =>
            Assert.Equal(1, pair.First / pair.Second, 1e-5));
        Assert.All(rows["drive.duration_s"].Zip([148.94, 149.10, 134.48, 132.30]), pair =>
            Assert.Equal(pair.Second, pair.First, 0.02));
        Assert.All(rows["drive.energy_wh"].Zip([657.2, 653.1, 639.2, 620.5]), pair =>
            Assert.Equal(pair.Second, 3.6 * pair.First, 0.3));
    }
}
