using BatteryPlatform.ChargeOptimizer.ConstantCurrent;
using BatteryPlatform.ChargeOptimizer.Mpc;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.ChargeOptimizer;

/// <summary>The charge stage: the drive with a charge at each of its stops, or a lone charge.</summary>
internal sealed class ChargeStage() : PointSolver(
    "charge", "duration_s", "final_soc", "final_cabin_c", "max_battery_c", "solves", "cc_s", "cv_s", "switch_soc",
    "switch_voltage_v", "final_current_a", "energy_wh", "climate_wh", "arrival_battery_c", "cabin_violation_k_s",
        "battery_violation_k_s",
    "failed_solves", "iterations", "max_residual")
{
    public override IReadOnlyList<string> TextColumns => ["stop_reason"];

    protected override void Solve(StagePoint point, CancellationToken cancel)
    {
        var battery = Battery.Of(point.Scenario);
        StageOutputs? drive = point.Upstream("drive");
        double? targetSoc = point.Scenario.Charge!.TargetSoc;
        bool isControlled = point.Scenario.Charge.Strategy != ChargeStrategy.CcCv;
        Stop[] stops = Stop.Of(drive, targetSoc, isControlled ? MpcPlanner.DefaultTargetSoc : 1);
        if (drive is null && stops[0].TargetSoc < battery.Start.Soc)
        {
            throw PointException.Infeasible(
                $"charge.target_soc is {stops[0].TargetSoc}, but the battery starts above that, at "
                    + $"{battery.Start.Soc:0.###}. Set initial_soc.");
        }

        if (isControlled)
        {
            LoopReport.Write(point, point.Scenario.Vehicle is null
                ? throw PointException.Failed("This strategy cools a vehicle's battery and cabin. Name a vehicle.")
                : MpcPlanner.Plan(MpcPlanner.Setup(point.Scenario, point.Files, drive?.Series), stops, cancel));
            return;
        }

        CcCvTrip trip = new CcCvPlanner(point.Scenario, battery, drive?.Series, cancel).Plan(stops);
        if (trip.Experiment.Extremes.MinSoc < -1e-9)
        {
            throw Trip.RanEmpty(trip.Rows.First(row => row.Soc <= 0).TimeS);
        }

        Report(point, trip, drive is null ? targetSoc : null);
        point.Outputs = point.KeepsOutputs ? new() { [StageTables.Series] = trip.Timeline() } : null;
        if (drive is not null)
        {
            point.Outputs?.Add(StageTables.Stops, Tabulate(trip.Sessions));
        }
    }

    private static void Report(StagePoint point, CcCvTrip trip, double? targetSoc)
    {
        List<Session> sessions = trip.Sessions;
        point.Set("duration_s", trip.ChargingS);
        point.Set("max_battery_c", trip.Experiment.Extremes.MaxTemperatureC);
        point.Set("solves", 0);
        point.Set("cc_s", sessions.Sum(session => session.Switch.TimeS - session.Start.TimeS));
        point.Set("cv_s", sessions.Sum(session => session.End.TimeS - session.Switch.TimeS));
        point.Set("energy_wh", sessions.Sum(session => session.Start.EnergyWh - session.End.EnergyWh));
        if (sessions is not [.., var last])
        {
            return;
        }

        point.Set("final_soc", last.End.Soc);
        point.Set("switch_soc", last.Switch.Soc);
        point.Set("switch_voltage_v", last.Switch.VoltageV);
        point.Set("final_current_a", last.End.CurrentA);
        point.Set("stop_reason", last.StopReason);
        if (last.End.Soc < targetSoc - Stop.SocTolerance)
        {
            point.Warn($"The current fell to the cut-off at an SOC of {last.End.Soc:0.####}, short of the target.");
        }
    }

    private static Table Tabulate(List<Session> sessions) => new(
        (StageTables.TimeS, [.. sessions.Select(session => session.Start.TimeS)]),
        ("duration_s", [.. sessions.Select(session => session.DurationS)]),
        ("arrival_soc", [.. sessions.Select(session => session.Start.Soc)]),
        ("final_soc", [.. sessions.Select(session => session.End.Soc)]),
        ("energy_wh", [.. sessions.Select(session => session.Start.EnergyWh - session.End.EnergyWh)]));
}
