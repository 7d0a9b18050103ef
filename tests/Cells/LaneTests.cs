using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.Tests.Cells;

public class LaneTests
{
    [Fact]
    public void The_kernels_exponential_agrees_with_the_runtimes()
    {
        var random = new SeededRandom(1, "exp");
        for (int trial = 0; trial < 10_000; trial++)
        {
            double x = 50 * random.Normal();
            Assert.Equal(1, LaneMath.Exp<Scalar>(x).Value / Math.Exp(x), 2e-14);
        }

        Assert.Equal(1e-12 - 0.5e-24, LaneMath.Settled<Scalar>(1e-12).Value, 1e-27);
    }

    [Fact]
    public void A_decay_agrees_with_the_runtimes_on_both_sides_of_its_short_form()
    {
        for (double x = 0.01; x < 1; x *= 1.01)
        {
            Assert.Equal(1, LaneMath.Settled<Scalar>(x).Value / (1 - Math.Exp(-x)), 2e-13);
        }
    }

    [Fact]
    public void The_two_forms_of_asinh_meet() => Assert.Equal(
        LaneMath.Asinh<Scalar>(0.5).Value, LaneMath.Asinh<Scalar>(Math.BitIncrement(0.5)).Value, 2e-13);

    [Fact]
    public void Normal_numbers_drawn_in_lanes_are_those_drawn_one_by_one()
    {
        SeededRandom together = new(7, "normal"), alone = new(7, "normal");
        double[] normals = new double[256];
        for (int draw = 0; draw < 100; draw++)
        {
            together.FillNormal<Lanes256>(normals);
            Assert.All(normals, normal => Assert.Equal(alone.Normal(), normal, 1e-12));
        }
    }

    [Theory]
    [InlineData(64)]
    [InlineData(128)]
    [InlineData(256)]
    [InlineData(512)]
    [InlineData(1024)]
    public void Every_width_follows_a_plain_loop_of_the_same_equations(int bits)
    {
        double[] watts = [.. Enumerable.Range(0, 901).Select(second => 4 + 9 * Math.Sin(second / 20.0))];
        var load = new Load(Control.Power, [.. Enumerable.Range(0, 901).Select(second => (double)second)], watts);
        var cell = new CellModel(new Cell
        {
            CapacityAh = 2.9,
            OcvV = new() { Values = [3.0, 3.7, 4.2] },
            R0Ohm = CellParameter.Constant(0.03),
            Rc = [new() { ROhm = CellParameter.Constant(0.02), TauS = CellParameter.Constant(30) }],
            ActivationEnergyJMol = 20_000,
            HeatCapacityJK = 45,
            HeatTransferWK = 0.1,
        });
        Experiment[] runs = [.. Enumerable.Range(0, 70).Select(point => new Experiment(
            new Battery(cell, new CellStart(0.3 + point / 100.0, point / 2.0, point / 2.0, 1)), _ =>
                [new Segment { Load = load }]))];

        Simulator.Run(runs, default, bits);

        Assert.All(runs, run =>
        {
            (double soc, double v1, double celsius) = (run.Battery.Start.Soc, 0, run.Battery.Start.Celsius);
            foreach (double power in watts[..^1])
            {
                double scale = Math.Exp(20_000 / 8.314462618 * (1 / (celsius + 273.15) - 1 / 298.15));
                double ocv = soc < 0.5 ? 3 + 1.4 * soc : 3.2 + soc;
                double amps =
                    (ocv - v1 - Math.Sqrt(Math.Pow(ocv - v1, 2) - 4 * 0.03 * scale * power)) / (2 * 0.03 * scale);
                double settledC = run.Battery.Start.AmbientC + (amps * ocv - power) / 0.1;
                celsius = settledC + (celsius - settledC) * Math.Exp(-0.1 / 45);
                v1 = double.Lerp(0.02 * scale * amps, v1, Math.Exp(-1 / 30.0));
                soc -= amps / (3600 * 2.9);
            }

            Assert.Equal(soc, run.Now.Soc, 1e-11);
            Assert.Equal(celsius, run.Now.TemperatureC, 1e-9);
        });
    }
}
