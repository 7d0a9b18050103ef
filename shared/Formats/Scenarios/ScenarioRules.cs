using BatteryPlatform.Formats.Sweeps;

namespace BatteryPlatform.Formats.Scenarios;

/// <summary>A rule that a scenario breaks.</summary>
/// <param name="Key">The key to blame.</param>
/// <param name="Message">The cause and the way out.</param>
/// <param name="Involves">Other keys that the rule reads.</param>
internal sealed record Breach(string Key, string Message, params string[] Involves);

/// <summary>
/// The rules that tie a scenario's keys together. A single key's range is an attribute of its contract.
/// </summary>
internal static class ScenarioRules
{
    public static IEnumerable<Breach> Check(Scenario scenario) =>
        Stages(scenario).Concat(CheckValues(scenario)).Concat(Simulate(scenario)).Concat(RouteRules.Check(scenario))
            .Concat(DriveRules.Check(scenario)).Concat(EstimateRules.Check(scenario));

    /// <summary>The rules that also hold for the part of a scenario that one stage sees.</summary>
    public static IEnumerable<Breach> CheckValues(Scenario scenario) => Battery(scenario).Concat(Charge(scenario));

    private static IEnumerable<Breach> Stages(Scenario s)
    {
        if (!Stage.All.Any(stage => stage.IsIn(s)))
        {
            string[] names = [.. Stage.All.Select(stage => stage.Name)];
            yield return new("", $"the scenario has no stage. Add one of: {string.Join(", ", names)}.", names);
        }

        if ((s.Cell ?? s.Vehicle?.Cell) is null && s.Fit is null
            && Stage.All.Any(stage =>
            stage.IsIn(s) && stage.Reads.Contains("cell") && !EstimateRules.NeedsNoCell(stage, s)))
        {
            yield return new(
                "cell",
                $"cell is missing. Give its keys, a file, or a built-in: {string.Join(", ", BuiltIns.Names("cell"))}.",
                "vehicle");
        }

        foreach (string name in s.KeepSeries?.Where(name =>
            name != RunPlan.AllSeries && Stage.Find(name)?.IsIn(s) != true) ?? [])
        {
            yield return new("keep_series",
                $"keep_series names {Findings.Shorten(name)}. Name stages of the scenario, or write all.");
        }

        if (s.Fit is { Logs: [] })
        {
            yield return new("fit.logs", "fit.logs is empty. Name at least one file.");
        }

        if (s is { Charge: not null, Route: not null, Drive: null })
        {
            yield return new("charge", "charge needs the drive between the route's stops. Add drive: {}.", "drive");
        }

        if (s is { Simulate: { Protocol: null, Load: null }, Drive: null, Charge: null })
        {
            yield return new(
                "simulate", "simulate has nothing to do. Give it a protocol or a load, or add a drive or a charge.",
                "drive", "charge");
        }
    }

    private static IEnumerable<Breach> Battery(Scenario s)
    {
        if (s is { InitialSoc: not null, InitialVoltageV: not null })
        {
            yield return new("initial_voltage_v", "initial_voltage_v and initial_soc both set the start. Remove one.");
        }

        if (s.Vehicle is { CoastDown: null } and ({ DragCoefficient: null } or { FrontalAreaM2: null }))
        {
            yield return new("vehicle", "vehicle needs drag_coefficient and frontal_area_m2, or coast_down.");
        }

        Cell? cell = s.Cell ?? s.Vehicle?.Cell;
        foreach (Breach breach in cell is null ? [] : CellRules.Check(cell, s.Cell is null ? "vehicle.cell" : "cell"))
        {
            yield return breach;
        }
    }

    private static IEnumerable<Breach> Simulate(Scenario s)
    {
        if (s.Simulate is { Protocol: not null, Load: not null })
        {
            yield return new(
                "simulate.load", "simulate has both a protocol and a load. Put the load under cycles, and play it "
                + "with the step Run NAME.");
        }

        if (s is { Simulate.Lifetime: not null, Fit: null } && (s.Cell ?? s.Vehicle?.Cell) is { Ageing: null })
        {
            yield return new(
                "simulate.lifetime",
                "simulate.lifetime needs a cell that wears. Give the cell ageing.",
                "cell",
                "vehicle");
        }
    }

    private static IEnumerable<Breach> Charge(Scenario s)
    {
        if (s.Charge is not { } charge)
        {
            yield break;
        }

        if (charge is { FindSetPoint: true, SetPointSoc: not null })
        {
            yield return new(
                "charge.find_set_point", "charge.find_set_point searches for set_point_soc. Remove one of them.");
        }

        if (charge.CabinWeight != "by-soc"
            && !(double.TryParse(charge.CabinWeight, out double weight) && weight is >= 1e-3 and <= 1e13))
        {
            yield return new("charge.cabin_weight", $"charge.cabin_weight is {Findings.Shorten(charge.CabinWeight)}, "
                + $"but it must be by-soc, or a number from 0.001 to 1e13.");
        }

        if (charge.Mpc is { } mpc && (mpc.MinBatteryC >= mpc.MaxBatteryC || mpc.MinCabinC >= mpc.MaxCabinC))
        {
            string part = mpc.MinBatteryC >= mpc.MaxBatteryC ? "battery" : "cabin";
            yield return new($"charge.mpc.min_{part}_c", $"charge.mpc.min_{part}_c must be below max_{part}_c.");
        }

        if (charge is { Strategy: not ChargeStrategy.Mpc, BudgetS: not null })
        {
            yield return new("charge.budget_s", "Only the strategy mpc can keep charge.budget_s.");
        }

        if (charge.CutoffA >= charge.CurrentA)
        {
            yield return new(
                "charge.cutoff_a", $"charge.cutoff_a is {charge.CutoffA}, but it must be below current_a.");
        }
    }
}
