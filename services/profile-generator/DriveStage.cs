using System.Text.Json;
using BatteryPlatform.Controllers.Driving;
using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Formats.Maps;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics.Vehicles;
using BatteryPlatform.ProfileGenerator.Datasets;
using BatteryPlatform.ProfileGenerator.Optimal;
using BatteryPlatform.ProfileGenerator.Power;
using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.ProfileGenerator;

/// <summary>The drive stage: from a road or a trace to speed, slope and battery power at each second.</summary>
internal sealed class DriveStage() : PointSolver(
    "drive", "distance_m", "duration_s", "energy_wh", "wheel_wh", "recuperated_wh", "auxiliary_wh", "max_power_w",
        "unmet_s",
    "free_flow_s", "stops", "objective_s", "left_out_error_pct")
{
    protected override void Solve(StagePoint point, CancellationToken cancel)
    {
        (Scenario scenario, DriveSettings drive) = (point.Scenario, point.Scenario.Drive!);
        Calibration? calibration = drive.Calibrate is [_, ..] logs
            ? new(scenario.Vehicle!, logs.Select(log => (log.Name, TraceReader.Log(point.Files, log))),
            scenario.AmbientC, cancel)
            : null;
        var vehicle = new RoadLoad(calibration?.Vehicle ?? scenario.Vehicle!, scenario.AmbientC, drive.ClimateW);
        StageOutputs? route = point.Upstream("route");
        if (drive.DatasetHours is not null)
        {
            (SpeedTrace trace, double[] parkedW) = Dataset.Chain(vehicle, drive, scenario.Seed, cancel);
            DriveReport.Write(point, vehicle, trace, parkedW);
        }
        else if (drive.Optimise is { } stretch)
        {
            var best = new ChebyshevDrive(stretch, vehicle);
            point.Set("objective_s", best.ObjectiveS);
            DriveReport.Write(point, vehicle, best.Trace);
        }
        else if (drive.Path is not null || route is not null)
        {
            DriveRoad(point, vehicle, route);
        }
        else
        {
            DriveReport.Write(point, vehicle, TraceReader.Read(point.Files, drive.Trace ?? drive.Calibrate![0]));
        }

        if (calibration is not null)
        {
            Report(point, calibration);
        }
    }

    private static void Report(StagePoint point, Calibration calibration)
    {
        static Table Text(string json) => new(1, [Column.OfText("json", [json])]);

        point.Set("left_out_error_pct", calibration.Trips["left_out_error_pct"].Average(Math.Abs));
        point.Outputs?.Add("calibration", calibration.Trips);
        point.Outputs?.Add(FittedVehicle, Text(ScenarioWriter.Json(calibration.Vehicle)));
        point.Outputs?.Add(
            DrivenVehicle,
            Text(JsonSerializer.Serialize(calibration.Vehicle with { Cell = null }, ContractJson.Options)));
        if (point.Upstream("route") is not null)
        {
            point.Warn("The route was planned for the vehicle before its calibration. Plan again with vehicle.json.");
        }
    }

    private static void DriveRoad(StagePoint point, RoadLoad vehicle, StageOutputs? route)
    {
        Scenario scenario = point.Scenario;
        Drive drive = route is null
            ? DrivePath(point, vehicle)
            : new RouteRoad(route.Series, route[Stops][DistanceM])
                .Drive(point.Files, vehicle.Vehicle, scenario.AmbientC, scenario.Drive!, scenario.Seed);
        point.Set("free_flow_s", drive.FreeFlowS);
        point.Set("stops", drive.RandomStops);
        if (drive.IsOutrun)
        {
            point.Warn("The segments' times are shorter than this driver needs on an empty road.");
        }

        DriveReport.Write(point, vehicle, drive.Trace);
        if (route is not null)
        {
            Table planned = route[Stops];
            point.Outputs?.Add(
                Stops, new Table(planned.Rows, [Column.Of(TimeS, drive.ChargingTimesS), .. planned.Columns]));
            point.Outputs?.Add(RouteTerms, route[RouteTerms]);
            if (route.TryGetValue(MpcDecisions, out Table? decisions))
            {
                point.Outputs?.Add(MpcDecisions, decisions);
            }
        }
    }

    private static Drive DrivePath(StagePoint point, RoadLoad vehicle)
    {
        DriveSettings settings = point.Scenario.Drive!;
        Track track = TrackReader.Read(point.Files, settings.Path!);
        HeightTile[] tiles = [.. settings.Elevation.Select(tile => HeightTile.Read(point.Files, tile))];
        var road = RoadProfile.Of(track, tiles, settings.SpeedLimitMS, point.Warn);
        SegmentTimes? measured = settings.SegmentTimes is { } file ? SegmentTimes.Read(point.Files, file) : null;
        return new Drive(road, [], vehicle, settings, point.Scenario.Seed, measured);
    }
}
