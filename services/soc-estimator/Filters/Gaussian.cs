using System.Runtime.CompilerServices;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.SocEstimator.Filters;

/// <summary>
/// A mean and its covariance in a caller's memory, and the linear algebra of a Kalman filter on them.
/// </summary>
/// <remarks>
/// Each lane is another filter. The mean is the first row. Rows are padded to a multiple of four, which is the layout
/// that live vehicles are stored in.
/// </remarks>
internal readonly ref struct Gaussian<T>(Span<T> memory, int states) where T : unmanaged, ILanes<T>
{
    private readonly Span<T> _memory = memory;
    private readonly int _stride = StrideOf(states);

    public Span<T> Mean => _memory[..states];

    public ref T this[int row, int column] => ref _memory[(row + 1) * _stride + column];

    public static int SizeOf(int states) => (states + 1) * StrideOf(states);

    /// <summary>Makes one state independent of the others, with a new mean and deviation.</summary>
    public void Reset(int state, T mean, T deviation)
    {
        for (int other = 0; other < states; other++)
        {
            this[state, other] = this[other, state] = 0.0;
        }

        Mean[state] = mean;
        this[state, state] = deviation * deviation;
    }

    /// <summary>P ← F·P·Fᵀ, where most of F is zero.</summary>
    /// <param name="f">Row after row, without padding.</param>
    /// <param name="scratch">As large as <paramref name="f"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Transform(ReadOnlySpan<T> f, Span<T> scratch)
    {
        int count = states;
        Multiply(f, scratch, isSymmetric: false);
        for (int row = 0; row < count; row++)
        {
            Span<T> transposed = Row(row);
            for (int column = 0; column < transposed.Length; column++)
            {
                transposed[column] = scratch[column * count + row];
            }
        }

        Multiply(f, scratch, isSymmetric: true);
        for (int row = 0; row < count; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                this[row, column] = this[column, row] = scratch[row * count + column];
            }
        }
    }

    /// <summary>The variance of slopes·x. It leaves the covariance of x with it in <paramref name="cross"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public T Project(ReadOnlySpan<T> slopes, Span<T> cross)
    {
        for (int row = 0; row < cross.Length; row++)
        {
            cross[row] = Dot(Row(row), slopes);
        }

        return Dot(slopes, cross);
    }

    /// <summary>Takes in a reading that lies <paramref name="innovation"/> from what was expected.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Update(ReadOnlySpan<T> cross, T variance, T innovation)
    {
        Add(Mean, innovation / variance, cross);
        T weight = -1.0 / variance;
        for (int row = 0; row < cross.Length; row++)
        {
            Add(Row(row), weight * cross[row], cross);
        }
    }

    /// <summary>Moves the mean to the likeliest one whose first state lies from 0 to 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Confine()
    {
        T confined = LaneMath.Clamp(Mean[0], 0, 1);
        T shift = confined - Mean[0];
        if (!IsZero(shift))
        {
            Add(Mean, T.IfLess(0.0, this[0, 0], shift / this[0, 0], 0.0), Row(0));
            Mean[0] = confined;
        }
    }

    private static int StrideOf(int states) => (states + 3) / 4 * 4;

    /// <summary>To skip such a factor changes no lane's result, so lanes stay independent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsZero(T factor) => T.LessBits(T.Abs(factor), double.Epsilon) == LaneMath.AllLanes<T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(Span<T> sum, T factor, ReadOnlySpan<T> terms)
    {
        terms = terms[..sum.Length];
        for (int i = 0; i < sum.Length; i++)
        {
            sum[i] = T.MulAdd(factor, terms[i], sum[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Dot(ReadOnlySpan<T> left, ReadOnlySpan<T> right)
    {
        right = right[..left.Length];
        T sum = 0.0;
        for (int i = 0; i < left.Length; i++)
        {
            sum = T.MulAdd(left[i], right[i], sum);
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<T> Row(int row) => _memory.Slice((row + 1) * _stride, states);

    /// <summary>F·P, or its lower triangle if it is known to be symmetric.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Multiply(ReadOnlySpan<T> f, Span<T> product, bool isSymmetric)
    {
        int count = states;
        product.Clear();
        for (int row = 0; row < count; row++)
        {
            Span<T> sum = product.Slice(row * count, isSymmetric ? row + 1 : count);
            ReadOnlySpan<T> factors = f.Slice(row * count, count);
            for (int inner = 0; inner < factors.Length; inner++)
            {
                if (!IsZero(factors[inner]))
                {
                    Add(sum, factors[inner], Row(inner));
                }
            }
        }
    }
}
