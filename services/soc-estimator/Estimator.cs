using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using BatteryPlatform.Formats.Estimators;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;
using BatteryPlatform.SocEstimator.Condition;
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
    private HealthReader? _health;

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

    public EstimatorPlan Plan { get; private set; }

    public CellModel Cell { get; }

    /// <summary>How many numbers of a state are the filter's belief.</summary>
    public int FilterSize { get; }

    /// <summary>Null unless the battery is known to rest in its gaps, and a voltage will tell if it did not.</summary>
    private double? GapSocDeviation => _readsVoltage ? Cell.Spec.Telemetry?.GapSocDeviation : null;

    private int StateSize => HeadSize + FilterSize + (_learned?.Size ?? 0);

    public static ref Estimate Head(Span<double> state) => ref Unsafe.As<double, Estimate>(ref state[0]);

    /// <summary>Turns to another battery, whose plan has the same cell, estimator, method and tracked states.</summary>
    public void Use(EstimatorPlan plan)
    {
        if (!ReferenceEquals(plan, Plan))
        {
            Plan = plan;
            _filter?.SetNoise(0, plan.Settings);
            _filter?.Cell.SetHealth(plan.Health);
        }
    }

    public Span<double> Belief(Span<double> state) => state.Slice(HeadSize, FilterSize);

    /// <param name="guess">The state of charge, if anything is known of it.</param>
    /// <param name="celsius">The temperature until one is read.</param>
    public double[] NewState(double? guess, double celsius)
    {
        double[] state = new double[StateSize];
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

    /// <summary>
    /// Gives a stored state the present layout. That of release 0.1.0 lacks the filter's second stage, which then
    /// starts afresh. A state that has the present layout is returned as it is.
    /// </summary>
    /// <exception cref="ArgumentException">The state is of another plan.</exception>
    public double[] Upgrade(double[] stored)
    {
        if (stored.Length == StateSize)
        {
            return stored;
        }

        int added = _filter is null ? 0 : Wear<Scalar>.SizeOf(_filter.States);
        if (stored.Length != StateSize - added)
        {
            throw new ArgumentException($"A state of {stored.Length} numbers is not this estimator's.", nameof(stored));
        }

        int kept = HeadSize + FilterSize - added;
        double[] state = [.. stored.AsSpan(..kept), .. new double[added], .. stored.AsSpan(kept..)];
        _filter!.BeginWear(Gaussian(state));
        return state;
    }

    /// <summary>One cell's health and power. They need a filter that reads the voltage of a cell.</summary>
    public HealthEstimate Health(Span<double> state)
    {
        if (_filter is null || !_readsVoltage || double.IsNaN(Head(state).Soc + Head(state).Held.VoltageV))
        {
            return HealthEstimate.Unknown with { CapacityAh = Tracked(state).CapacityAh };
        }

        _health ??= new HealthReader(Cell);
        return _health.Read(_filter, Gaussian(state), Plan, Head(state).Held.Celsius);
    }

    /// <summary>One cell's values, or NaN for one that is not tracked.</summary>
    public (double BiasA, double CapacityAh) Tracked(Span<double> state) => _filter is null
        ? (double.NaN, double.NaN)
        : (Plan.Settings.TrackBias ? _filter.BiasA(Gaussian(state)).Value : double.NaN,
            _filter.TracksCapacity ? _filter.CapacityAh(Gaussian(state)).Value : double.NaN);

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

    public void Dispose()
    {
        _filter?.Dispose();
        _health?.Dispose();
    }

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
        const double ParkedS = 3600, LostLinkS = 1800;
        if (seconds > Plan.Settings.MaxGapS)
        {
            if (GapSocDeviation is { } deviation)
            {
                // A short gap with a load on both sides is a lost link. In any other the battery has rested.
                bool goesOn = seconds < LostLinkS && head.Held.CurrentA * sample.CurrentA > 0;
                double likelyA = goesOn ? Math.MinMagnitude(head.Held.CurrentA, sample.CurrentA) : 0;
                _filter?.Bridge(belief, new(head.Held with { CurrentA = likelyA }), seconds, deviation);
            }
            else
            {
                _filter?.Skip(belief, seconds);
            }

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
        if (double.IsNaN(sinceS) && GapSocDeviation is not null && !double.IsNaN(head.Held.VoltageV))
        {
            if (_filter!.Contradicts(belief, new(now)))
            {
                // The battery was used in the gap after all.
                _filter.Forget(belief, belief.Mean[0].Value, Doubts.GapSoc);
            }
            else
            {
                head.RecentV = 0;
                sinceS = 1;
            }
        }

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
            double heldA = double.IsNaN(head.Held.CurrentA) ? now.CurrentA : head.Held.CurrentA;
            head.NoteError(_filter!.Correct(belief, new(now), heldA, ref recentV, sinceS).Value, sinceS);
            head.RecentV = recentV.Value;
        }
    }
}
