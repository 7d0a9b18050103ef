using BatteryPlatform.ChargeOptimizer.Cells;
using BatteryPlatform.ChargeOptimizer.Vehicles;
using BatteryPlatform.Controllers.Charging;
using BatteryPlatform.Controllers.Mpc;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Trips;

namespace BatteryPlatform.ChargeOptimizer;

/// <summary>The charge stage: the drive with a charge at each of its stops, or a lone charge.</summary>
internal sealed class ChargeStage() : PointSolver(
    "charge", "duration_s", "final_soc", "final_cabin_c", "max_battery_c", "solves", "cc_s", "cv_s", "switch_soc",
    "switch_voltage_v", "final_current_a", "energy_wh", "climate_wh", "arrival_battery_c", "cabin_violation_k_s",
    "battery_violation_k_s", "failed_solves", "iterations", "max_residual")
{
    private const double FullSoc = 1 - 1e-9;

    public override IReadOnlyList<string> TextColumns => ["stop_reason"];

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

    protected override void Solve(StagePoint point, CancellationToken cancel)
    {
        Scenario scenario = point.Scenario;
        var battery = Battery.Of(scenario);
        if (scenario.Vehicle is null)
        {
            if (scenario.Charge!.Strategy != ChargeStrategy.CcCv)
            {
                throw PointException.Failed("This strategy cools a vehicle's battery and cabin. Name a vehicle.");
            }

            CheckStart(battery, scenario.Charge.TargetSoc ?? 1);
            CellCharge.Solve(point, battery, cancel);
            return;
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
        ChargeReport.Write(point, input, new TripCharging(input, strategy, planned, cancel).Plan());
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
}
