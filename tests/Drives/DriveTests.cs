using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Vehicles;
using BatteryPlatform.ProfileGenerator.Driving;

namespace BatteryPlatform.Tests.Drives;

public class DriveTests
{
    private static readonly Vehicle Car =
        new() { MassKg = 1400, DragCoefficient = 0.29, FrontalAreaM2 = 2.195, MaxPowerKw = 100, BatteryKwh = 40 };

    [Theory]
    [InlineData(0, 1.9, -0.493, -0.628)]
    [InlineData(1, 1.825499934, -0.642, -1.84313576)]
    [InlineData(6.25, 1.479721488, -1.2601875, -2.510336)]
    [InlineData(15, 1.042742109, -1.678, -1.4885508)]
    [InlineData(27, 0.6452314987, -1.006, -1.686)]
    [InlineData(30, 0.5722690026, -1.686, -1.686)]
    public void The_laws_have_the_reference_values(double speed, double accelerate, double decelerate, double brake)
    {
        Assert.Equal(accelerate, DriverLaws.Accelerate(speed), 1e-8);
        Assert.Equal(decelerate, DriverLaws.Decelerate(speed), 1e-8);
        Assert.Equal(brake, DriverLaws.Brake(speed), 1e-8);
    }

    [Fact]
    public void A_drive_is_made_of_the_reference_manoeuvres()
    {
        // Up to 100 km/h, down to 50 km/h by the 2,000 m mark, and to a stop at 3,000 m.
        var leg =
            new Leg(new RoadProfile([0, 2000, 3000], [0, 0, 0], [100 / 3.6, 50 / 3.6, 0]), 0, 3000, new(Car, 20), 1400);

        leg.Drive(share: 1);

        double cruising = (2000 - 439.9755767 - 211.0423857) / (100 / 3.6) + (1000 - 48.20797276) / (50 / 3.6);
        Assert.Equal(26.81226023 + 9.822377001 + 7.785375941 + cruising, leg.DurationS, 0.3);
    }

    [Theory]
    [InlineData(1.2)]
    [InlineData(3)]
    public void Traffic_is_travel_time_over_free_flow_time(double traffic)
    {
        var road = new RoadProfile([0, 3000, 9000], [0, 100, 0], [14, 30, 0]);
        Drive Under(double factor) => new(road, [4000], new(Car, 20), 1400, factor);

        Assert.Equal(traffic, (double)Under(traffic).SpeedMS.Length / Under(1).SpeedMS.Length, 0.01 * traffic);
        Assert.Equal(9000, Under(traffic).DistanceM[^1], 1e-6);
    }

    [Fact]
    public void A_weak_motor_climbs_at_the_speed_that_its_power_allows()
    {
        var road = new RoadLoad(Car with { MaxPowerKw = 15, DragCoefficient = 0, RollingResistance = 0 }, 20);

        var drive = new Drive(new RoadProfile([0, 5000], [0, 500], [30, 0]), [], road, 1400, 1);

        Assert.Equal(15_000 / (1400 * 9.81 * Math.Sin(Math.Atan(0.1))), drive.SpeedMS.Max(), 0.01);
    }

    [Fact]
    public void Haversine_distance_has_the_reference_value() =>
        Assert.Equal(31170.58814, Earth.DistanceM(49, 8.4, 49.2, 8.1), 1e-4);
}
