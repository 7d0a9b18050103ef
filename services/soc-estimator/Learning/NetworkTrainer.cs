using System.Runtime.CompilerServices;
using BatteryPlatform.Formats.Estimators;
using BatteryPlatform.Physics;

namespace BatteryPlatform.SocEstimator.Learning;

/// <summary>Trains Kalk et al.'s network by Adam (Kingma and Ba), on the mean squared error.</summary>
internal static class NetworkTrainer
{
    private const double MeanDecay = 0.9, SquareDecay = 0.999, Epsilon = 1e-8;

    /// <param name="rows">Rows of normalised inputs and the state of charge.</param>
    /// <param name="inputs">The number of inputs.</param>
    /// <param name="settings">The settings.</param>
    /// <param name="cancel">Stops it.</param>
    public static DenseLayer[] Train(double[] rows, int inputs, TrainSettings settings, CancellationToken cancel)
    {
        int[] sizes = [inputs, .. settings.Layers, 1];
        var random = new SeededRandom(settings.Seed, "network");

        // He's weights, but small ones in the last layer: large first errors would switch off ReLUs for good.
        DenseLayer[] layers = Layers(sizes, (from, to) => (to == 1 ? 0.05 : Math.Sqrt(2.0 / from)) * random.Normal());
        Array.ForEach(layers, layer => Array.Fill(layer.Biases, layer == layers[^1] ? 0.5 : 0.3));
        DenseLayer[] gradient = Zeros(sizes), means = Zeros(sizes), squares = Zeros(sizes);

        int[] order = [.. Enumerable.Range(0, rows.Length / (inputs + 1))];
        int batchSize = Math.Min(settings.BatchSize, order.Length);
        double steps = settings.Epochs * Math.Ceiling((double)order.Length / batchSize);
        using var network = new Backpropagation(sizes, batchSize);
        for (long epoch = 0, step = 1; epoch < settings.Epochs; epoch++)
        {
            random.Shuffle(order);
            for (int first = 0; first < order.Length; first += batchSize, step++)
            {
                cancel.ThrowIfCancellationRequested();
                network.Load(rows, order.AsSpan(first, Math.Min(batchSize, order.Length - first)));
                network.Run(layers, gradient);
                double rate = settings.LearningRate * (1 + Math.Cos(Math.PI * (step - 1) / steps)) / 2
                    * Math.Sqrt(1 - Math.Pow(SquareDecay, step)) / (1 - Math.Pow(MeanDecay, step));
                for (int n = 0; n < layers.Length; n++)
                {
                    Step(layers[n].Weights, gradient[n].Weights, means[n].Weights, squares[n].Weights, rate);
                    Step(layers[n].Biases, gradient[n].Biases, means[n].Biases, squares[n].Biases, rate);
                }
            }
        }

        return layers;
    }

    public static DenseLayer[] Zeros(int[] sizes) => Layers(sizes, (_, _) => 0);

    public static DenseLayer[] Layers(int[] sizes, Func<int, int, double> weight) =>
    [
        .. sizes.Zip(sizes.Skip(1), (from, to) =>
            new DenseLayer([.. Enumerable.Range(0, from * to).Select(_ => weight(from, to))], new double[to])),
    ];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Step(double[] values, double[] gradient, double[] means, double[] squares, double rate)
    {
        // It keeps the moments of a dead unit out of the subnormal numbers, which are many times slower.
        const double Floor = 1e-100;
        for (int n = 0; n < values.Length; n++)
        {
            means[n] = MeanDecay * means[n] + (1 - MeanDecay) * gradient[n] + Floor;
            squares[n] = SquareDecay * squares[n] + (1 - SquareDecay) * gradient[n] * gradient[n] + Floor;
            values[n] -= rate * means[n] / (Math.Sqrt(squares[n]) + Epsilon);
        }
    }
}
