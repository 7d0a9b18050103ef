using BatteryPlatform.Formats.Estimators;
using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.SocEstimator.Learning;

namespace BatteryPlatform.SocEstimator;

/// <summary>
/// The estimate stage: runs an estimator over a log, or over simulated sensors on the simulated battery.
/// </summary>
/// <remarks>Kalman filters on one cell run side by side, one point in each SIMD lane.</remarks>
internal sealed class EstimateStage : IStageSolver
{
    public string Stage => "estimate";

    public IReadOnlyList<string> NumberColumns { get; } =
    [
        "soc_rmse_pct", "soc_max_error_pct", "within_2_deviations_pct", "final_soc", "final_soc_deviation",
        "current_bias_a", "capacity_ah", "capacity_deviation_ah", "resistance_ratio", "resistance_deviation",
        "discharge_power_w", "discharge_power_deviation_w", "charge_power_w", "charge_power_deviation_w",
    ];

    public IReadOnlyList<string> TextColumns { get; } = ["method", "reference"];

    /// <summary>Several for each lane, so that few lanes idle while the last runs end.</summary>
    public int PointsAtOnce => 64;

    public void Solve(IReadOnlyList<StagePoint> points, CancellationToken cancel)
    {
        Dictionary<EstimatorPlan, Estimator> estimators = [];
        CellModel? lastCell = null;
        try
        {
            List<(StagePoint Point, Estimator Estimator)> filtered = [];
            foreach (StagePoint point in points)
            {
                EstimatorPlan plan = PlanOf(point);
                if (!plan.OnlyFilters)
                {
                    using var own = new Estimator(plan, lastCell);
                    lastCell = own.Cell;
                    Open(point, own).FinishAlone(cancel);
                    continue;
                }

                if (!estimators.TryGetValue(plan, out Estimator? estimator))
                {
                    estimators[plan] = estimator = new Estimator(plan, lastCell);
                    lastCell = estimator.Cell;
                }

                filtered.Add((point, estimator));
            }

            foreach (var alike in filtered.GroupBy(each => StatesOf(each.Estimator.Plan)))
            {
                RunFilters([.. alike], cancel);
            }
        }
        finally
        {
            foreach (Estimator estimator in estimators.Values)
            {
                estimator.Dispose();
            }
        }
    }

    /// <summary>All that filters must have in common to share their lanes.</summary>
    private static (Cell?, double, EstimateMethod, bool, bool) StatesOf(EstimatorPlan plan) =>
        (plan.Cell, plan.Health, plan.Method, plan.Settings.TrackBias, plan.Settings.TrackCapacity);

    private static void RunFilters((StagePoint Point, Estimator Estimator)[] alike, CancellationToken cancel)
    {
        IEnumerable<EstimateRun> runs = alike.Select(each => Open(each.Point, each.Estimator));
        if (alike.Length == 1)
        {
            runs.Single().FinishAlone(cancel);
            return;
        }

        Action<Estimator, IEnumerable<EstimateRun>, CancellationToken> runTogether = Simulator.WidestBits switch
        {
            512 => RunTogether<Lanes512>,
            256 => RunTogether<Lanes256>,
            _ => RunTogether<Lanes128>,
        };
        runTogether(alike[0].Estimator, runs, cancel);
    }

    private static void RunTogether<T>(Estimator shape, IEnumerable<EstimateRun> runs, CancellationToken cancel)
        where T : unmanaged, ILanes<T>
    {
        using var lanes = new EstimateLanes<T>(shape);
        lanes.Run(runs, cancel);
    }

    private static EstimatorPlan PlanOf(StagePoint point)
    {
        Scenario scenario = point.Scenario;
        EstimateSettings settings = scenario.Estimate!;
        TrainedEstimator? trained = settings.Estimator is { } file
            ? TrainedEstimator.Read(point.Files, file)
            : TrainStage.Result(point.Upstream("train"));

        // Every simulation starts at rest.
        settings = settings is { Log: null, StartS: 0, StartsRested: null }
            ? settings with { StartsRested = true }
            : settings;
        return new EstimatorPlan(
            settings, scenario.Cell ?? scenario.Vehicle?.Cell, trained, settings.Log?.Health ?? scenario.InitialHealth);
    }

    private static EstimateRun Open(StagePoint point, Estimator estimator)
    {
        Scenario scenario = point.Scenario;
        var pack = PackSize.Of(scenario, estimator.Cell);
        if (scenario.Estimate!.Log is { } log)
        {
            return new EstimateRun(point, estimator, new LoggedReadings(Logged(point, log, pack, estimator.Plan)));
        }

        point.Set("reference", "simulated");
        var sensors = new SimulatedReadings(point.Upstream("simulate")!.Series, pack, scenario.Estimate, scenario.Seed);
        return new EstimateRun(point, estimator, sensors);
    }

    private static Signals Logged(StagePoint point, TableFile file, PackSize pack, EstimatorPlan plan)
    {
        BatteryLog log = LogReader.Measured(point.Files, file);
        var signals = Signals.Of(file, log, pack);
        if (log.Gaps.Count > 0)
        {
            signals = signals.Bridging(log.Gaps, plan.Settings.MaxGapS, pack);
        }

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

        if (plan.Cell?.Telemetry is not null
            && log.TimeS.Zip(log.TimeS.Skip(1)).Any(step => step.Second - step.First > plan.Settings.MaxGapS))
        {
            point.Warn("The log has no soc, and none can be counted across its gaps, so its error is unknown.");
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
}
