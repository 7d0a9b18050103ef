using BatteryPlatform.Controllers.Driving;
using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Physics.Vehicles;
using BatteryPlatform.ProfileGenerator.Power;

namespace BatteryPlatform.Tests.Drives;

public class DriveGridTests
{
    private static readonly Vehicle Car =
        new() { MassKg = 1400, DragCoefficient = 0.29, FrontalAreaM2 = 2.195, MaxPowerKw = 60, BatteryKwh = 40 };

    [Fact]
    public void A_drive_has_the_time_and_the_energy_of_one_on_a_grid_of_a_metre()
    {
        var vehicle = new RoadLoad(Car, ambientC: 20);
        for (int seed = 0; seed < 30; seed++)
        {
            RoadProfile road = HillRoad(new Random(seed));
            var settings = new DriveSettings { Driver = (Driver)(seed % 3), Traffic = 1 + 0.2 * (seed % 4) };
            SpeedTrace Driven(RoadProfile on) => new Drive(on, [9000], vehicle, settings, seed).Trace;

            SpeedTrace coarse = Driven(road);
            SpeedTrace fine = Driven(road with { LongestStepM = 1 });

            Assert.Equal(1, coarse.TimeS[^1] / fine.TimeS[^1], 0.003);
            Assert.Equal(1, Traction.Follow(vehicle, coarse).NetJ / Traction.Follow(vehicle, fine).NetJ, 0.003);
        }
    }

    /// <summary>Thirty kilometres with changing slopes and limits, bends and signals.</summary>
    private static RoadProfile HillRoad(Random random)
    {
        double Between(double low, double high) => double.Lerp(low, high, random.NextDouble());
        double[] distanceM = [.. Enumerable.Range(0, 61).Select(row => 500.0 * row)];
        double heightM = 0;
        return new RoadProfile(
            distanceM,
            [.. distanceM.Select(_ => heightM += Between(-30, 45))],
            [.. distanceM.Select(_ => Between(8, 30))])
        {
            Bends = [.. distanceM[1..].Select(atM => new Bend(atM - Between(50, 450), 30, Between(15, 300)))],
            Junctions = [.. Enumerable.Range(1, 10).Select(signal => (2700.0 * signal, true))],
        };
    }
}
