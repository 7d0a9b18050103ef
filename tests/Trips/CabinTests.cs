namespace BatteryPlatform.Tests.Trips;

public sealed class CabinTests : IDisposable
{
    private const string Standing = "drive: {trace: still.csv}\n";

    private readonly Sandbox _box = new();

    public CabinTests() => _box.Write("still.csv", "time_s,speed_m_s\n0,0\n18000,0\n");

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData(-10, 120 * 28)]
    [InlineData(18, 0)]
    [InlineData(21, 0)]
    [InlineData(35, 50 * 12)]
    public async Task On_a_long_run_the_cabin_takes_the_vehicles_watts_for_each_kelvin(int ambientC, double watts)
    {
        Outcome outcome = await _box.RunOkAsync(
            Standing + $"ambient_c: {ambientC}\nvehicle: {{base: compact-40kwh, heating_w_k: 120, cooling_w_k: 50}}");

        Assert.Equal(watts, outcome.Table("drive")["climate_w"][^2], 0.01);
    }

    [Fact]
    public async Task A_cold_start_costs_the_heat_that_warms_air_and_trim()
    {
        Csv rows = (await _box.RunOkAsync(Standing + """
            vehicle: {base: compact-40kwh, thermal: {cabin_w_k: 0, cabin_gain_w: 0, trim_c: 23, heating_cop: 2}}
            ambient_c: -7
            sweep: {drive.preheated: [false, true]}
            """)).Results;

        // 15 and 60 kJ/K over 30 K, by a heat pump, besides the auxiliaries' 300 W.
        Assert.Equal(1500 + 75_000 * 30 / 2 / 3600.0, rows["drive.energy_wh"][0], 0.5);
        Assert.Equal(1500, rows["drive.energy_wh"][1], 1e-6);
    }

    [Theory]
    [InlineData("ambient_c: -15")]
    [InlineData("ambient_c: 31\ninitial_temperature_c: 20")]
    [InlineData("ambient_c: 0\ncharge: {target_soc: 0.5, mpc: {initial_cabin_c: 10, min_cabin_c: 19}}")]
    public async Task The_drive_and_the_simulation_have_the_same_cabin_and_the_same_energy(string keys)
    {
        _box.Write("steady.csv", "time_s,speed_m_s\n0,15\n1800,15\n");

        Outcome outcome =
            await _box.RunOkAsync($"vehicle: tesla-model-3-rwd\ndrive: {{trace: steady.csv}}\nsimulate:\n{keys}");

        Assert.All(outcome.Table("drive")["cabin_c"].Zip(outcome.Table("simulate")["cabin_c"]), pair =>
            Assert.Equal(pair.First, pair.Second, 1e-9));
        Assert.Equal(outcome["drive.energy_wh"], outcome["simulate.energy_wh"], 1e-6);
    }

    [Theory]
    [InlineData("cc-cv")]
    [InlineData("mpc")]
    public async Task The_cabin_is_heated_at_a_fast_charger_and_not_at_a_slow_one_unless_asked(string strategy)
    {
        Csv rows = (await _box.RunOkAsync($$"""
            vehicle: {base: compact-40kwh, thermal: {battery_heater: false, trim_c: 23} }
            ambient_c: 8
            initial_soc: 0.3
            charge: {strategy: {{strategy}}, target_soc: 0.4}
            sweep:
              cases: [{charge.max_power_kw: 30}, {charge.max_power_kw: 11, charge.occupied: true},
                      {charge.max_power_kw: 11}]
            """)).Results;

        double[] meanW = [.. rows["charge.climate_wh"].Zip(rows["charge.duration_s"], (wh, time) => 3600 * wh / time)];
        Assert.All(meanW.Zip([900, 900, 0]), pair => Assert.Equal(pair.Second, pair.First, 20.0));
    }

    [Theory]
    [InlineData("cc-cv")]
    [InlineData("mpc")]
    public async Task A_given_power_stands_for_the_cabin_under_every_strategy(string strategy)
    {
        Outcome outcome = await _box.RunOkAsync($$"""
            vehicle: {base: compact-40kwh, thermal: {battery_heater: false, battery_cooling: false} }
            ambient_c: 5
            initial_soc: 0.5
            drive: {trace: nedc, climate_w: 700}
            charge: {strategy: {{strategy}}, target_soc: 0.5}
            simulate: {}
            """);

        Assert.Equal(1000 * outcome["simulate.duration_s"] / 3600, outcome["simulate.auxiliary_wh"], 1e-6);
        Assert.Equal("", outcome.Text("charge.final_cabin_c"));
    }
}
