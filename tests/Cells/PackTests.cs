namespace BatteryPlatform.Tests.Cells;

public sealed class PackTests : IDisposable
{
    private const string Linear = "cell: {capacity_ah: 2, ocv_v: [3, 4.2], r0_ohm: 0.06, min_voltage_v: 3.1}\n";
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("{series: 4, parallel: 3}")]
    [InlineData("{series: 4, parallel: 3, capacity_spread: 1e-12}")]
    public async Task A_pack_of_equal_cells_is_one_cell_scaled(string pack)
    {
        const string Steps =
            "cell: example-18650\nsimulate: {protocol: [Discharge at @ W for 20 min, Discharge at # Ohm for 5 min]}\n";

        Outcome one = await _box.RunOkAsync(Steps.Replace("@", "10").Replace("#", "3"));
        Outcome many = await _box.RunOkAsync(Steps.Replace("@", "120").Replace("#", "4") + $"pack: {pack}");

        Assert.Equal(one["simulate.final_soc"], many["simulate.final_soc"], 1e-9);
        Assert.Equal(4 * one["simulate.final_voltage_v"], many["simulate.final_voltage_v"], 1e-8);
        Assert.Equal(12 * one["simulate.energy_wh"], many["simulate.energy_wh"], 1e-7);
    }

    [Fact]
    public async Task Parallel_cells_share_current_first_by_conductance_and_then_by_capacity()
    {
        const string Pack = Linear + "pack: {parallel: 3, capacity_spread: 0.1, resistance_spread: 0.1}\n";

        Csv early = (await _box.RunOkAsync(Pack + "simulate: {protocol: Discharge at 1 A for 0.001 s}"))
            .Table("simulate-cells");
        Csv late =
            (await _box.RunOkAsync(Pack + "simulate: {protocol: Discharge at 1 A for 3 h}")).Table("simulate-cells");

        double[] siemens = [.. early["resistance_scale"].Select(scale => 1 / scale)];
        Assert.Equal(
            siemens.Select(share => share / siemens.Sum()), early["final_current_a"], (a, b) => Math.Abs(a - b) < 1e-6);
        Assert.Equal(
            late["capacity_ah"].Select(ah => ah / late["capacity_ah"].Sum()),
            late["final_current_a"],
            (a, b) => Math.Abs(a - b) < 1e-6);
        Assert.Equal(late["final_voltage_v"].Min(), late["final_voltage_v"].Max(), 1e-12);
        Assert.Equal(3, late["capacity_ah"].Distinct().Count());
    }

    [Fact]
    public async Task The_weakest_cell_ends_the_discharge_whatever_the_seed()
    {
        const string Scenario = Linear
            + "pack: {series: 12, capacity_spread: 0.05}\nsimulate: {protocol: Discharge at 2 A until empty}\n";

        Outcome one = await _box.RunOkAsync(Scenario + "seed: 2");
        double[] swept =
            (await _box.RunOkAsync(Scenario + "sweep: {seed: [1, 2, 3]}")).Results["simulate.discharged_ah"];

        Assert.Equal(
            one.Table("simulate-cells")["capacity_ah"].Min() * (1 - 0.22 / 1.2), one["simulate.discharged_ah"], 1e-9);
        Assert.Equal("min-voltage", one.Text("simulate.stop_reason"));
        Assert.Equal(one["simulate.discharged_ah"], swept[1]);
        Assert.Equal(3, swept.Distinct().Count());
    }
}
