using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using BatteryPlatform.Formats.Estimators;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.SocEstimator.Learning;

/// <summary>
/// The mean squared error of a ReLU network on a batch, and its gradient, with one row in each SIMD lane.
/// </summary>
/// <remarks>The vector width is fixed, so that sums round alike on every processor.</remarks>
internal sealed class Backpropagation : IDisposable
{
    private readonly LaneArena<Lanes256> _arena = new();
    private readonly int[] _sizes;
    private readonly int _vectors;

    // For each layer and unit, its value and the loss's slope over its sum, along the batch.
    private readonly LaneArray<Lanes256>[] _values, _slopes;
    private readonly LaneArray<Lanes256> _targets, _weights;

    /// <param name="sizes">The inputs, the hidden layers, and 1.</param>
    /// <param name="batchSize">The most rows of a batch.</param>
    public Backpropagation(int[] sizes, int batchSize)
    {
        (_sizes, _vectors) = (sizes, (batchSize + Lanes256.Count - 1) / Lanes256.Count);
        _values = [.. sizes.Select(units => _arena.Allocate(units * _vectors))];
        _slopes = [.. sizes.Select(units => _arena.Allocate(units * _vectors))];
        (_targets, _weights) = (_arena.Allocate(_vectors), _arena.Allocate(_vectors));
    }

    /// <param name="rows">Rows of inputs and a target.</param>
    /// <param name="chosen">Those of the batch.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(ReadOnlySpan<double> rows, ReadOnlySpan<int> chosen)
    {
        (int inputs, int lanes, LaneArray<Lanes256> values) = (_sizes[0], _vectors * Lanes256.Count, _values[0]);
        for (int lane = 0; lane < chosen.Length; lane++)
        {
            ReadOnlySpan<double> row = rows.Slice(chosen[lane] * (inputs + 1), inputs + 1);
            for (int input = 0; input < inputs; input++)
            {
                values.Lane(input * lanes + lane) = row[input];
            }

            _targets.Lane(lane) = row[inputs];
        }

        Span<double> weights = MemoryMarshal.CreateSpan(ref _weights.Lane(0), lanes);
        weights[..chosen.Length].Fill(1.0 / chosen.Length);
        weights[chosen.Length..].Clear();
    }

    /// <returns>The loss.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Run(DenseLayer[] layers, DenseLayer[] gradient)
    {
        for (int layer = 0; layer < layers.Length; layer++)
        {
            Forward(layers[layer], layer, layer + 1 < layers.Length ? 0 : double.NegativeInfinity);
        }

        Lanes256 loss = 0.0;
        for (int i = 0; i < _vectors; i++)
        {
            Lanes256 error = _values[^1][i] - _targets[i];
            _slopes[^1][i] = 2.0 * error * _weights[i];
            loss = Lanes256.MulAdd(error * error, _weights[i], loss);
        }

        for (int layer = layers.Length - 1; layer >= 0; layer--)
        {
            Gradient(gradient[layer], layer);
            Backward(layers[layer], layer);
        }

        return Sum(loss);
    }

    public void Dispose() => _arena.Dispose();

    private static double Sum(Lanes256 lanes)
    {
        Vector256<double> v = Unsafe.BitCast<Lanes256, Vector256<double>>(lanes);
        return v[0] + v[1] + (v[2] + v[3]);
    }

    /// <summary>sums = start + Σ weights[n × step] × rows[n], along the batch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Combine(
        LaneArray<Lanes256> sums, double start, ReadOnlySpan<double> weights, int step, LaneArray<Lanes256> rows)
    {
        nint vectors = _vectors, i = 0;

        // Five sums at a time keep the multipliers busy.
        for (; i + 5 <= vectors; i += 5)
        {
            Lanes256 a = start, b = a, c = a, d = a, e = a;
            LaneArray<Lanes256> row = rows.Skip(i);
            for (int n = 0; n < weights.Length; n += step, row = row.Skip(vectors))
            {
                Lanes256 weight = weights[n];
                a = Lanes256.MulAdd(weight, row[0], a);
                b = Lanes256.MulAdd(weight, row[1], b);
                c = Lanes256.MulAdd(weight, row[2], c);
                d = Lanes256.MulAdd(weight, row[3], d);
                e = Lanes256.MulAdd(weight, row[4], e);
            }

            (sums[i], sums[i + 1], sums[i + 2], sums[i + 3], sums[i + 4]) = (a, b, c, d, e);
        }

        for (; i < vectors; i++)
        {
            Lanes256 sum = start;
            LaneArray<Lanes256> row = rows.Skip(i);
            for (int n = 0; n < weights.Length; n += step, row = row.Skip(vectors))
            {
                sum = Lanes256.MulAdd(weights[n], row[0], sum);
            }

            sums[i] = sum;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Forward(DenseLayer weights, int layer, Lanes256 floor)
    {
        (int inputs, nint vectors) = (_sizes[layer], _vectors);
        for (int unit = 0; unit < _sizes[layer + 1]; unit++)
        {
            LaneArray<Lanes256> sums = _values[layer + 1].Skip(unit * vectors);
            Combine(sums, weights.Biases[unit], weights.Weights.AsSpan(unit * inputs, inputs), 1, _values[layer]);
            for (nint i = 0; i < vectors; i++)
            {
                sums[i] = Lanes256.Max(sums[i], floor);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Backward(DenseLayer weights, int layer)
    {
        (int inputs, nint vectors) = (_sizes[layer], _vectors);
        for (int input = 0; input < (layer == 0 ? 0 : inputs); input++)
        {
            LaneArray<Lanes256> slopes = _slopes[layer].Skip(input * vectors),
                values = _values[layer].Skip(input * vectors);
            Combine(slopes, 0, weights.Weights.AsSpan(input), inputs, _slopes[layer + 1]);
            for (nint i = 0; i < vectors; i++)
            {
                slopes[i] = Lanes256.IfLess(0.0, values[i], slopes[i], 0.0);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gradient(DenseLayer gradient, int layer)
    {
        (int inputs, nint vectors) = (_sizes[layer], _vectors);
        for (int unit = 0; unit < _sizes[layer + 1]; unit++)
        {
            LaneArray<Lanes256> slopes = _slopes[layer + 1].Skip(unit * vectors);

            // Three inputs share each load of the slopes. Past the last input, it is done again.
            for (int first = 0; first < inputs; first += 3)
            {
                (int second, int third) = (Math.Min(first + 1, inputs - 1), Math.Min(first + 2, inputs - 1));
                LaneArray<Lanes256> x = _values[layer].Skip(first * vectors), y = _values[layer].Skip(second * vectors);
                LaneArray<Lanes256> z = _values[layer].Skip(third * vectors);
                Lanes256 a = 0.0, b = 0.0, c = 0.0, bias = 0.0;
                for (nint i = 0; i < vectors; i++)
                {
                    Lanes256 slope = slopes[i];
                    a = Lanes256.MulAdd(slope, x[i], a);
                    b = Lanes256.MulAdd(slope, y[i], b);
                    c = Lanes256.MulAdd(slope, z[i], c);
                    bias += slope;
                }

                Span<double> row = gradient.Weights.AsSpan(unit * inputs, inputs);
                (row[first], row[second], row[third], gradient.Biases[unit]) = (Sum(a), Sum(b), Sum(c), Sum(bias));
            }
        }
    }
}
