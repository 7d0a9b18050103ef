using BatteryPlatform.Controllers.Driving;
using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Vehicles;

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

    [Theory]
    [InlineData(50, 50, 9.775118403 + 7.785375941, 74.13611131 + 48.20797276, 0)]
    [InlineData(100, 100, 26.81226023 + 16.09667755, 439.9755767 + 220.9069098, 0)]
    [InlineData(100, 50, 26.81226023 + 9.822377001 + 7.785375941, 439.9755767 + 211.0423857, 48.20797276)]
    [InlineData(50, 30, 9.775118403 + 3.536741815 + 4.897085217, 74.13611131 + 39.04557288, 15.66677915)]
    public void A_drive_is_made_of_the_reference_manoeuvres(
        double firstKmH, double secondKmH, double seconds, double firstM, double secondM)
    {
        var grid = new SpeedGrid(new([0, 2000, 3000], [0, 0, 0], [firstKmH / 3.6, secondKmH / 3.6, 0]), new(Car, 20),
            Driver.Normal, null);
        grid.Drive([0, 3000], [1, 1, 1, 1]);

        Assert.Equal(seconds + 3.6 * ((2000 - firstM) / firstKmH + (1000 - secondM) / secondKmH), grid.TimeS(3000),
            0.5);
    }

    [Fact]
    public void The_noise_has_the_assumed_size()
    {
        var random = new SeededRandom(1, "test");

        Assert.Equal(0.7419, Math.Sqrt(
            Enumerable.Range(0, 100_000).Average(draw => Math.Pow(new SpeedNoise(random).At(draw), 2))), 0.005);
    }

    [Fact]
    public void A_junction_of_several_signals_stops_a_drive_once_and_more_often_in_traffic()
    {
        var road = new RoadProfile([0, 1e6], [0, 0], [14, 0])
        {
            Junctions = [.. Enumerable.Range(1, 3000).SelectMany(junction =>
                new[] { (300.0 * junction, true), (300.0 * junction + 9, false), (300.0 * junction + 25, true) })],
        };
        var halts = new Halts(road, new SeededRandom(1, "test"));

        Assert.Equal(0.3, halts.In(_ => 1).Count() / 3000.0, 0.025);
        Assert.Equal(0.65, halts.In(_ => 2).Count() / 3000.0, 0.025);
        Assert.All(halts.In(_ => 2), halt => Assert.Equal(0, halt.AtM % 300));
    }

    [Theory]
    [InlineData(Driver.Calm, 0.7)]
    [InlineData(Driver.Brisk, 1.4)]
    public void A_circle_is_driven_at_the_drivers_sideways_acceleration(Driver driver, double vigour)
    {
        const double RadiusM = 100, DegreeM = Earth.RadiusM * Math.PI / 180;
        var circle = new Track(Enumerable.Range(0, 100).Select(step =>
            new TrackPoint(RadiusM / DegreeM * Math.Sin(step / 5.0), RadiusM / DegreeM * Math.Cos(step / 5.0))));
        var drive = new Drive(RoadProfile.Of(circle, [], 30, _ => { }), [], new(Car, 20), new() { Driver = driver }, 0);

        Assert.Equal(Math.Sqrt(2.5 * vigour * RadiusM), drive.Trace.SpeedMS.Max(), 0.05);
    }

    [Fact]
    public void Each_segment_takes_the_time_that_was_measured()
    {
        var measured = new SegmentTimes([0, 2000, 4000, 6000], [0, 120, 520, 670]);
        SpeedTrace trace = new Drive(new([0, 6000], [0, 0], [25, 0]), [], new(Car, 20), new(), 0, measured).Trace;

        Assert.All(measured.DistanceM.Zip(measured.TimeS), point =>
            Assert.Equal(point.Second, RunningIntegral.Interpolate(trace.DistanceM, trace.TimeS, point.First), 3.0));
    }

    [Fact]
    public void A_weak_motor_climbs_at_the_speed_that_its_power_allows()
    {
        var road = new RoadLoad(Car with { MaxPowerKw = 15, DragCoefficient = 0, RollingResistance = 0 }, 20);
        var drive = new Drive(new RoadProfile([0, 5000], [0, 500], [30, 0]), [], road, new(), 0);

        Assert.Equal(15_000 / (1400 * 9.81 * Math.Sin(Math.Atan(0.1))), drive.Trace.SpeedMS.Max(), 0.01);
    }

    [Fact]
    public void Steady_power_is_road_load_and_the_motors_losses()
    {
        Vehicle car = Car with
        {
            CoastDown = new() { AN = 100, BNSM = 2, CNS2M2 = 0.4 },
            MotorLosses = new() { CopperWNm2 = 0.1, FrictionNm = 0.5, EddyNmS = 0.001, InverterW = 100 },
            GearRatio = 10,
            TyreRadiusM = 0.4,
        };

        // 300 N at 20 m/s is 12 N·m at 500 rad/s.
        Assert.Equal(6000 / 0.88 + 14.4 + 250 + 250 + 100 + 300, new RoadLoad(car, 20).SteadyW(20, 0), 1e-9);
        Assert.Equal(300 - 0.6 * 5000, new RoadLoad(Car with { MaxRegenKw = 5 }, 20).SteadyW(20, -0.2), 1e-9);
    }

    [Fact]
    public void Haversine_distance_has_the_reference_value() =>
        Assert.Equal(31170.58814, Earth.DistanceM(49, 8.4, 49.2, 8.1), 1e-4);
}
