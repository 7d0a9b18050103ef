using BatteryPlatform.BatterySim.Trips;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Trips;
using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.BatterySim.Simulation;

/// <summary>Turns a finished simulation into its point's results, warnings and tables.</summary>
internal static class SimulationResults
{
    private static readonly string[] Reasons = [.. Enum.GetValues<Ending>().Select(ContractJson.Spell)];

    public static void Report(StagePoint point, Usage usage)
    {
        Experiment run = usage.Experiment;
        if (FailureOf(usage) is { } failure)
        {
            point.Fail(failure);
            return;
        }

        (Reading end, Extremes extremes) = (run.Now, run.Extremes);
        point.Set("duration_s", end.TimeS);
        point.Set("final_soc", end.Soc);
        point.Set("min_soc", extremes.MinSoc);
        point.Set("final_temperature_c", end.TemperatureC);
        point.Set("max_temperature_c", extremes.MaxTemperatureC);
        point.Set("final_voltage_v", end.VoltageV);
        point.Set("min_voltage_v", extremes.MinVoltageV);
        point.Set("max_voltage_v", extremes.MaxVoltageV);
        point.Set("discharged_ah", end.DischargedAh);
        point.Set("charged_ah", end.ChargedAh);
        point.Set("energy_wh", end.EnergyWh);
        point.Set("loss_wh", end.LossWh);
        point.Set("stop_reason", Reasons[(int)(usage.Life?.Ending ?? run.Ending)]);
        if (run.Battery.Cell.Spec.Ageing is not null)
        {
            point.Set("final_health", end.Health);
            point.Set("cycles", end.DischargedAh / run.Battery.CapacityAh);
        }

        if (usage.Life is { } life)
        {
            point.Set("years", end.TimeS / LifetimeStudy.YearS);
            point.Set("trips", life.Trips);
        }

        if (usage.Vehicle is { } vehicle)
        {
            TripResults.Report(point, vehicle, run, usage.IsOneTrip);
        }

        Warn(point, usage);
        point.Outputs = point.KeepsOutputs ? Tables(usage) : null;
        if (point.Scenario.Simulate!.Cycler is { } bench)
        {
            point.Outputs?.Add("cycler",
                CyclerExport.Of(point.Outputs.Series, run.Battery.Parallel, bench, point.Warn));
        }
    }

    private static PointException? FailureOf(Usage usage)
    {
        Experiment run = usage.Experiment;
        if (run.Failure is not null)
        {
            return run.Failure;
        }

        // A lifetime may end with a trip that no longer fits, but not begin with one.
        if (usage.Vehicle is { Last.IsStranded: true } vehicle && (usage.IsOneTrip || usage.Life?.Trips == 0))
        {
            return TripResults.Stranded(vehicle);
        }

        return usage.IsOneTrip && run.Ending == Ending.Empty
            ? PointException.Infeasible($"The battery is empty after {run.Now.TimeS:0} s. Start with more charge.")
            : null;
    }

    private static void Warn(StagePoint point, Usage usage)
    {
        Experiment run = usage.Experiment;
        if (run.LimitCrossedS is { } crossedS)
        {
            point.Set("limit_crossed_s", crossedS + (usage.Life is null ? usage.Played?.Load.TimeS[0] ?? 0 : 0));
            point.Warn("A cell's voltage crossed its limit; limit_crossed_s has the first time.");
        }

        bool meetsFloor = run.Extremes.MinVoltageV <= run.Battery.Series * (run.Battery.Cell.MinVoltageV + 1e-6);
        if (usage.PlaysTimeline && run.LimitCrossedS is null && meetsFloor)
        {
            point.Warn("The voltage fell to its limit, so the battery gave less than the scaled trip asks.");
        }

        if (run.Extremes.MinSoc < -1e-6 || run.Now.Soc > 1.001)
        {
            point.Warn("The SOC left the range from 0 to 1, beyond which the cell's tables are held constant.");
        }

        if (run.Covered is { } covered && Beyond(run.Battery.Cell.Spec.FittedRange!, covered) is { } where)
        {
            point.Warn($"The cell went {where}, beyond what it was fitted on.");
        }

        if (usage.CutShort is var (step, ending))
        {
            point.Warn($"The step \"{step}\" ended early, at the battery's limit: {Reasons[(int)ending]}.");
        }

        if (run.Recorder is { Stride: > 1 } thinned)
        {
            point.Warn($"The series is long, so one row in {thinned.Stride} is kept.");
        }

        for (int note = 0; note < usage.Played?.Notes.Count; note++)
        {
            point.Warn(usage.Played.Notes[note]);
        }
    }

    private static string? Beyond(FittedRange fitted, FittedRange covered)
    {
        const double SlackK = 3, SlackSoc = 0.02, SlackShare = 1.1;
        return covered.MinTemperatureC < fitted.MinTemperatureC - SlackK ? $"below {fitted.MinTemperatureC:0.#} °C"
            : covered.MaxTemperatureC > fitted.MaxTemperatureC + SlackK ? $"above {fitted.MaxTemperatureC:0.#} °C"
            : covered.MaxDischargeA > SlackShare * fitted.MaxDischargeA ? "above "
                + $"{fitted.MaxDischargeA:G3} A on discharge"
            : covered.MaxChargeA > SlackShare * fitted.MaxChargeA ? $"above {fitted.MaxChargeA:G3} A on charge"
            : covered.MinSoc < fitted.MinSoc - SlackSoc ? $"below an SOC of {fitted.MinSoc:0.##}"
            : null;
    }

    private static StageOutputs Tables(Usage usage)
    {
        Experiment run = usage.Experiment;
        SeriesRecorder rows = usage.Life?.Days ?? run.Recorder!;

        // A load's rows come back under their own times, and not under sums that only round to them.
        double[]? times = usage.Life is null ? usage.Played?.Load.TimeS : null;
        double[] timeS = times?.Length == rows.Rows.Count && run.Ending == Ending.Time
            ? times
            : rows.Column((in row) => row.TimeS + (times?[0] ?? 0));
        (string Name, RowValue<Sample> Pick, bool Wanted)[] columns =
        [
            (CurrentA, (in row) => row.CurrentA, true),
            (VoltageV, (in row) => row.VoltageV, true),
            (Soc, (in row) => row.Soc, true),
            (TemperatureC, (in row) => row.TemperatureC, true),
            ("step", (in row) => row.Step, usage.StepEnds is not null),
            ("health", (in row) => row.Health, run.Battery.Cell.Spec.Ageing is not null),
            ("lowest_cell_v", (in row) => row.LowestCellV, run.Cells is not null),
            ("highest_cell_v", (in row) => row.HighestCellV, run.Cells is not null),
        ];
        List<Column> series =
        [
            Column.Of(TimeS, timeS),
            .. columns.Where(column => column.Wanted)
                .Select(column => Column.Of(column.Name, rows.Column(column.Pick))),
        ];
        if (usage is { IsOneTrip: true, Vehicle: { } vehicle })
        {
            series.AddRange(TripResults.Columns(vehicle, timeS));
        }

        rows.Release();
        usage.Vehicle?.Rows?.Release();
        var outputs = new StageOutputs { [Series] = new Table(timeS.Length, series) };
        if (usage.StepEnds is { } steps)
        {
            outputs["steps"] = StepTable(steps);
        }

        if (run.Cells is { } cells)
        {
            outputs["cells"] = CellTable(run.Battery, cells);
        }

        return outputs;
    }

    private static Table StepTable(List<(string Step, Reading End, Ending Ending)> steps)
    {
        Column AtEnd(string name, Func<Reading, double> pick) =>
            Column.Of(name, [.. steps.Select(step => pick(step.End))]);
        Column During(string name, Func<Reading, double> pick) =>
            Column.Of(
                name,
                [.. steps.Select((step, index) => pick(step.End) - (index == 0 ? 0 : pick(steps[index - 1].End)))]);
        return new Table(steps.Count,
        [
            Column.Of("step", [.. Enumerable.Range(1, steps.Count).Select(number => (double)number)]),
            Column.OfText("sentence", [.. steps.Select(step => step.Step)]),
            Column.OfText("stop_reason", [.. steps.Select(step => Reasons[(int)step.Ending])]),
            During("duration_s", end => end.TimeS),
            During("discharged_ah", end => end.DischargedAh),
            During("charged_ah", end => end.ChargedAh),
            During("energy_wh", end => end.EnergyWh),
            AtEnd("final_soc", end => end.Soc),
            AtEnd("final_voltage_v", end => end.VoltageV),
            AtEnd("final_current_a", end => end.CurrentA),
            AtEnd("final_temperature_c", end => end.TemperatureC),
            AtEnd("final_health", end => end.Health),
        ]);
    }

    private static Table CellTable(Battery battery, CellReading[] cells)
    {
        CellStart[] starts = [.. battery.SeparateCells()];
        return new Table(
            ("group", [.. cells.Select((_, index) => Math.Floor(index / battery.Parallel) + 1)]),
            ("capacity_ah", [.. starts.Select(start => start.CapacityScale * battery.Cell.Spec.CapacityAh)]),
            ("resistance_scale", [.. starts.Select(start => start.ResistanceScale)]),
            ("final_current_a", [.. cells.Select(cell => cell.CurrentA)]),
            ("final_voltage_v", [.. cells.Select(cell => cell.VoltageV)]),
            ("final_soc", [.. cells.Select(cell => cell.Soc)]),
            ("final_temperature_c", [.. cells.Select(cell => cell.TemperatureC)]),
            ("final_health", [.. cells.Select(cell => cell.Health)]));
    }
}
