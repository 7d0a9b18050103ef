using System.Text.RegularExpressions;

namespace BatteryPlatform.Tests.Trips;

/// <summary>A vehicle at its battery's limits, against closed forms.</summary>
public sealed class LimitTests : IDisposable
{
    private const double RollingN = 1000 * 9.81 * 0.1;

    // It takes 981 N at any speed, from 10 kWh at 400 V, and neither gains nor loses heat.
    private const string Cart = """
        vehicle: {mass_kg: 1000, rolling_resistance: 0.1, drag_coefficient: 0, frontal_area_m2: 1, max_power_kw: 100,
                  battery_kwh: 10, battery_v: 400, drive_efficiency: 1, auxiliary_w: 0, max_discharge_c: 50,
                  thermal: {battery_j_k: 1e12, cooling_w: 0, heating_w: 0}}
        cell: {capacity_ah: 25, ocv_v: 400}
        ambient_c: 20
        drive: {trace: trace.csv}
        simulate: {}

        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("cell.min_voltage_v=360", 360 * 40 / 1.0, "voltage is at its lower limit")]
    [InlineData("vehicle.thermal.derate_below_c=20", 50 * 25 * 0.02 * (400 - 25), "too cold")]
    public async Task A_battery_that_lacks_the_power_slows_the_vehicle_to_the_speed_that_it_allows(
        string limit, double watts, string cause)
    {
        WriteTrace(metres: 20_000, speedMS: 20);
        string start = limit.Contains("derate") ? "initial_temperature_c=10.2" : "initial_temperature_c=20";

        Outcome outcome = await _box.RunOkAsync(Cart, "--set", "cell.r0_ohm=1", "--set", limit, "--set", start);

        // The kinetic energy that it sheds on the way down to that speed saves as much time as the power would take.
        double speedMS = watts / RollingN;
        double seconds = (RollingN * 20_000 - 500 * (20 * 20 - speedMS * speedMS)) / watts;
        Assert.Equal(speedMS, outcome.Table("simulate")["speed_m_s"][^2], 1e-3);
        Assert.Equal(seconds, outcome["simulate.duration_s"], 0.1);
        Assert.Equal(seconds - 1000, outcome["simulate.slowed_s"], 0.1);
        Assert.Equal(20_000, outcome["simulate.distance_m"], 1e-6);
        Assert.Contains(cause, outcome.Text("simulate.warning"));
    }

    [Fact]
    public async Task A_weak_motor_slows_the_vehicle_too()
    {
        WriteTrace(metres: 10_000, speedMS: 20);

        Outcome outcome = await _box.RunOkAsync(Cart, "--set", "vehicle.max_power_kw=9.81");

        Assert.Equal(10, outcome.Table("simulate")["speed_m_s"][^2], 1e-3);
        Assert.Contains("motor is at its limit", outcome.Text("simulate.warning"));
    }

    [Theory]
    [InlineData("")]
    [InlineData("charge: {}")]
    [InlineData("charge: {strategy: mpc}")]
    public async Task A_trip_beyond_the_range_is_infeasible_with_the_distance_reached(string charge)
    {
        WriteTrace(metres: 100_000, speedMS: 20);

        Outcome outcome = await _box.RunAsync(Cart + charge);

        // It rolls on with its kinetic energy.
        Match reached = Regex.Match(outcome.Text("error"), @"stops after ([\d.]+) km of 100 km: the battery is empty");
        Assert.Equal("infeasible", outcome.Text("status"));
        Assert.Equal((3.6e7 + 500 * 20 * 20) / RollingN / 1000, double.Parse(reached.Groups[1].Value), 0.002);
    }

    [Fact]
    public async Task A_vehicle_that_has_fallen_behind_still_makes_every_halt()
    {
        _box.Write("trace.csv", "time_s,speed_m_s\n0,0\n10,20\n60,20\n70,0\n100,0\n110,20\n160,20\n170,0\n");

        Outcome outcome = await _box.RunOkAsync(Cart, "--set", "cell={capacity_ah: 25, ocv_v: 400, r0_ohm: 1, "
            + "min_voltage_v: 360}");

        Csv rows = outcome.Table("simulate");
        double[] standingS = [.. rows["time_s"].Where((_, row) => Math.Abs(rows["distance_m"][row] - 1200) < 1e-6)];
        Assert.Equal(30, standingS[^1] - standingS[0], 1e-6);
        Assert.Equal(2400, outcome["simulate.distance_m"], 1e-6);
        Assert.Equal(170 + outcome["simulate.slowed_s"], outcome["simulate.duration_s"], 1e-6);
        Assert.True(outcome["simulate.slowed_s"] > 30);
    }

    [Fact]
    public async Task A_pack_with_no_cooling_derates_until_it_loses_the_heat_that_it_makes()
    {
        Outcome outcome = await _box.RunOkAsync("""
            vehicle: {base: compact-40kwh, thermal: {battery_j_k: 5000, battery_w_k: 10, battery_cooling: false}}
            cell: {capacity_ah: 100, ocv_v: 400, r0_ohm: 0.1}
            ambient_c: 25
            initial_soc: 0
            charge: {target_soc: 0.9}
            """);

        // At 50 °C half of 100 A is left, and 0.1 Ω·(50 A)² is 10 W/K over 25 K.
        Assert.Equal(50, outcome["charge.max_battery_c"], 0.01);
        Assert.Equal(-50, outcome["charge.final_current_a"], 0.1);
        Assert.Contains("above its limit of 45 °C, and derates", outcome.Text("charge.warning"));
    }

    [Theory]
    [InlineData("{cooling_w: 0, heating_w: 0}")]
    [InlineData("{battery_cooling: false, battery_heater: false}")]
    public async Task No_strategy_uses_a_heater_or_a_chiller_that_the_pack_lacks(string thermal)
    {
        foreach (string strategy in (string[])["thermostat", "mpc"])
        {
            foreach (int ambientC in (int[])[-10, 36])
            {
                Outcome outcome = await _box.RunOkAsync($$"""
                    vehicle: {base: nissan-leaf-40kwh, thermal: {{thermal}}}
                    ambient_c: {{ambientC}}
                    initial_soc: 0.4
                    drive: {trace: nedc}
                    charge: {strategy: {{strategy}}, target_soc: 0.6}
                    """);

                Assert.All(outcome.Table("charge")["battery_cooling_w"], watts => Assert.Equal(0, watts));
                Assert.Equal(0.6, outcome["charge.final_soc"], 1e-6);
                Assert.Equal(0, outcome["charge.failed_solves"]);
            }
        }
    }

    [Fact]
    public async Task A_battery_that_goes_flat_during_a_halt_ends_the_trip()
    {
        _box.Write("trace.csv", "time_s,speed_m_s\n0,0\n7200,0\n");

        Outcome outcome = await _box.RunAsync(Cart + "initial_soc: 0.1", "--set", "vehicle.auxiliary_w=1000");

        Assert.Matches(@"the battery is empty \(SOC 0, 20 °C, 3(59|60)\d s", outcome.Text("error"));
    }

    [Fact]
    public async Task A_protocol_and_a_lifetime_name_the_cause_of_a_trip_that_cannot_start()
    {
        WriteTrace(metres: 2000, speedMS: 10);
        const string Frozen = Cart + "initial_temperature_c: -40";

        Outcome once = await _box.RunOkAsync(Frozen, "--set", "simulate.protocol=[Run trip]");
        Outcome life = await _box.RunAsync(Frozen, "--set", "simulate.lifetime={}", "--set", "cell.ageing.a9=1e-9");

        Assert.Equal("power", once.Text("simulate.stop_reason"));
        Assert.Contains("too cold", once.Text("simulate.warning"));
        Assert.Contains("too cold", life.Text("error"));
    }

    [Fact]
    public async Task Energy_balances_in_a_trip_that_is_stopped_within_a_step()
    {
        WriteTrace(metres: 50_000, speedMS: 20);

        Outcome outcome = await _box.RunOkAsync(Cart, "--set", "simulate.at_voltage_limit=stop", "--set",
            "cell={capacity_ah: 25, ocv_v: [350, 450], min_voltage_v: 400}");

        Assert.Equal(outcome["simulate.energy_wh"], outcome["simulate.traction_wh"], 1e-6);
        Assert.Contains("stopped at a voltage limit", outcome.Text("simulate.warning"));
    }

    [Fact]
    public async Task A_bare_load_is_followed_to_its_end_in_a_vehicles_pack_too()
    {
        _box.Write("load.csv", "time_s,current_a\n0,50\n3600,50\n");

        Outcome outcome = await _box.RunOkAsync(Cart.Replace("drive: {trace: trace.csv}", ""), "--set",
            "simulate.load=load.csv");

        Assert.Equal(-1, outcome["simulate.final_soc"], 1e-9);
        Assert.Equal("", outcome.Text("simulate.distance_m"));
    }

    [Fact]
    public async Task A_protocol_repeats_the_trip_as_the_vehicle_can_drive_it()
    {
        WriteTrace(metres: 2000, speedMS: 10);

        Outcome outcome = await _box.RunOkAsync(Cart, "--set", "simulate.protocol=[Run trip until 50% SOC]");

        Assert.Equal(1.8e7 / RollingN / 10, outcome["simulate.duration_s"], 1e-3);
        Assert.Equal(1.8e7 / RollingN, outcome["simulate.distance_m"], 10.0);
    }

    [Theory]
    [InlineData("nissan-leaf-40kwh", -10, 110, 0, "stops after 1[3-5]\\d")]
    [InlineData("mini-cooper-se", 38, 130, 0.03, "battery is empty")]
    [InlineData("compact-40kwh", -40, 50, 0, "the pack is too cold")]
    public async Task A_built_in_vehicle_does_not_drive_farther_than_it_can(
        string vehicle, int ambientC, int kmH, double grade, string reason)
    {
        _box.Write("far.csv", $"distance_m,speed_km_h,grade\n0,{kmH},{grade}\n500000,{kmH},{grade}\n");

        Outcome outcome =
            await _box.RunAsync($"vehicle: {vehicle}\nambient_c: {ambientC}\ndrive: {{trace: far.csv}}\nsimulate:");

        Assert.Equal("infeasible", outcome.Text("status"));
        Assert.Matches(reason, outcome.Text("error"));
    }

    private void WriteTrace(double metres, double speedMS) =>
        _box.Write("trace.csv", $"distance_m,speed_m_s\n0,{speedMS}\n{metres},{speedMS}\n");
}
