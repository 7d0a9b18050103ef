namespace BatteryPlatform.Tests.Platform;

public sealed class TripTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task The_example_runs_the_whole_chain_and_writes_every_file()
    {
        Outcome outcome = (await _box.ExportAsync("run", Repository.Path("examples/road-trip.yaml"))).Ok();

        string[] files =
        [
            "results.csv", "results.parquet", "route.csv", "drive.csv", "charge.csv", "simulate.csv", "estimate.csv",
            "scenario.yaml", "trace.json", "report.html",
        ];
        Assert.All(files, name => Assert.NotEmpty(outcome.File(name)));
        Assert.Equal(["time_s", "speed_m_s", "grade", "power_w"], outcome.Table("drive").Header[..4]);
        Assert.Equal(
            ["time_s", "current_a", "voltage_v", "soc", "temperature_c"], outcome.Table("simulate").Header[..5]);
        Assert.True(outcome["route.charge_stops"] >= 1);
    }

    [Fact]
    public async Task The_examples_map_is_the_one_that_the_project_generates()
    {
        (await _box.CommandAsync("map", "sample", _box.Path("maps"))).Ok();

        Assert.All(Directory.GetFiles(_box.Path("maps")), file =>
            Assert.Equal(
                File.ReadAllBytes(Repository.Path($"examples/maps/{Path.GetFileName(file)}")),
                File.ReadAllBytes(file)));
    }

    [Fact]
    public async Task The_trip_over_the_mountains_needs_its_stop_and_keeps_its_reserve()
    {
        Outcome outcome = await _box.RunOkAsync(Examples.OverThePass);
        Outcome unplugged = await _box.RunAsync(Examples.OverThePass.Replace("charge: {strategy: cc-cv}", ""));

        // The start lies at about 900 m and Pas de la Casa at about 2,100 m.
        Assert.InRange(outcome["route.ascent_m"], 1150, 1700);
        Assert.True(outcome["route.charge_stops"] >= 1);
        Assert.InRange(outcome["simulate.min_soc"], 0.099, 0.2);
        Assert.Equal(("infeasible", 1), (unplugged.Text("status"), unplugged.Status));
        Assert.Contains("empty", unplugged.Text("error"));
    }

    [Fact]
    public async Task Energy_balances_from_the_wheel_to_the_cell()
    {
        const double Kg = 1400, G = 9.81, Drive = 0.9, Regen = 0.7, HotelW = 800, Cells = 100 * 40, CellAh = 2.8;
        Outcome outcome = await _box.RunOkAsync(Examples.SyntheticRoute + $$"""
            vehicle:
              {mass_kg: {{Kg}}, drag_coefficient: 0.3, frontal_area_m2: 2, rolling_resistance: 0.01, max_power_kw: 100,
               battery_kwh: 40, max_charge_c: 2, drive_efficiency: {{Drive}}, regen_efficiency: {{Regen}},
               auxiliary_w: 300, thermal: {battery_j_k: {{Cells * 45}}, battery_w_k: 0, cooling_w: 0} }
            cell: {capacity_ah: {{CellAh}}, ocv_v: [3.2, 4.2], r0_ohm: 0.03, rc: [{r_ohm: 0.02, tau_s: 40}]}
            pack: {series: 100, parallel: 40}
            ambient_c: 15
            initial_soc: 0.4
            drive: {climate_w: 500}
            charge: {occupied: true}
            simulate: {}
            """);

        // At the wheel, from rest to rest: height, rolling and drag. Air at 15 °C has 1.225 kg/m³.
        Csv drive = outcome.Table("drive");
        double[] speed = drive["speed_m_s"];
        double dragJ = speed.Zip(speed.Skip(1), (a, b) => 0.5 * 1.225 * 0.3 * 2 * Math.Pow((a + b) / 2, 3)).Sum();
        double wheelJ = Kg * G * (drive["height_m"][^1] - drive["height_m"][0] + 0.01 * outcome["route.distance_m"])
            + dragJ;
        Assert.Equal(1, 3600 * outcome["drive.wheel_wh"] / wheelJ, 0.002);

        // Through the drivetrain to the terminals, where the charger puts some back.
        double terminalJ =
            drive["wheel_power_w"][..^1].Sum(watts => HotelW + (watts > 0 ? watts / Drive : watts * Regen));
        Assert.Equal(terminalJ / 3600, outcome["drive.energy_wh"], 1e-6);
        Assert.True(outcome["charge.energy_wh"] > 1000);
        double stoppedWh = HotelW * (outcome["simulate.duration_s"] - outcome["drive.duration_s"]) / 3600;
        Assert.Equal(
            outcome["drive.energy_wh"] + stoppedWh - outcome["charge.energy_wh"], outcome["simulate.energy_wh"], 0.01);

        // Into the cells: ∫OCV·dq is what the terminals gave, and the heat of an insulated cell.
        static double StoredWh(double soc) => Cells * CellAh * (3.2 * soc + soc * soc / 2);
        double heatWh = Cells * 45 * (outcome["simulate.final_temperature_c"] - 15) / 3600;
        Assert.Equal(heatWh, outcome["simulate.loss_wh"], 1e-6);

        // Each step sees the OCV of its start, which on a straight OCV adds ΔSOC²/2: about 1 Wh in all.
        double[] socs = outcome.Table("simulate")["soc"];
        double heldWh = Cells * CellAh * socs.Zip(socs.Skip(1), (a, b) => (a - b) * (a - b) / 2).Sum();
        Assert.Equal(StoredWh(0.4) - StoredWh(socs[^1]) + heldWh, outcome["simulate.energy_wh"] + heatWh, 1e-4);
    }

    [Fact]
    public async Task A_trip_that_cannot_be_made_is_infeasible_with_the_reason()
    {
        Outcome outcome = await _box.RunAsync(Examples.SyntheticRoute + "initial_soc: 0.12\ndrive: {}");

        Assert.Equal(("infeasible", 1), (outcome.Text("status"), outcome.Status));
        Assert.Matches("Reaching a charger or the goal with a reserve of 0.1 needs an SOC of 0.2", outcome.Out);
    }

    [Fact]
    public async Task A_full_battery_takes_no_charge_downhill()
    {
        Outcome outcome = await _box.RunOkAsync(
            Examples.SyntheticRoute + "drive: {}\nsimulate: {}",
            "--set", "route.from=[0.475, 0.5]", "--set", "route.to=[0.40, 0.35]", "--set", "vehicle.mass_kg=3000");

        Assert.True(outcome["drive.energy_wh"] < 0);
        Assert.InRange(outcome.Table("simulate")["soc"].Max(), 0.99, 1.0003);
    }
}
