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

    /// <summary>The memory that follows the covariance.</summary>
    public Span<T> Rest => _memory[((states + 1) * _stride)..];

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
    /// <param name="coupled">The rows of F from this one on have nothing but their diagonal.</param>
    /// <param name="product">Room for F·P.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Transform(ReadOnlySpan<T> f, int coupled, Span<T> product)
    {
        int count = states;
        for (int row = 0; row < count; row++)
        {
            ReadOnlySpan<T> factors = f.Slice(row * count, count);
            Span<T> sum = product.Slice(row * count, count);
            Scale(sum, factors[row], Row(row));
            for (int other = 0; row < coupled && other < factors.Length; other++)
            {
                if (other != row && !IsZero(factors[other]))
                {
                    Add(sum, factors[other], Row(other));
                }
            }
        }

        // The result is symmetric, so each column is worked out from its diagonal down, and copied to its row.
        for (int column = 0; column < count; column++)
        {
            ReadOnlySpan<T> factors = f.Slice(column * count, count);
            Span<T> sum = Row(column)[column..];
            ReadOnlySpan<T> below = product[(column * count)..];
            T diagonal = factors[column];
            for (int i = 0; i < sum.Length; i++)
            {
                sum[i] = diagonal * below[i * count + column];
            }

            for (int other = 0; column < coupled && other < factors.Length; other++)
            {
                T factor = factors[other];
                if (other != column && !IsZero(factor))
                {
                    for (int i = 0; i < sum.Length; i++)
                    {
                        sum[i] = T.MulAdd(factor, below[i * count + other], sum[i]);
                    }
                }
            }

            for (int i = 1; i < sum.Length; i++)
            {
                this[column + i, column] = sum[i];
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
            T perVariance = T.IfLess(0.0, T.Abs(shift) * this[0, 0], 1.0 / this[0, 0], 0.0);
            Add(Mean, T.IfLess(0.0, this[0, 0], shift / this[0, 0], 0.0), Row(0));
            Mean[0] = confined;
            new Wear<T>(this).Confine(Row(0), perVariance);
        }
    }

    private static int StrideOf(int states) => (states + 3) / 4 * 4;

    /// <summary>To skip such a factor changes no lane's result, so lanes stay independent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsZero(T factor) => T.LessBits(T.Abs(factor), double.Epsilon) == LaneMath.AllLanes<T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Scale(Span<T> scaled, T factor, ReadOnlySpan<T> terms)
    {
        terms = terms[..scaled.Length];
        for (int i = 0; i < scaled.Length; i++)
        {
            scaled[i] = factor * terms[i];
        }
    }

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
}
