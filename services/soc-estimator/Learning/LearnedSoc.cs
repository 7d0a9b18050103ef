using BatteryPlatform.Formats.Estimators;

namespace BatteryPlatform.SocEstimator.Learning;

/// <summary>Runs a trained estimator. One thread uses it at a time.</summary>
internal sealed class LearnedSoc(TrainedEstimator trained)
{
    private readonly double[] _inputs = new double[trained.Means.Length];
    private readonly double[][] _outputs = [.. trained.Layers?.Select(layer => new double[layer.Biases.Length]) ?? []];

    public int Size => Inputs.StateSize(trained.AveragesS);

    public double Step(Span<double> state, in Sample sample, double seconds)
    {
        Inputs.Step(trained.AveragesS, state, sample, seconds, _inputs);
        Normalise(trained, _inputs);
        return Predict(_inputs);
    }

    /// <summary>The error to expect, which is larger while the averages have seen little.</summary>
    public double Deviation(ReadOnlySpan<double> state)
    {
        const double UnfilledDeviation = 0.05;
        double filled = 1;
        for (int weight = 0; weight < Size; weight += 3)
        {
            filled = Math.Min(filled, state[weight]);
        }

        return trained.SocRmse + UnfilledDeviation * (1 - filled);
    }

    public static void Normalise(TrainedEstimator scaling, Span<double> inputs)
    {
        for (int input = 0; input < inputs.Length; input++)
        {
            inputs[input] = (inputs[input] - scaling.Means[input]) / scaling.Scales[input];
        }
    }

    /// <summary>The state of charge for normalised inputs.</summary>
    public double Predict(ReadOnlySpan<double> inputs)
    {
        double sum = trained.Layers is { } layers ? Forward(layers, inputs) : 0;
        foreach (Tree tree in trained.Trees ?? [])
        {
            int node = tree.Inputs.Length == 0 ? ~0 : 0;
            while (node >= 0)
            {
                // Microsoft.ML compares in single precision.
                node = (float)inputs[tree.Inputs[node]] <= (float)tree.Thresholds[node]
                    ? tree.Below[node]
                    : tree.Above[node];
            }

            sum += tree.Leaves[~node];
        }

        return double.IsNaN(sum) ? 0.5 : Math.Clamp(sum, 0, 1);
    }

    private double Forward(DenseLayer[] layers, ReadOnlySpan<double> inputs)
    {
        for (int layer = 0; layer < layers.Length; inputs = _outputs[layer++])
        {
            for (int unit = 0; unit < _outputs[layer].Length; unit++)
            {
                double sum = layers[layer].Biases[unit];
                for (int input = 0; input < inputs.Length; input++)
                {
                    sum += layers[layer].Weights[unit * inputs.Length + input] * inputs[input];
                }

                _outputs[layer][unit] = layer + 1 < layers.Length ? Math.Max(sum, 0) : sum;
            }
        }

        return inputs[0];
    }
}
