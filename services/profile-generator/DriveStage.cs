using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics.Vehicles;
using BatteryPlatform.ProfileGenerator.Driving;
using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.ProfileGenerator;

/// <summary>The drive stage: from a path to speed, slope and battery power at each second.</summary>
internal sealed class DriveStage() : PointSolver(
    "drive", "distance_m", "duration_s", "energy_wh", "wheel_wh", "recuperated_wh", "auxiliary_wh", "max_power_w")
{
    protected override void Solve(StagePoint point, CancellationToken cancel)
    {
        Scenario scenario = point.Scenario;
        StageOutputs route = point.Upstream("route")!;
        var profile = new RoadProfile(route.Series[DistanceM], route.Series[HeightM], route.Series[LimitMS]);
        var road = new RoadLoad(scenario.Vehicle!, scenario.AmbientC, scenario.Drive!.ClimateW);
        var drive = new Drive(profile, route[Stops][DistanceM], road, scenario.Vehicle!.MassKg, scenario.Drive.Traffic);

        // Each row holds the mean of the second that follows it, so sums of rows are exact energies.
        (double[] distance, double[] speed, int rows) = (drive.DistanceM, drive.SpeedMS, drive.SpeedMS.Length);
        (double[] grade, double[] wheelW, double[] powerW) = (new double[rows], new double[rows], new double[rows]);
        for (int row = 0; row + 1 < rows; row++)
        {
            double metres = distance[row + 1] - distance[row];
            grade[row] = profile.Grade(distance[row], distance[row + 1]);
            wheelW[row] = road.WheelW(metres, seconds: 1, speed[row], speed[row + 1], grade[row]);
            powerW[row] = road.BatteryW(wheelW[row], metres);
        }

        point.Set("distance_m", distance[^1]);
        point.Set("duration_s", rows - 1);
        point.Set("energy_wh", powerW.Sum() / 3600);
        point.Set("wheel_wh", wheelW.Sum() / 3600);
        point.Set("recuperated_wh", powerW.Sum(watts => Math.Max(-watts, 0)) / 3600);
        point.Set("auxiliary_wh", road.HotelW * (rows - 1) / 3600);
        point.Set("max_power_w", powerW.Max());
        point.Outputs = new()
        {
            [Series] = new Table(
                (TimeS, [.. Enumerable.Range(0, rows).Select(second => (double)second)]),
                (SpeedMS, speed),
                (Grade, grade),
                (PowerW, powerW),
                ("wheel_power_w", wheelW),
                (DistanceM, distance),
                (HeightM, [.. distance.Select(profile.HeightM)])),
            [Stops] = new Table(route[Stops].Rows, [Column.Of(TimeS, drive.StopTimesS), .. route[Stops].Columns]),
        };
    }
}
