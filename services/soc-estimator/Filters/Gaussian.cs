using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.SocEstimator.Filters;

/// <summary>
/// A mean and its covariance in a caller's memory, and the linear algebra of a Kalman filter on them.
/// </summary>
/// <remarks>Rows are padded to whole vectors. The mean is the first row.</remarks>
internal readonly ref struct Gaussian(Span<double> memory, int states)
{
    private readonly Span<double> _memory = memory;
    private readonly int _stride = StrideOf(states);

    public Span<double> Mean => _memory[.._stride];

    public ref double this[int row, int column] => ref _memory[(row + 1) * _stride + column];

    public static int StrideOf(int states) => (states + 3) / 4 * 4;

    public static int SizeOf(int states) => (states + 1) * StrideOf(states);

    /// <summary>Makes one state independent of the others, with a new mean and deviation.</summary>
    public void Reset(int state, double mean, double deviation)
    {
        for (int other = 0; other < states; other++)
        {
            this[state, other] = this[other, state] = 0;
        }

        (Mean[state], this[state, state]) = (mean, deviation * deviation);
    }

    /// <summary>P ← F·P·Fᵀ, where most of F is zero.</summary>
    /// <param name="f">Rows of the same stride.</param>
    /// <param name="scratch">As large as <paramref name="f"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Transform(ReadOnlySpan<double> f, Span<double> scratch)
    {
        Span<double> covariance = _memory.Slice(_stride, states * _stride);
        Multiply(f, covariance, scratch);
        for (int row = 0; row < states; row++)
        {
            for (int column = 0; column < states; column++)
            {
                covariance[column * _stride + row] = scratch[row * _stride + column];
            }
        }

        Multiply(f, covariance, scratch);
        scratch[..covariance.Length].CopyTo(covariance);
    }

    /// <summary>The variance of slopes·x. It leaves the covariance of x with it in <paramref name="cross"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Project(ReadOnlySpan<double> slopes, Span<double> cross)
    {
        cross.Clear();
        for (int row = 0; row < states; row++)
        {
            Add(cross, slopes[row], _memory.Slice((row + 1) * _stride, _stride));
        }

        double variance = 0;
        for (int row = 0; row < states; row++)
        {
            variance += slopes[row] * cross[row];
        }

        return variance;
    }

    /// <summary>Takes in a reading that lies <paramref name="surprise"/> from what was expected.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Update(ReadOnlySpan<double> cross, double variance, double surprise)
    {
        Add(Mean, surprise / variance, cross);
        double weight = -1 / variance;
        for (int row = 0; row < states; row++)
        {
            Add(_memory.Slice((row + 1) * _stride, _stride), weight * cross[row], cross);
        }
    }

    /// <summary>Moves the mean to the likeliest one whose first state lies from 0 to 1.</summary>
    public void Confine()
    {
        double confined = Math.Clamp(Mean[0], 0, 1);
        if (confined != Mean[0])
        {
            Add(Mean, this[0, 0] > 0 ? (confined - Mean[0]) / this[0, 0] : 0, _memory.Slice(_stride, _stride));
            Mean[0] = confined;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(Span<double> sum, double factor, ReadOnlySpan<double> row)
    {
        Span<Lanes256> sums = MemoryMarshal.Cast<double, Lanes256>(sum);
        ReadOnlySpan<Lanes256> terms = MemoryMarshal.Cast<double, Lanes256>(row);
        for (int i = 0; i < sums.Length; i++)
        {
            sums[i] = Lanes256.MulAdd(factor, terms[i], sums[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Multiply(ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> product)
    {
        product.Clear();
        for (int row = 0; row < states; row++)
        {
            Span<double> sum = product.Slice(row * _stride, _stride);
            ReadOnlySpan<double> factors = left.Slice(row * _stride, states);
            for (int inner = 0; inner < factors.Length; inner++)
            {
                if (factors[inner] != 0)
                {
                    Add(sum, factors[inner], right.Slice(inner * _stride, _stride));
                }
            }
        }
    }
}
