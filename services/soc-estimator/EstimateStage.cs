using BatteryPlatform.Formats.Estimators;
using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics;
using BatteryPlatform.SocEstimator.Learning;
using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.SocEstimator;

/// <summary>
/// The estimate stage: runs an estimator over a log, or over simulated sensors on the simulated battery.
/// </summary>
internal sealed class EstimateStage() : PointSolver(
    "estimate", "soc_rmse_pct", "soc_max_error_pct", "within_2_deviations_pct", "final_soc", "final_soc_deviation",
    "current_bias_a", "capacity_ah")
{
    public override IReadOnlyList<string> TextColumns => ["method", "reference"];

    protected override void Solve(StagePoint point, CancellationToken cancel)
    {
        (Scenario scenario, EstimateSettings settings) = (point.Scenario, point.Scenario.Estimate!);
        TrainedEstimator? trained = settings.Estimator is { } file
            ? TrainedEstimator.Read(point.Files, file)
            : TrainStage.Result(point.Upstream("train"));

        // Every simulation starts at rest.
        settings = settings is { Log: null, StartS: 0, StartsRested: null }
            ? settings with { StartsRested = true }
            : settings;
        var plan = new EstimatorPlan(
            settings, scenario.Cell ?? scenario.Vehicle?.Cell, trained, settings.Log?.Health ?? scenario.InitialHealth);
        Signals signals = settings.Log is { } log ? Logged(point, log, plan) : Simulated(point);
        int first = Array.FindIndex(signals.TimeS, time => time >= signals.TimeS[0] + settings.StartS);
        signals = first >= 0 ? signals.Slice(first..) : throw PointException.Failed(
            $"estimate.start_s is {settings.StartS}, but the signals last {signals.TimeS[^1] - signals.TimeS[0]:0.#} "
                + $"s.");

        using var estimator = new Estimator(plan);
        double[] state = estimator.NewState(settings.InitialSocGuess, scenario.AmbientC);
        double[] soc = new double[signals.Samples.Length], deviation = new double[soc.Length];
        double? misfitS = null;
        foreach ((int row, Sample sample) in signals.Samples.Index())
        {
            cancel.ThrowIfCancellationRequested();
            estimator.Step(state, sample with { CurrentA = sample.CurrentA + settings.CurrentOffsetA });
            (soc[row], deviation[row]) = (Estimator.Head(state).Soc, Estimator.Head(state).Deviation);
            misfitS ??= Estimator.Head(state).Misfit > Estimator.MostMisfit ? signals.TimeS[row] : null;
        }

        if (misfitS is not null)
        {
            point.Warn(
                $"The cell does not fit the voltage from {misfitS:0} s on. Check the cell, and pack for a pack's log.");
        }

        point.Set("method", ContractJson.Spell(plan.Method));
        point.Set("final_soc", soc[^1]);
        point.Set("final_soc_deviation", deviation[^1]);
        point.Set("current_bias_a", estimator.Tracked(state).BiasA);
        point.Set("capacity_ah", estimator.Tracked(state).CapacityAh);
        point.Outputs = new()
        {
            [Series] = new Table(
                [(TimeS, signals.TimeS), (Soc, soc), ("soc_deviation", deviation),
                    .. Score(point, signals, soc, deviation)]),
        };
    }

    private static Signals Simulated(StagePoint point)
    {
        EstimateSettings noise = point.Scenario.Estimate!;
        var truth = Signals.Of("", point.Upstream("simulate")!.Series, PackSize.Of(point.Scenario));
        var random = new SeededRandom(point.Scenario.Seed, "sensors");
        point.Set("reference", "simulated");
        return truth with
        {
            Samples = Array.ConvertAll(truth.Samples, sample => sample with
            {
                CurrentA = sample.CurrentA + noise.CurrentNoiseA * random.Normal(),
                VoltageV = sample.VoltageV + noise.VoltageNoiseV * random.Normal(),
                Celsius = sample.Celsius + noise.TemperatureNoiseC * random.Normal(),
            }),
        };
    }

    private static Signals Logged(StagePoint point, TableFile file, EstimatorPlan plan)
    {
        BatteryLog log = LogReader.Measured(point.Files, file);
        var signals = Signals.Of(file, log, PackSize.Of(point.Scenario));
        log.Description.Notes.ToList().ForEach(point.Warn);
        if (double.IsNaN(signals.Samples[0].Celsius))
        {
            point.Warn($"The log has no temperature, so it is taken to be ambient_c, {point.Scenario.AmbientC} °C.");
        }

        if (signals.Soc is not null)
        {
            point.Set("reference", "the log's soc");
            return signals;
        }

        // The scenario's initial_soc is 1 unless it is given, so 1 needs the voltage to bear it out.
        double? start = file.InitialSoc ?? (point.Scenario.InitialSoc < 1 ? point.Scenario.InitialSoc : null);
        start ??= signals.StartsFull(plan.Cell is null ? plan.Trained!.FullV : Signals.FullV(plan.Cell),
            plan.CapacityAh) ? 1 : null;
        if (start is null)
        {
            point.Warn("The log does not start full, so its error is unknown. To count it from a known start, set "
                + "initial_soc.");
            return signals;
        }

        point.Set("reference", $"counted from {start}");
        return signals.Counted(start.Value, plan.CapacityAh);
    }

    /// <summary>Errors count from the first current on.</summary>
    private static (string, double[])[] Score(StagePoint point, Signals signals, double[] soc, double[] deviation)
    {
        if (signals.Soc is not { } truth)
        {
            return [];
        }

        (Errors errors, int within) = (default, 0);
        for (int row = Math.Max(Array.FindIndex(signals.Samples, s => s.CurrentA != 0), 0); row < soc.Length; row++)
        {
            errors.Add(soc[row] - truth[row]);
            within += Math.Abs(soc[row] - truth[row]) <= 2 * deviation[row] ? 1 : 0;
        }

        point.Set("soc_rmse_pct", errors.RmsePct);
        point.Set("soc_max_error_pct", errors.MaxPct);
        point.Set("within_2_deviations_pct", 100.0 * within / errors.Count);
        return [("reference_soc", truth),
            ("error_pct", [.. soc.Zip(truth, (estimate, actual) => 100 * (estimate - actual))])];
    }
}
