using System.Runtime.CompilerServices;
using System.Text;
using BatteryPlatform.Formats.Estimators;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;

namespace BatteryPlatform.SocEstimator.Learning;

/// <summary>The train stage: learns an estimator, and reports its error on each run.</summary>
internal sealed class TrainStage() : PointSolver(
    "train", "soc_rmse_pct", "soc_max_error_pct", "training_rmse_pct", "ree_pct", "rows")
{
    private static readonly ConditionalWeakTable<StageOutputs, TrainedEstimator> Parsed = [];

    public override IReadOnlyList<string> TextColumns => ["data", "split"];

    public static TrainedEstimator? Result(StageOutputs? outputs) => outputs is null ? null : Parsed.GetValue(
        outputs,
        _ => TrainedEstimator.Read(
            new MemoryStream(Encoding.UTF8.GetBytes(outputs[StageTables.Estimator].Columns[0].Text(0)!))));

    protected override void Solve(StagePoint point, CancellationToken cancel)
    {
        TrainSettings settings = point.Scenario.Train!;
        var data = new TrainingRuns(point);
        string kind = settings.Logs is null ? "simulated" : "logged";
        var set = new TrainingSet(data.Runs, settings);
        var trained = new TrainedEstimator
        {
            Source = $"Trained on {data.Runs.Count(run => run.Trains)} of {data.Runs.Count} {kind} runs.",
            CapacityAh = data.CapacityAh,
            FullV = data.FullV,
            AveragesS = [.. settings.AveragesS],
            Means = set.Means,
            Scales = set.Scales,
        };
        double[] rows = set.Normalised(trained);
        trained = settings.Model == LearnedModel.Network
            ? trained with { Layers = NetworkTrainer.Train(rows, set.Means.Length, settings, cancel) }
            : trained with { Trees = TreeTrainer.Train(rows, set.Means.Length, settings, cancel) };

        Scores scores = set.Score(trained);
        Errors tested = scores.LeftOut.Count > 0 ? scores.LeftOut : scores.Own;
        point.Set("soc_rmse_pct", tested.RmsePct);
        point.Set("soc_max_error_pct", tested.MaxPct);
        point.Set("training_rmse_pct", scores.Own.RmsePct);
        point.Set("ree_pct", Errors.ReePct(scores.LeftOut.RmsePct, scores.Own.RmsePct));
        point.Set("rows", rows.Length / (set.Means.Length + 1));
        point.Set("data", kind);
        point.Set("split", settings.Split == TrainSplit.Random ? "random rows (leaky)" : scores.LeftOut.Count > 0
            ? "by run"
            : "none");
        if (scores.LeftOut.Count == 0)
        {
            point.Warn("No whole run was kept back, so the error is lower than it will be on new runs.");
        }

        trained = trained with { SocRmse = tested.RmsePct / 100 };
        string? onnx = trained.Layers is null ? null : Convert.ToBase64String(OnnxExport.Of(trained));
        point.Outputs = new()
        {
            ["runs"] = RunTable(data.Runs, scores),
            [StageTables.Estimator] =
                new Table(1, [Column.OfText("json", [ScenarioWriter.Json(trained)]), Column.OfText("onnx", [onnx])]),
        };
    }

    private static Table RunTable(IReadOnlyList<TrainingRun> runs, Scores scores) => new(runs.Count,
    [
        Column.OfText("name", [.. runs.Select(run => run.Signals.Name)]),
        Column.OfText("use", [.. runs.Select(run => run.Trains ? "trained" : "left out")]),
        Column.Of("rows", [.. scores.Runs.Select(run => (double)run.Count)]),
        Column.Of("soc_rmse_pct", [.. scores.Runs.Select(run => run.RmsePct)]),
        Column.Of("soc_max_error_pct", [.. scores.Runs.Select(run => run.MaxPct)]),
        Column.Of("ree_pct", [.. scores.Runs.Zip(runs, (errors, run) =>
            run.Trains ? double.NaN : Errors.ReePct(errors.RmsePct, scores.Own.RmsePct))]),
    ]);
}
