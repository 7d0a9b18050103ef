using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using BatteryPlatform.Formats.Estimators;
using BatteryPlatform.Physics;
using Microsoft.ML;
using Microsoft.ML.Data;
using Microsoft.ML.Trainers.FastTree;

namespace BatteryPlatform.SocEstimator.Learning;

/// <summary>Trains boosted trees with Microsoft.ML, and takes them out of it, so that the file is plain JSON.</summary>
internal static class TreeTrainer
{
    /// <param name="rows">Rows of normalised inputs and the state of charge.</param>
    /// <param name="inputs">The number of inputs.</param>
    /// <param name="settings">The settings.</param>
    /// <param name="cancel">Stops it.</param>
    public static Tree[] Train(double[] rows, int inputs, TrainSettings settings, CancellationToken cancel) =>
        Extract(Fit(rows, inputs, settings, cancel).Model.Model.TrainedTreeEnsemble);

    public static (RegressionPredictionTransformer<FastTreeRegressionModelParameters> Model, IDataView Data) Fit(
        double[] rows, int inputs, TrainSettings settings, CancellationToken cancel = default)
    {
        if (RuntimeInformation.ProcessArchitecture != Architecture.X64)
        {
            throw PointException.Failed("Microsoft.ML trains trees only on x64. Train there: the file runs anywhere.");
        }

        var context = new MLContext((int)settings.Seed);
        var schema = SchemaDefinition.Create(typeof(Row));
        schema[nameof(Row.Features)].ColumnType = new VectorDataViewType(NumberDataViewType.Single, inputs);
        IDataView data = context.Data.LoadFromEnumerable(
            rows.Chunk(inputs + 1).Select(row => new Row
            {
                Features = Array.ConvertAll(row[..inputs], value => (float)value),
                Label = (float)row[inputs],
            }),
            schema);
        var options = new FastTreeRegressionTrainer.Options
        {
            NumberOfTrees = settings.Trees,
            NumberOfLeaves = settings.Leaves,
            LearningRate = Math.Clamp(20.0 / settings.Trees, 0.02, 1),
            MinimumExampleCountPerLeaf = Math.Clamp(rows.Length / (inputs + 1) / 1000, 1, 100),
            NumberOfThreads = 1,
        };
        FastTreeRegressionTrainer trainer = context.Regression.Trainers.FastTree(options);
        using CancellationTokenRegistration stopping = cancel.Register(() => CancelExecution(context));
        return (trainer.Fit(data), data);
    }

    public static Tree[] Extract(RegressionTreeEnsemble ensemble) =>
    [
        new Tree([], [], [], [], [ensemble.Bias]),
        .. ensemble.Trees.Zip(ensemble.TreeWeights, (tree, weight) => new Tree(
            [.. tree.NumericalSplitFeatureIndexes],
            [.. tree.NumericalSplitThresholds.Select(threshold => double.Parse($"{threshold}"))],
            [.. tree.LeftChild],
            [.. tree.RightChild],
            [.. tree.LeafValues.Select(value => weight * value)])),
    ];

    /// <summary>Microsoft.ML offers this call only through its experimental package.</summary>
    [UnsafeAccessor(UnsafeAccessorKind.Method)]
    private static extern void CancelExecution(MLContext context);

    private sealed class Row
    {
        public float[] Features { get; set; } = [];

        public float Label { get; set; }
    }
}
