using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Physics.Vehicles;
using BatteryPlatform.ProfileGenerator.Power;

namespace BatteryPlatform.Tests.Drives;

public class TractionTests
{
    private static readonly RoadLoad Road = new(
        new() { MassKg = 1400, DragCoefficient = 0.29, FrontalAreaM2 = 2.195, MaxPowerKw = 30, BatteryKwh = 40 }, 20);

    [Theory]
    [InlineData(0, false)]
    [InlineData(0.1, true)]
    public void Lanes_agree_with_one_step_at_a_time_at_every_length(double steepest, bool logsClimate)
    {
        var random = new Random(1);
        for (int steps = 1; steps < 35; steps++)
        {
            double[] Draw(Func<int, double> value) => [.. Enumerable.Range(0, steps + 1).Select(value)];
            (double[] time, double[] speed) = (Draw(row => 3 * row + random.NextDouble()), Draw(_ => random.Next(20)));
            double[] grade = Draw(_ => steepest * random.NextDouble()), climate = Draw(_ => random.Next(2000));
            double[][] rows = [new double[steps], new double[steps], new double[steps]];

            TractionTotals totals =
                Traction.Follow(Road, new SpeedTrace(time, speed, grade), logsClimate ? climate : null, rows);

            (double netJ, double backJ, double hotelJ) = (0, 0, 0);
            for (int row = 0; row < steps; row++)
            {
                (double seconds, double mean) = (time[row + 1] - time[row], (speed[row] + speed[row + 1]) / 2);
                double forceN = Math.Min(
                    Road.ForceN(mean, (speed[row + 1] - speed[row]) / seconds, grade[row]), Road.MaxTractionN(mean));
                var inCabin = new RoadLoad(Road.Vehicle, 20, logsClimate ? climate[row] : null);
                double watts = inCabin.BatteryW(forceN, mean);
                Assert.Equal(watts, rows[0][row], 1e-8);
                Assert.Equal(forceN * mean, rows[1][row], 1e-8);
                netJ += watts * seconds;
                backJ -= Math.Min(watts, 0) * seconds;
                hotelJ += inCabin.HotelW * seconds;
            }

            Assert.Equal(netJ, totals.NetJ, 1e-6);
            Assert.Equal(backJ, totals.RecuperatedJ, 1e-6);
            Assert.Equal(hotelJ, totals.HotelJ, 1e-6);
            Assert.Equal(rows[2].Sum(), totals.UnmetS, 1e-9);
            Assert.Equal(rows[0].Max(), totals.MaxW);
        }
    }

    [Fact]
    public void A_column_that_is_too_short_is_refused() => Assert.Throws<ArgumentException>(
        () => Traction.Follow(Road, new SpeedTrace([0, 1, 2], [0, 1, 0], [0, 0]), climateW: [0]));
}
