using System.ComponentModel.DataAnnotations;

namespace BatteryPlatform.Contracts;

/// <summary>The train stage: learns the state of charge from logs, or from all simulated runs of the sweep.</summary>
public sealed record TrainSettings
{
    /// <summary>What is trained.</summary>
    public LearnedModel Model { get; init; }

    /// <summary>Logs of one cell or pack, each a run. Default: the runs of the simulate stage.</summary>
    public IReadOnlyList<TableFile>? Logs { get; init; }

    /// <summary>Logs that are only predicted. They replace the split.</summary>
    public IReadOnlyList<TableFile>? Validate { get; init; }

    /// <summary>The simulated runs to train on, counted from 0 in sweep order. The others are only predicted.</summary>
    [Range(0, int.MaxValue)]
    public IReadOnlyList<int>? Runs { get; init; }

    /// <summary>What is kept back from training.</summary>
    public TrainSplit Split { get; init; }

    /// <summary>The share that is kept back.</summary>
    [Range(0.0, 0.9)]
    public double TestShare { get; init; } = 0.3;

    /// <summary>The time constants of moving averages of voltage and current, which are inputs too.</summary>
    [Range(1.0, 1e6)]
    public IReadOnlyList<double> AveragesS { get; init; } = [];

    /// <summary>The sizes of the network's hidden layers.</summary>
    [Range(1, 512)]
    public IReadOnlyList<int> Layers { get; init; } = [10, 5];

    /// <summary>The network's passes through the data.</summary>
    [Range(1, 100_000)]
    public int Epochs { get; init; } = 100;

    /// <summary>The rows of each of the network's steps.</summary>
    [Range(1, 10_000)]
    public int BatchSize { get; init; } = 200;

    /// <summary>The size of Adam's first steps, which falls to zero along half a cosine.</summary>
    [Range(1e-6, 1.0)]
    public double LearningRate { get; init; } = 0.005;

    /// <summary>The number of boosted trees.</summary>
    [Range(1, 5000)]
    public int Trees { get; init; } = 200;

    /// <summary>The leaves of each tree.</summary>
    [Range(2, 256)]
    public int Leaves { get; init; } = 32;

    /// <summary>
    /// One cell's capacity. Default: the scenario's cell's, or the largest swing of charge in any log.
    /// </summary>
    [Positive]
    public double? CapacityAh { get; init; }

    /// <summary>The source of the first weights, the split and the order of the rows.</summary>
    public long Seed { get; init; }
}

/// <summary>A kind of learned estimator.</summary>
public enum LearnedModel
{
    /// <summary>The feed-forward network of Kalk et al.</summary>
    Network,

    /// <summary>Gradient-boosted trees.</summary>
    Trees,
}

/// <summary>How data is kept back from training.</summary>
public enum TrainSplit
{
    /// <summary>Whole runs, or stretches between recharges where there is only one run.</summary>
    ByRun,

    /// <summary>
    /// Random rows, as in Kalk et al. It is leaky: each test row has near twins among those trained on.
    /// </summary>
    Random,
}
