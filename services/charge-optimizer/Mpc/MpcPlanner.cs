using System.Security.Cryptography;
using System.Text.Json;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.ChargeOptimizer.Mpc;

/// <summary>
/// Runs a trip in closed loop, with targets that keep the reserve and a cabin weight that keeps the budget.
/// </summary>
internal static class MpcPlanner
{
    public const double DefaultTargetSoc = 0.8;

    private const int MaxRounds = 5, Halvings = 8;
    private const double LeastCabinWeight = 1e-3, GreatestCabinWeight = 1e13;

    /// <summary>A target counts as out of reach where the voltage limit leaves less than this share of 1C.</summary>
    private const double LeastC = 0.02;

    public static LoopSetup Setup(Scenario scenario, IInputFiles files, Table? drive)
    {
        Battery battery = Battery.Of(scenario) with { Spread = null };
        double maxChargeA = scenario.Charge!.CurrentA ?? scenario.Vehicle!.MaxChargeC * battery.CapacityAh;
        string key = Convert.ToHexString(SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(
            new { battery.Cell.Spec, battery.Series, battery.Parallel, battery.Start.Health, maxChargeA },
                ContractJson.Options)));
        return new LoopSetup(
            scenario,
            battery,
            files.Cached(key, () => new PackModel(battery, maxChargeA)),
            drive?[StageTables.TimeS] ?? [0],
            drive is null ? [0] : [.. drive[StageTables.PowerW].Zip(drive[StageTables.ClimateW], (all, climate) =>
                (all - climate) / 1000)]);
    }

    public static ClosedLoop Plan(LoopSetup setup, Stop[] stops, CancellationToken cancel)
    {
        ChargeSettings charge = setup.Scenario.Charge!;
        double highest = HighestSoc(setup);
        Check(setup, stops, highest);
        ClosedLoop Run(double mostCabinWeight)
        {
            using var loop = new ClosedLoop(setup, [.. stops.Select(stop =>
                stop with { TargetSoc = Math.Min(stop.TargetSoc, highest) })], mostCabinWeight, cancel);
            return loop;
        }

        ClosedLoop best = Run(GreatestCabinWeight);
        for (int round = 0; round < MaxRounds && charge.TargetSoc is null; round++)
        {
            Stop[] raised = [.. stops.Select((stop, index) =>
                stop.Raised(best.Rows[best.Sessions[index].EndRow].State.Soc, LowestAfter(best, index), highest))];
            if (raised.SequenceEqual(stops))
            {
                break;
            }

            stops = raised;
            best = Run(GreatestCabinWeight);
        }

        return best.ChargingS > charge.BudgetS ? WithinBudget(Run, charge.BudgetS.Value) : best;
    }

    /// <summary>The cabin gives way as little as it must. The battery's limits do not give way.</summary>
    private static ClosedLoop WithinBudget(Func<double, ClosedLoop> run, double budgetS)
    {
        (double low, double high, ClosedLoop best) = (LeastCabinWeight, GreatestCabinWeight, run(LeastCabinWeight));
        if (best.ChargingS > budgetS)
        {
            throw PointException.Infeasible($"charge.budget_s is {budgetS}, but within the battery's limits the "
                + $"shortest possible charge takes {Math.Ceiling(best.ChargingS)} s.");
        }

        for (int halving = 0; halving < Halvings; halving++)
        {
            double middle = Math.Sqrt(low * high);
            ClosedLoop tried = run(middle);
            (low, high, best) = tried.ChargingS <= budgetS ? (middle, high, tried) : (low, middle, best);
        }

        return best;
    }

    private static double LowestAfter(ClosedLoop loop, int stop) =>
        loop.Rows[loop.Sessions[stop].EndRow..(stop + 1 < loop.Sessions.Count
            ? loop.Sessions[stop + 1].FirstRow + 1
            : loop.Rows.Count)].Min(row => row.State.Soc);

    private static double HighestSoc(LoopSetup setup) =>
        Enumerable.Range(0, 1001).Select(step => (1000 - step) / 1000.0)
        .FirstOrDefault(soc => setup.Pack.MostChargeA(soc, (setup.Scenario.Charge!.Mpc ?? new()).MinBatteryC,
        1e4) >= LeastC * setup.Pack.Coulombs / 3600);

    private static void Check(LoopSetup setup, Stop[] stops, double highest)
    {
        (Scenario scenario, ChargeSettings charge) = (setup.Scenario, setup.Scenario.Charge!);
        if (charge.TargetSoc > highest && stops.Length > 0)
        {
            throw PointException.Infeasible($"charge.target_soc is {charge.TargetSoc}, but under the cell's voltage "
                + $"limit the current dies away at {highest}.");
        }

        var heat = new HeatModel(scenario.Vehicle!, scenario.AmbientC);
        MpcSettings limits = charge.Mpc ?? new();
        Inputs holding = new Thermostat(heat, limits)
            .At(new(0, Math.Clamp(scenario.AmbientC, limits.MinBatteryC, limits.MaxBatteryC - 1), limits.MaxCabinC), 1);
        double drawKw = scenario.Vehicle!.AuxiliaryW / 1000 + heat.ElectricKw(holding);
        if (stops.Select(stop => stop.ChargerKw).Append(charge.MaxPowerKw).Min() is { } weakest
            && weakest <= 1.05 * drawKw && stops.Length > 0)
        {
            throw PointException.Infeasible($"The charger gives {weakest} kW, and the vehicle's heating, cooling and "
                + $"auxiliaries take {drawKw:0.#} kW.");
        }
    }
}
