namespace BatteryPlatform.Tests.Charging;

public sealed class CcCvTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [ClassData(typeof(CcCvReference))]
    public async Task The_reference_charges_are_met(
        string battery,
        double soc,
        double setPoint,
        double? fixedV,
        double switchV,
        double ccH,
        double cvH,
        double finalSoc,
        double finalA,
        string reason)
    {
        Outcome outcome = await _box.RunOkAsync($$"""
            cell: {{battery}}-12v-100ah
            initial_soc: {{soc}}
            charge: {current_a: 20, set_point_soc: {{setPoint}}, voltage_v: {{fixedV}}}
            """);

        Assert.Equal(switchV, outcome["charge.switch_voltage_v"], 1e-4);
        Assert.Equal(ccH, outcome["charge.cc_s"] / 3600, 0.002);
        Assert.Equal(cvH, outcome["charge.cv_s"] / 3600, 0.002);
        Assert.Equal(finalSoc, outcome["charge.final_soc"], 0.0002);
        Assert.Equal(finalA, -outcome["charge.final_current_a"], 0.01);
        Assert.Equal(reason, outcome.Text("charge.stop_reason"));
    }

    [Fact]
    public async Task The_voltage_limit_starts_an_exponential_tail()
    {
        Outcome outcome = await _box.RunOkAsync("""
            cell: {capacity_ah: 2, ocv_v: [3, 4.2], r0_ohm: 0.06, max_voltage_v: 4.2}
            initial_soc: 0.3
            charge: {cutoff_a: 0.1}
            simulate: {}
            """);

        // 2 A meets 4.2 V at an SOC of 0.9. The current then falls with τ = R·Q / (dOCV/dSOC).
        Assert.Equal(0.6 * 3600, outcome["charge.cc_s"], 1e-4);
        Assert.Equal(0.06 * 7200 / 1.2 * Math.Log(2 / 0.1), outcome["charge.cv_s"], 0.01);
        Assert.Equal(outcome["charge.final_soc"], outcome["simulate.final_soc"], 2e-4);
    }

    [Fact]
    public async Task The_search_finds_the_set_point_at_which_the_voltage_limit_is_met()
    {
        const string Charge = """
            cell: {capacity_ah: 2, ocv_v: [3, 4.2], r0_ohm: 0.06, max_voltage_v: 4.2}
            initial_soc: 0.3
            charge: {target_soc: 0.95, cutoff_a: 0.1}

            """;

        Outcome found = await _box.RunOkAsync(Charge, "--set", "charge.find_set_point=true");
        Csv tried =
            (await _box.RunOkAsync(Charge + "sweep: {charge.set_point_soc: {from: 0.8, to: 0.95, count: 16}}")).Results;

        Assert.Equal(0.9, found["charge.switch_soc"], 1e-3);
        Assert.Equal(0.6 * 3600 + 360 * Math.Log(2), found["charge.duration_s"], 0.01);
        Assert.Contains(tried["charge.final_soc"], soc => soc < 0.94);
        Assert.All(
            tried["charge.duration_s"].Where((_, row) => tried["charge.final_soc"][row] > 0.9499),
            seconds => Assert.True(seconds > found["charge.duration_s"] - 0.01));
    }

    [Fact]
    public async Task A_target_that_no_set_point_reaches_is_infeasible() =>
        Assert.Equal("infeasible", (await _box.RunAsync("""
        cell: {capacity_ah: 2, ocv_v: [3, 4.2], r0_ohm: 0.06, max_voltage_v: 4.0}
        initial_soc: 0.3
        charge: {find_set_point: true}
        """)).Text("status"));

    [Fact]
    public async Task Cold_battery_charges_slower()
    {
        double[] seconds = (await _box.RunOkAsync("""
            cell: example-18650
            initial_soc: 0.2
            charge: {target_soc: 0.95}
            sweep: {ambient_c: [-10, 25]}
            """)).Results["charge.duration_s"];

        Assert.True(seconds[0] > 1.1 * seconds[1]);
    }
}
