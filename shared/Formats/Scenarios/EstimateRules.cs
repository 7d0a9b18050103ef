using BatteryPlatform.Formats.Estimators;
using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Formats.Sweeps;

namespace BatteryPlatform.Formats.Scenarios;

/// <summary>The rules of the train and estimate sections.</summary>
internal static class EstimateRules
{
    private const int MaxLayers = 8;

    /// <summary>These stages can work from logs and a trained estimator alone.</summary>
    public static bool NeedsNoCell(Stage stage, Scenario s) => stage.Name == "train"
        || (stage.Name == "estimate" && (s.Estimate!.Estimator ?? (object?)s.Train) is not null
            && s.Estimate.Method is not (EstimateMethod.Ekf or EstimateMethod.Ukf));

    public static IEnumerable<Breach> Check(Scenario s)
    {
        if (s is { Estimate.Log: null, Simulate: null })
        {
            yield return new("estimate", "estimate has no signals to read. Give it a log, or add simulate.",
                "simulate");
        }

        if (s is
            {
                Estimate: { Method: EstimateMethod.Learned or EstimateMethod.Hybrid, Estimator: null },
                Train: null
            })
        {
            yield return new(
                "estimate.method",
                "estimate.method needs a trained estimator. Name one under estimate.estimator, or add train.",
                "estimate.estimator",
                "train");
        }

        if (s is { Simulate.Lifetime: not null } and ({ Estimate.Log: null } or { Train.Logs: null }))
        {
            yield return new(
                "simulate.lifetime",
                "train and estimate need a full series, and a lifetime study keeps one row a day. Remove one of them.");
        }

        if (s is { Train.Logs: [] } or { Train.Logs: null, Simulate: null })
        {
            yield return new("train.logs", "train has nothing to learn from. Name logs, or add simulate.", "simulate");
        }

        if (s.Train is { Logs: not null, Runs: not null })
        {
            yield return new("train.runs", "train.runs chooses among simulated runs. For logs, use train.validate.");
        }

        if (s.Train is { Layers.Count: > MaxLayers } or { AveragesS.Count: > MaxLayers })
        {
            yield return new("train", $"train may have at most {MaxLayers} layers and {MaxLayers} averages.");
        }
    }

    public static void CheckFiles(Scenario s, FileRules rules)
    {
        rules.Try("estimate.log", s.Estimate?.Log, LogReader.Measured);
        rules.Try("estimate.estimator", s.Estimate?.Estimator, TrainedEstimator.Read);
        s.Train?.Logs?.Index().ToList().ForEach(log =>
            rules.Try($"train.logs.{log.Index}", log.Item, LogReader.Measured));
        s.Train?.Validate?.Index().ToList().ForEach(log =>
            rules.Try($"train.validate.{log.Index}", log.Item, LogReader.Measured));
    }
}
