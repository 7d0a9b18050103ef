using BatteryPlatform.ChargeOptimizer.Cells;
using BatteryPlatform.ChargeOptimizer.Vehicles;
using BatteryPlatform.Controllers.Charging;
using BatteryPlatform.Controllers.Mpc;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Trips;

namespace BatteryPlatform.ChargeOptimizer;

/// <summary>The charge stage: the drive with a charge at each of its stops, or a lone charge.</summary>
/// <remarks>The trips of several points run side by side, one in each SIMD lane.</remarks>
internal sealed class ChargeStage : IStageSolver
{
    private const double FullSoc = 1 - 1e-9;

    public string Stage => "charge";

    public IReadOnlyList<string> NumberColumns { get; } =
    [
        "duration_s", "final_soc", "final_cabin_c", "max_battery_c", "solves", "cc_s", "cv_s", "switch_soc",
        "switch_voltage_v", "final_current_a", "energy_wh", "climate_wh", "arrival_battery_c", "cabin_violation_k_s",
        "battery_violation_k_s", "failed_solves", "iterations", "max_residual",
    ];

    public IReadOnlyList<string> TextColumns => ["stop_reason"];

    public int PointsAtOnce => 8;

    /// <summary>Says why the last charge ended, and warns if that was short of the scenario's own target.</summary>
    public static void ReportEnd(StagePoint point, double finalSoc, bool isCutOff)
    {
        string reached = finalSoc > FullSoc ? "full" : "target";
        point.Set("stop_reason", isCutOff ? "current" : reached);
        if (finalSoc < point.Scenario.Charge!.TargetSoc - Stop.SocTolerance)
        {
            point.Warn($"The current fell to the cut-off at an SOC of {finalSoc:0.####}, short of the target.");
        }
    }

    public void Solve(IReadOnlyList<StagePoint> points, CancellationToken cancel)
    {
        List<Begun> together = [];
        CellModel? cell = null;
        foreach (StagePoint point in points)
        {
            try
            {
                var battery = Battery.Of(point.Scenario, cell);
                cell = battery.Cell;
                Begun? begun = Begin(point, battery, cancel);
                if (begun is { Charging.SuitsLanes: true })
                {
                    together.Add(begun);
                }
                else if (begun is not null)
                {
                    Finish([begun], cancel);
                }
            }
            catch (PointException failure)
            {
                point.Fail(failure);
            }
        }

        Finish(together, cancel);
    }

    /// <returns>Null for a charge without a vehicle, which is solved at once.</returns>
    private static Begun? Begin(StagePoint point, Battery battery, CancellationToken cancel)
    {
        Scenario scenario = point.Scenario;
        if (scenario.Vehicle is null)
        {
            if (scenario.Charge!.Strategy != ChargeStrategy.CcCv)
            {
                throw PointException.Failed("This strategy cools a vehicle's battery and cabin. Name a vehicle.");
            }

            CheckStart(battery, scenario.Charge.TargetSoc ?? 1);
            CellCharge.Solve(point, battery, cancel);
            return null;
        }

        StageOutputs? drive = point.Upstream("drive");
        var input = TripInput.Of(scenario, battery, drive);
        if (scenario.Drive is null)
        {
            CheckStart(battery, input.Stops[0].TargetSoc);
        }

        var strategy = new Strategy(input.Model, scenario.Charge!, point.Files);
        MpcDecision[]? planned = drive?.GetValueOrDefault(StageTables.MpcDecisions) is { } table
            ? MpcDecision.FromTable(table)
            : null;
        var charging = new TripCharging(input, strategy, planned, cancel);
        return new Begun(point, input, charging, charging.First());
    }

    private static void Finish(List<Begun> trips, CancellationToken cancel)
    {
        Simulator.Run(trips.ConvertAll(trip => trip.First.Run), cancel);
        foreach (Begun trip in trips)
        {
            try
            {
                ChargedTrip charged = trip.Charging.Finish(trip.First);
                ChargeReport.Write(trip.Point, trip.Input, charged);
                charged.Rows.Release();
                charged.Run.Recorder!.Release();
            }
            catch (PointException failure)
            {
                trip.Point.Fail(failure);
            }
        }
    }

    private static void CheckStart(Battery battery, double targetSoc)
    {
        if (targetSoc < battery.Start.Soc)
        {
            throw PointException.Infeasible(
                $"charge.target_soc is {targetSoc}, but the battery starts above that, at "
                + $"{battery.Start.Soc:0.###}. Set initial_soc.");
        }
    }

    /// <summary>A point whose first trip is ready to run.</summary>
    private sealed record Begun(StagePoint Point, TripInput Input, TripCharging Charging, ChargedTrip First);
}
