using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Formats.Maps;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics.Vehicles;
using BatteryPlatform.ProfileGenerator.Datasets;
using BatteryPlatform.ProfileGenerator.Driving;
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
            Report(point, vehicle, trace, null, parkedW);
        }
        else if (drive.Optimise is { } stretch)
        {
            var best = new ChebyshevDrive(stretch, vehicle);
            point.Set("objective_s", best.ObjectiveS);
            Report(point, vehicle, best.Trace);
        }
        else if (drive.Path is not null || route is not null)
        {
            DriveRoad(point, vehicle, route);
        }
        else
        {
            Report(point, vehicle, TraceReader.Read(point.Files, drive.Trace ?? drive.Calibrate![0]));
        }

        if (calibration is not null)
        {
            point.Set("left_out_error_pct", calibration.Trips["left_out_error_pct"].Average(Math.Abs));
            point.Outputs?.Add("calibration", calibration.Trips);
            point.Outputs?.Add(FittedVehicle,
                new Table(1, [Column.OfText("json", [ScenarioWriter.Json(calibration.Vehicle)])]));
        }
    }

    private static void DriveRoad(StagePoint point, RoadLoad vehicle, StageOutputs? route)
    {
        DriveSettings settings = point.Scenario.Drive!;
        RoadProfile road = route is not null ? RoadProfile.Of(route.Series) : RoadProfile.Of(
            TrackReader.Read(point.Files, settings.Path!), [.. settings.Elevation.Select(tile =>
                HeightTile.Read(point.Files, tile))], settings.SpeedLimitMS, point.Warn);
        SegmentTimes? measured = settings.SegmentTimes is { } file ? SegmentTimes.Read(point.Files, file) : null;
        var drive = new Drive(road, route?[Stops][DistanceM] ?? [], vehicle, settings, point.Scenario.Seed, measured);
        point.Set("free_flow_s", drive.FreeFlowS);
        point.Set("stops", drive.RandomStops);
        if (drive.IsOutrun)
        {
            point.Warn("The segments' times are shorter than this driver needs on an empty road.");
        }

        Report(point, vehicle, drive.Trace, route is null
            ? null
            : new Table(route[Stops].Rows, [Column.Of(TimeS, drive.ChargingTimesS), .. route[Stops].Columns]));
    }

    /// <summary>Each row holds the mean up to the next, so sums of rows are exact energies.</summary>
    private static void Report(
        StagePoint point, RoadLoad vehicle, SpeedTrace trace, Table? stops = null, double[]? parkedW = null)
    {
        double[]? climateW = parkedW?.Select(watts =>
            double.IsNaN(watts) ? vehicle.ClimateW : watts - vehicle.Vehicle.AuxiliaryW).ToArray()
            ?? (point.Scenario.Drive!.ClimateW is null ? trace.ClimateW : null);
        TractionTotals totals = point.KeepsOutputs ? default : Traction.Follow(vehicle, trace, climateW);
        if (point.KeepsOutputs || totals.UnmetS > 0)
        {
            double[][] rows = [new double[trace.TimeS.Length], new double[trace.TimeS.Length],
                new double[trace.TimeS.Length]];
            totals = Traction.Follow(vehicle, trace, climateW, rows);
            (string, double[])[] heights = trace.HeightM is null ? [] : [(HeightM, trace.HeightM)];
            point.Outputs = new()
            {
                [Series] = new Table(
                    [(TimeS, trace.TimeS), (SpeedMS, trace.SpeedMS), (Grade, trace.Grade), (PowerW, rows[0]),
                        ("wheel_power_w", rows[1]), (DistanceM, trace.DistanceM), .. heights,
                        (ClimateW, parkedW is null && climateW is not null ? climateW : [.. rows[0].Select((_, row) =>
                        parkedW?[row] is null or double.NaN ? vehicle.ClimateW : 0)]), ("unmet_s", rows[2])]),
            };
            if (stops is not null)
            {
                point.Outputs[Stops] = stops;
            }

            if (Array.FindIndex(rows[2], seconds => seconds > 0) is >= 0 and var first)
            {
                point.Warn($"The vehicle cannot follow the trace for {totals.UnmetS:0.#} s, first at "
                    + $"{trace.TimeS[first]:0.#} s, and gives what it can.");
            }
        }

        point.Set("distance_m", trace.DistanceM[^1]);
        point.Set("duration_s", trace.TimeS[^1]);
        point.Set("energy_wh", totals.NetJ / 3600);
        point.Set("wheel_wh", totals.WheelJ / 3600);
        point.Set("recuperated_wh", parkedW is null ? totals.RecuperatedJ / 3600 : double.NaN);
        point.Set("auxiliary_wh", parkedW is null ? totals.HotelJ / 3600 : double.NaN);
        point.Set("max_power_w", totals.MaxW);
        point.Set("unmet_s", totals.UnmetS);
        for (int note = 0; note < trace.Notes.Count; note++)
        {
            point.Warn(trace.Notes[note]);
        }
    }
}
