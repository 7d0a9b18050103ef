using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Tests.Cells;

public sealed class NonlinearTermTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void The_lanes_asinh_is_the_librarys()
    {
        var random = new Random(3);
        for (int draw = 0; draw < 10_000; draw++)
        {
            double x = (random.Next(2) * 2 - 1) * Math.Pow(10, 12 * random.NextDouble() - 6);
            Assert.Equal(Math.Asinh(x), LaneMath.Asinh<Scalar>(x).Value, 1e-9);
        }
    }

    [Theory]
    [InlineData("rc: {r_ohm: 0.05, tau_s: 20, saturation_v: 0.03}")]
    [InlineData("diffusion: {soc_per_a: 0.01, tau_s: 20}")]
    public async Task A_held_current_gives_the_closed_form(string term)
    {
        Outcome outcome = await _box.RunOkAsync(
            $"{{cell: {{capacity_ah: 2, ocv_v: [3, 4.2], {term}}}, simulate: {{protocol: "
            + $"Discharge at 4 A for 30 s}}}}");

        double settledV = term.StartsWith('r') ? 0.03 * Math.Asinh(0.05 * 4 / 0.03) : 1.2 * 0.01 * 4;
        Assert.Equal(
            4.2 - 1.2 * 120 / 7200 - settledV * (1 - Math.Exp(-1.5)), outcome["simulate.final_voltage_v"], 1e-9);
    }
}
