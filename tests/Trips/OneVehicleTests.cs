using BatteryPlatform.BatterySim.Live;

namespace BatteryPlatform.Tests.Trips;

/// <summary>Different ways into the vehicle model give the same answer.</summary>
public sealed class OneVehicleTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task A_hard_climb_heats_one_pack_under_every_strategy_and_says_so()
    {
        _box.Write("climb.csv", "distance_m,speed_km_h,grade\n0,70,0.11\n14000,70,0.11\n");

        Csv rows = (await _box.RunOkAsync("""
            vehicle: reference-van
            ambient_c: 20
            initial_soc: 0.9
            drive: {trace: climb.csv}
            charge: {target_soc: 0.6}
            simulate: {}
            sweep: {charge.strategy: [cc-cv, thermostat, mpc]}
            """)).Results;

        Assert.All(rows["simulate.max_temperature_c"], celsius => Assert.InRange(celsius, 50, 53));
        Assert.All(rows.Texts("simulate.warning"), text => Assert.Contains("above its limit of 45 °C", text));
    }

    [Fact]
    public async Task A_vehicle_is_held_to_its_own_limit_of_temperature_unless_the_scenario_states_one()
    {
        double[] celsius = (await _box.RunOkAsync("""
            vehicle: tesla-model-3-rwd
            initial_soc: 0.1
            ambient_c: 30
            charge: {strategy: mpc, target_soc: 0.8, max_power_kw: 250}
            sweep: {cases: [{}, {charge.mpc.time_weight: 2e4}, {charge.mpc.max_battery_c: 35}]}
            """)).Results["charge.max_battery_c"];

        Assert.All(celsius.Zip([50, 50, 35]), pair => Assert.Equal(pair.Second, pair.First, 0.5));
    }

    [Fact]
    public async Task The_simulation_works_its_temperature_out_and_does_not_copy_it()
    {
        Outcome outcome = await _box.ExportAsync(
            "run", Repository.Path("examples/fast-charge.yaml"), "--set", "simulate={max_step_s: 0.25}");

        double[] planned = outcome.Ok().Table("charge")["temperature_c"];
        double worstK = planned.Zip(outcome.Table("simulate")["temperature_c"], (a, b) => Math.Abs(a - b)).Max();
        Assert.InRange(worstK, 1e-7, 0.01);
    }

    [Theory]
    [InlineData("{cutoff_a: 5}")]
    [InlineData("{cutoff_a: 5, set_point_soc: 0.7}")]
    [InlineData("{voltage_v: 400, target_soc: 0.8, max_power_kw: 30}")]
    [InlineData("{find_set_point: true, target_soc: 0.95}")]
    public async Task CC_CV_in_a_vehicle_that_draws_nothing_is_that_of_its_bare_pack(string charge)
    {
        string pack = $$"""
            cell: {capacity_ah: 2, ocv_v: [3, 4.2], r0_ohm: 0.04, rc: [{r_ohm: 0.02, tau_s: 30}], max_voltage_v: 4.2}
            pack: {series: 100, parallel: 50}
            ambient_c: 20
            initial_soc: 0.3
            charge: {{charge}}

            """;

        Outcome bare = await _box.RunOkAsync(pack);
        Outcome car = await _box.RunOkAsync(pack + "vehicle: {base: compact-40kwh, auxiliary_w: 0}");

        Assert.Equal(bare["charge.duration_s"], car["charge.duration_s"], 0.005 * bare["charge.duration_s"]);
        Assert.Equal(bare["charge.final_soc"], car["charge.final_soc"], 5e-4);
        Assert.Equal(1, car["charge.energy_wh"] / bare["charge.energy_wh"], 1e-3);
        Assert.Equal(bare.Text("charge.stop_reason"), car.Text("charge.stop_reason"));
    }

    [Fact]
    public async Task Driving_by_hand_takes_what_the_same_speeds_take_as_a_trace()
    {
        const string Keys = "vehicle: nissan-leaf-40kwh\nambient_c: -10\ninitial_soc: 0.6\n";
        var car = new ManualDrive(Examples.Read(Keys + "charge: {}") with { Charge = null });
        LiveReading? now = null;
        string trace = "time_s,speed_m_s\n0,0\n";
        for (int second = 1; second <= 300; second++)
        {
            now = car.Step(new LiveStep { Scenario = "", State = now?.State, Pedal = second < 280 ? 0.3 : -0.1 });
            trace += $"{second},{now.SpeedMS}\n";
        }

        _box.Write("trace.csv", trace);
        Outcome outcome = await _box.RunOkAsync(Keys + "drive: {trace: trace.csv}\nsimulate: {}");

        Assert.Equal(1, (0.6 - now!.Soc) / (0.6 - outcome["simulate.final_soc"]), 0.005);
        Assert.Equal(outcome["simulate.final_temperature_c"], now.TemperatureC, 0.05);
    }
}
