using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using BatteryPlatform.Formats.Estimators;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;
using BatteryPlatform.SocEstimator.Filters;
using BatteryPlatform.SocEstimator.Learning;

namespace BatteryPlatform.SocEstimator;

/// <summary>All that is needed to make an estimator. Without a cell, a trained estimator gives the capacity.</summary>
internal sealed record EstimatorPlan(EstimatorSettings Settings, Cell? Cell, TrainedEstimator? Trained, double Health)
{
    public EstimateMethod Method => Settings.Method ?? (Trained is null ? EstimateMethod.Ekf : EstimateMethod.Hybrid);

    public double CapacityAh => (Cell?.CapacityAh ?? Trained!.CapacityAh) * Health;

    /// <summary>It is a filter on a cell's voltage and on nothing else.</summary>
    public bool OnlyFilters => Cell is not null && Method is EstimateMethod.Ekf or EstimateMethod.Ukf;
}

/// <summary>
/// Any method, as a step from one state and one sample to the next state. Files and live vehicles share it.
/// </summary>
/// <remarks>One thread uses it at a time, for any number of states.</remarks>
internal sealed class Estimator : IDisposable
{
    /// <summary>
    /// Above this, the model no longer fits: its squared errors are half as large again as they should be.
    /// </summary>
    public const double MostMisfit = 1.5;

    private static readonly int HeadSize = Unsafe.SizeOf<Estimate>() / sizeof(double);

    private readonly KalmanFilter<Scalar>? _filter;
    private readonly Acquisition? _acquisition;
    private readonly LearnedSoc? _learned;
    private readonly bool _readsVoltage;
    private readonly bool _onlyFilters;

    /// <param name="plan">The plan.</param>
    /// <param name="reuse">A model that is used again if it was made from the plan's cell.</param>
    public Estimator(EstimatorPlan plan, CellModel? reuse = null)
    {
        Plan = plan;
        Cell cell = plan.Cell ?? new Cell { CapacityAh = plan.Trained!.CapacityAh, OcvV = CellParameter.Constant(1) };
        Cell = ReferenceEquals(reuse?.Spec, cell) ? reuse : new CellModel(cell);
        if (plan.Method != EstimateMethod.Learned)
        {
            _filter = new KalmanFilter<Scalar>(Cell, plan.Health, plan.Settings, plan.Method);
            _acquisition = new Acquisition(_filter);
            FilterSize = _filter.Size;
        }

        _onlyFilters = plan.OnlyFilters;
        _learned = plan.Method is EstimateMethod.Learned or EstimateMethod.Hybrid
            ? new LearnedSoc(plan.Trained!)
            : null;
        _readsVoltage = plan.Cell is not null && plan.Method != EstimateMethod.Coulomb;
    }

    public EstimatorPlan Plan { get; }

    public CellModel Cell { get; }

    /// <summary>How many numbers of a state are the filter's belief.</summary>
    public int FilterSize { get; }

    public static ref Estimate Head(Span<double> state) => ref Unsafe.As<double, Estimate>(ref state[0]);

    public Span<double> Belief(Span<double> state) => state.Slice(HeadSize, FilterSize);

    /// <param name="guess">The state of charge, if anything is known of it.</param>
    /// <param name="celsius">The temperature until one is read.</param>
    public double[] NewState(double? guess, double celsius)
    {
        double[] state = new double[HeadSize + FilterSize + (_learned?.Size ?? 0)];
        Head(state) = new Estimate
        {
            Held = new Sample(double.NaN, double.NaN, double.NaN, celsius),
            Soc = guess ?? double.NaN,
            Deviation = guess is null ? double.NaN : Plan.Settings.GuessDeviation,
            Means = new(),
            PriorSoc = double.NaN,
            VoltageMs = double.NaN,
            Rested = Plan.Settings.StartsRested is { } rested ? rested ? 1 : 0 : double.NaN,
        };
        _filter?.Begin(Gaussian(state), guess ?? 0.5, guess is null ? 0.5 : Head(state).Deviation);
        return state;
    }

    /// <summary>One cell's values, or NaN for one that is not tracked.</summary>
    public (double BiasA, double CapacityAh) Tracked(Span<double> state) => _filter is null
        ? (double.NaN, double.NaN)
        : (Plan.Settings.TrackBias ? _filter.BiasA(Gaussian(state)).Value : double.NaN,
            Plan.Settings.TrackCapacity ? _filter.CapacityAh(Gaussian(state)).Value : double.NaN);

    /// <summary>
    /// Says whether <see cref="Step"/> would just predict and correct: the sample is whole and needs no averaging, and
    /// no gap lies between it and the last, which was whole too.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsRoutine(Span<double> state, in Sample sample)
    {
        ref Estimate head = ref Head(state);
        double apartMs = sample.TimeMs - head.Held.TimeMs;
        return _onlyFilters
            && head.VoltageMs == head.Means.LastMs
            && apartMs >= SecondMeans.ApartMs
            && apartMs / 1000 <= Plan.Settings.MaxGapS
            && double.IsFinite(sample.VoltageV + sample.CurrentA + sample.Celsius);
    }

    /// <summary>Takes in one cell's readings. A sample that is no later than the last is passed over.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Step(Span<double> state, in Sample sample)
    {
        ref Estimate head = ref Head(state);
        if (sample.TimeMs <= head.Means.LastMs)
        {
            return;
        }

        if (head.Means.EndsBefore(sample.TimeMs))
        {
            Take(state, head.Means.Take(), isMean: false);
        }

        bool isMean = sample.TimeMs - head.Means.LastMs < SecondMeans.ApartMs / 2;
        if (head.Means.Add(sample))
        {
            Take(state, head.Means.Take(), isMean);
        }
    }

    public void Dispose() => _filter?.Dispose();

    private Gaussian<Scalar> Gaussian(Span<double> state) =>
        _filter!.In(MemoryMarshal.Cast<double, Scalar>(Belief(state)));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Take(Span<double> state, in Sample sample, bool isMean)
    {
        ref Estimate head = ref Head(state);
        double seconds = (sample.TimeMs - head.Held.TimeMs) / 1000;
        Gaussian<Scalar> belief = _filter is null ? default : Gaussian(state);
        Sample now = Pass(ref head, belief, sample, seconds);
        bool reads = !double.IsNaN(sample.VoltageV + now.CurrentA);
        double sinceS = (now.TimeMs - head.VoltageMs) / 1000;
        if (reads && _filter is not null)
        {
            Read(ref head, belief, now, sinceS, isMean);
        }

        if (reads && _learned is not null)
        {
            (head.Soc, head.Deviation) = (_learned.Step(state[(HeadSize + FilterSize)..], now, sinceS),
                Plan.Trained!.SocRmse);
            _filter?.UpdateFromLearned(
                belief, head.Soc, _learned.Deviation(state[(HeadSize + FilterSize)..]), sinceS > 0 ? sinceS : 1);
        }

        (head.Held, head.VoltageMs) = (now, reads ? now.TimeMs : head.VoltageMs);
        if (_filter is not null && (reads || !double.IsNaN(head.Soc)))
        {
            head.NoteBelief(belief.Mean[0].Value, belief[0, 0].Value);
        }
    }

    /// <summary>Lets the time since the last sample pass.</summary>
    /// <returns>The sample, with what it lacks held from before.</returns>
    private Sample Pass(ref Estimate head, Gaussian<Scalar> belief, in Sample sample, double seconds)
    {
        const double ParkedS = 3600;
        if (seconds > Plan.Settings.MaxGapS)
        {
            _filter?.Skip(belief, seconds);
            (head.VoltageMs, head.Rested) = (double.NaN, seconds > ParkedS ? 1 : double.NaN);
            return sample.Or(head.Held with { CurrentA = double.NaN });
        }

        Sample now = sample.Or(head.Held);
        if (!double.IsNaN(seconds + head.Held.CurrentA))
        {
            double unseenC = head.NoteCurrent(now.CurrentA, seconds);
            _filter?.Predict(belief, new(head.Held), seconds, unseenC);
        }

        return now;
    }

    private void Read(ref Estimate head, Gaussian<Scalar> belief, in Sample now, double sinceS, bool isMean)
    {
        // The first reading of a fast log is a poor one to rest on, so the first mean takes its place.
        bool isAgain = isMean && !double.IsNaN(head.PriorSoc);
        if (isAgain)
        {
            _filter!.Forget(belief, head.PriorSoc, head.PriorDeviation);
        }

        // Counting reads one voltage, and only if it has no guess.
        head.PriorSoc = double.NaN;
        if (isAgain || (double.IsNaN(sinceS) && (_readsVoltage || (Plan.Cell is not null && double.IsNaN(head.Soc)))))
        {
            head.PriorSoc = isAgain ? double.NaN : belief.Mean[0].Value;
            head.PriorDeviation = Math.Sqrt(belief[0, 0].Value);
            head.RecentV = _acquisition!.Acquire(belief, now, double.IsNaN(head.Rested) ? null : head.Rested == 1);
        }
        else if (_readsVoltage)
        {
            Scalar recentV = head.RecentV;
            head.NoteError(_filter!.Correct(belief, new(now), ref recentV, sinceS).Value, sinceS);
            head.RecentV = recentV.Value;
        }
    }
}
