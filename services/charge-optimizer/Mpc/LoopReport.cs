using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics.Simulation;
using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.ChargeOptimizer.Mpc;

/// <summary>Turns a closed loop into its point's results and tables.</summary>
internal static class LoopReport
{
    public static void Write(StagePoint point, ClosedLoop loop)
    {
        (List<PlantRow> rows, MpcSettings limits) = (loop.Rows, point.Scenario.Charge!.Mpc ?? new());
        if (rows.FindIndex(row => row.State.Soc < -1e-9) is >= 0 and var empty)
        {
            throw Trip.RanEmpty(rows[empty].TimeS);
        }

        double Integral(Func<PlantRow, double> value, int first, int end) =>
            Enumerable.Range(first, end - first).Sum(row => value(rows[row]) * (rows[row + 1].TimeS - rows[row].TimeS));
        double Whole(Func<PlantRow, double> value) => Integral(value, 0, rows.Count - 1);
        double BoughtWh(LoopSession session) =>
            Integral(row => row.Inputs.Charging, session.FirstRow, session.EndRow) / 3.6;
        int failed = loop.Solutions.Count(solution => !solution.Converged);
        point.Set("duration_s", loop.ChargingS);
        point.Set("final_cabin_c", rows[loop.Sessions is [.., var final] ? final.EndRow : ^1].State.CabinC);
        point.Set("max_battery_c", rows.Max(row => row.State.BatteryC));
        point.Set("energy_wh", loop.Sessions.Sum(BoughtWh));
        point.Set("climate_wh", Whole(row => loop.Heat.ElectricKw(row.Inputs)) / 3.6);
        point.Set("cabin_violation_k_s", Whole(row =>
            Math.Abs(row.State.CabinC - Math.Clamp(row.State.CabinC, limits.MinCabinC, limits.MaxCabinC))));
        point.Set("battery_violation_k_s", Whole(row => Math.Max(row.State.BatteryC - limits.MaxBatteryC, 0)));
        point.Set("solves", loop.Solutions.Count);
        point.Set("failed_solves", failed);
        point.Set("iterations", loop.Solutions.Sum(solution => solution.Iterations));
        point.Set("max_residual",
            loop.Solutions.Select(solution => solution.Residual).DefaultIfEmpty(double.NaN).Max());
        if (loop.Sessions is [.., var last])
        {
            point.Set("final_soc", rows[last.EndRow].State.Soc);
            point.Set("arrival_battery_c", rows[last.FirstRow].State.BatteryC);
        }

        if (failed > 0)
        {
            point.Warn($"{failed} of {loop.Solutions.Count} solves did not converge. A thermostat took over for "
                + $"those steps, so the charge is not optimal.");
        }

        double[] Column(Func<PlantRow, double> pick) => [.. rows.Select(pick)];
        double[] AtStops(Func<LoopSession, double> pick) => [.. loop.Sessions.Select(pick)];
        point.Outputs = !point.KeepsOutputs ? null : new()
        {
            [Series] = new Table(
                (TimeS, Column(row => row.TimeS)),
                (PowerW, Column(row => row.PowerW)),
                (CurrentA, Column(row => row.CurrentA)),
                (VoltageV, Column(row => row.VoltageV)),
                (Soc, Column(row => row.State.Soc)),
                (TemperatureC, Column(row => row.State.BatteryC)),
                ("cabin_c", Column(row => row.State.CabinC)),
                ("charger_w", Column(row => 1000 * row.Inputs.Charging)),
                (BatteryCoolingW, Column(row => 1000 * (row.Inputs.BatteryCooling - row.Inputs.BatteryHeating))),
                ("cabin_cooling_w", Column(row => 1000 * (row.Inputs.CabinCooling - row.Inputs.CabinHeating)))),
            [Stops] = new Table(
                (TimeS, AtStops(session => rows[session.FirstRow].TimeS)),
                ("duration_s", AtStops(session => rows[session.EndRow].TimeS - rows[session.FirstRow].TimeS)),
                ("arrival_soc", AtStops(session => rows[session.FirstRow].State.Soc)),
                ("final_soc", AtStops(session => rows[session.EndRow].State.Soc)),
                ("energy_wh", AtStops(BoughtWh))),
        };
    }
}
