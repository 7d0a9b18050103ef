using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.SocEstimator.Filters;

/// <summary>A Kalman filter's second stage, which finds how capacity and resistance differ from the cell's.</summary>
/// <remarks>
/// After Friedland, "Treatment of bias in recursive filtering" (1969). The first stage runs as if the parameters θ
/// were zero, so its states are off by S·θ and its innovation by (H·S + c)·θ. This stage follows the sensitivities
/// S, and estimates θ from those innovations. That gives what more states would, for a cost that is linear in the
/// number of states, and it leaves the state of charge as it is. Its memory holds the mean of θ, the three rows of its
/// covariance, and a row of S for each state.
/// </remarks>
internal readonly ref struct Wear<T> where T : unmanaged, ILanes<T>
{
    private const int Parameters = 3;
    private const int Mean = 0, CapacityRow = 1, ResistanceRow = 2, SamplingRow = 3, FirstState = 4;

    /// <summary>The deviations before any reading.</summary>
    private const double CapacityPrior = 0.15, ResistancePrior = 0.5, SamplingPrior = 1;

    /// <summary>The deviations of a year's change.</summary>
    private const double CapacityDrift = 0.05, ResistanceDrift = 0.2, SamplingDrift = 2;
    private const double YearS = 365.25 * 86_400;

    private readonly Span<WearVector<T>> _rows;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Wear(Gaussian<T> belief) =>
        _rows = MemoryMarshal.CreateSpan(
            ref Unsafe.As<T, WearVector<T>>(ref belief.Rest[..SizeOf(belief.Mean.Length)][0]),
            FirstState + belief.Mean.Length);

    /// <summary>S: how far each state of the first stage is off for each parameter.</summary>
    public Span<WearVector<T>> Sensitivities => _rows[FirstState..];

    public static int SizeOf(int states) => Parameters * (FirstState + states);

    /// <summary>Starts on memory that is zero.</summary>
    /// <param name="findsCapacity">False if the first stage has a state for the capacity.</param>
    public void Begin(bool findsCapacity) => Widen(
        findsCapacity ? CapacityPrior * CapacityPrior : 0,
        ResistancePrior * ResistancePrior,
        SamplingPrior * SamplingPrior);

    /// <summary>S ← F·S, and the share of the counted charge that the capacity's error adds.</summary>
    /// <param name="transition">
    /// F, row after row. Only its first row and its diagonal are used, since the cell's other states hardly couple.
    /// </param>
    /// <param name="cellStates">How many states are the cell's. None of them moves the state of charge.</param>
    /// <param name="countedSoc">The change of the state of charge at the rated capacity.</param>
    /// <param name="seconds">The time.</param>
    /// <param name="findsCapacity">As in <see cref="Begin"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Predict(ReadOnlySpan<T> transition, int cellStates, T countedSoc, T seconds, bool findsCapacity)
    {
        Span<WearVector<T>> rows = Sensitivities;
        WearVector<T> soc = rows[0] with { Capacity = rows[0].Capacity + countedSoc };
        for (int state = 1; state < rows.Length; state++)
        {
            if (state >= cellStates)
            {
                soc = soc.Plus(transition[state], rows[state]);
            }

            rows[state] = rows[state].Times(transition[state * rows.Length + state]);
        }

        rows[0] = soc;
        Widen(
            seconds * (findsCapacity ? CapacityDrift * CapacityDrift / YearS : 0),
            seconds * (ResistanceDrift * ResistanceDrift / YearS),
            seconds * (SamplingDrift * SamplingDrift / YearS));
    }

    /// <summary>Takes in the reading that the first stage takes in.</summary>
    /// <param name="slopes">H, the reading's slopes by the states.</param>
    /// <param name="direct">c, its own slopes by the parameters.</param>
    /// <param name="cross">The covariance of each state with it.</param>
    /// <param name="gainVariance">What the first stage divides that by, for its gain.</param>
    /// <param name="innovation">The first stage's innovation.</param>
    /// <param name="variance">Its variance, were the parameters zero.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Update(
        ReadOnlySpan<T> slopes,
        in WearVector<T> direct,
        ReadOnlySpan<T> cross,
        T gainVariance,
        T innovation,
        T variance)
    {
        WearVector<T> slope = Project(slopes, direct);
        Shift(cross, slope.Times(-1.0 / gainVariance));

        WearVector<T> own = CovarianceWith(slope);
        innovation -= slope.Dot(_rows[Mean]);
        variance += slope.Dot(own);
        T weight = 1.0 / T.Max(innovation * innovation * (1 / (Doubts.Outlier * Doubts.Outlier)), variance);
        _rows[Mean] = _rows[Mean].Plus(weight * innovation, own);
        WearVector<T> gain = own.Times(0.0 - weight);
        _rows[CapacityRow] = _rows[CapacityRow].Plus(gain.Capacity, own);
        _rows[ResistanceRow] = _rows[ResistanceRow].Plus(gain.Resistance, own);
        _rows[SamplingRow] = _rows[SamplingRow].Plus(gain.Sampling, own);
    }

    /// <summary>Takes a state of charge that has been put back to full or empty for the true one.</summary>
    /// <param name="cross">The covariance of each state with it.</param>
    /// <param name="perVariance">One over its variance, or zero in a lane where it was left alone.</param>
    public void Confine(ReadOnlySpan<T> cross, T perVariance) =>
        Shift(cross, Sensitivities[0].Times(0.0 - perVariance));

    /// <summary>What both stages together make of slopes·x + direct·θ.</summary>
    public Uncertain<T> Combine(Gaussian<T> belief, ReadOnlySpan<T> slopes, in WearVector<T> direct, Span<T> cross)
    {
        WearVector<T> slope = Project(slopes, direct);
        T value = slope.Dot(_rows[Mean]);
        for (int state = 0; state < slopes.Length; state++)
        {
            value += slopes[state] * belief.Mean[state];
        }

        T variance = belief.Project(slopes, cross) + slope.Dot(CovarianceWith(slope));
        return new(value, T.Sqrt(T.Max(variance, 0.0)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Widen(T capacity, T resistance, T sampling)
    {
        _rows[CapacityRow] = _rows[CapacityRow] with { Capacity = _rows[CapacityRow].Capacity + capacity };
        _rows[ResistanceRow] = _rows[ResistanceRow] with { Resistance = _rows[ResistanceRow].Resistance + resistance };
        _rows[SamplingRow] = _rows[SamplingRow] with { Sampling = _rows[SamplingRow].Sampling + sampling };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private WearVector<T> CovarianceWith(in WearVector<T> slope) =>
        new(_rows[CapacityRow].Dot(slope), _rows[ResistanceRow].Dot(slope), _rows[SamplingRow].Dot(slope));

    /// <summary>H·S + c.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private WearVector<T> Project(ReadOnlySpan<T> slopes, WearVector<T> sum)
    {
        Span<WearVector<T>> rows = Sensitivities[..slopes.Length];
        for (int state = 0; state < slopes.Length; state++)
        {
            sum = sum.Plus(slopes[state], rows[state]);
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Shift(ReadOnlySpan<T> cross, WearVector<T> factors)
    {
        Span<WearVector<T>> rows = Sensitivities[..cross.Length];
        for (int state = 0; state < cross.Length; state++)
        {
            rows[state] = rows[state].Plus(cross[state], factors);
        }
    }
}
