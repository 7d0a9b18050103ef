using System.Runtime.CompilerServices;
using BatteryPlatform.Formats.Estimators;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.SocEstimator.Filters;
using BatteryPlatform.SocEstimator.Learning;

namespace BatteryPlatform.SocEstimator;

/// <summary>All that is needed to make an estimator. Without a cell, a trained estimator gives the capacity.</summary>
internal sealed record EstimatorPlan(EstimatorSettings Settings, Cell? Cell, TrainedEstimator? Trained, double Health)
{
    public EstimateMethod Method => Settings.Method ?? (Trained is null ? EstimateMethod.Ekf : EstimateMethod.Hybrid);

    public double CapacityAh => (Cell?.CapacityAh ?? Trained!.CapacityAh) * Health;
}

/// <summary>The start of every estimator's state. Live vehicles are stored in this layout.</summary>
internal struct Estimate
{
    /// <summary>The latest mean of each reading.</summary>
    public Sample Held;

    public SecondMeans Means;

    /// <summary>
    /// What was believed before the last voltage, if that was the first after a start or a gap. Else NaN.
    /// </summary>
    public double PriorSoc, PriorDeviation;

    /// <summary>NaN until there is enough to go on.</summary>
    public double Soc;

    public double Deviation;

    /// <summary>The model's recent mean squared error, as a multiple of what is expected.</summary>
    public double Misfit;

    /// <summary>When the last voltage was taken in, or NaN after a start or a gap.</summary>
    public double VoltageMs;

    /// <summary>The recent mean square of the current's changes.</summary>
    public double RestlessA2;

    /// <summary>The recent mean size of the overpotential.</summary>
    public double RecentV;

    /// <summary>
    /// 1 if the battery has rested before the next voltage, 0 if it has not, and NaN if that is unknown.
    /// </summary>
    public double Rested;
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

    private const double MisfitS = 300;
    private static readonly int HeadSize = Unsafe.SizeOf<Estimate>() / sizeof(double);

    private readonly EstimatorPlan _plan;
    private readonly KalmanFilter? _filter;
    private readonly LearnedSoc? _learned;
    private readonly bool _readsVoltage;

    public Estimator(EstimatorPlan plan)
    {
        _plan = plan;
        Cell cell = plan.Cell ?? new Cell { CapacityAh = plan.Trained!.CapacityAh, OcvV = CellParameter.Constant(1) };
        _filter = plan.Method == EstimateMethod.Learned
            ? null
            : new KalmanFilter(new CellModel(cell), plan.Health, plan.Settings, plan.Method);
        _learned = plan.Method is EstimateMethod.Learned or EstimateMethod.Hybrid
            ? new LearnedSoc(plan.Trained!)
            : null;
        _readsVoltage = plan.Cell is not null && plan.Method != EstimateMethod.Coulomb;
    }

    private int FilterSize => _filter?.Size ?? 0;

    public static ref Estimate Head(Span<double> state) => ref Unsafe.As<double, Estimate>(ref state[0]);

    /// <param name="guess">The state of charge, if anything is known of it.</param>
    /// <param name="celsius">The temperature until one is read.</param>
    public double[] NewState(double? guess, double celsius)
    {
        double[] state = new double[HeadSize + FilterSize + (_learned?.Size ?? 0)];
        Head(state) = new Estimate
        {
            Held = new Sample(double.NaN, double.NaN, double.NaN, celsius),
            Soc = guess ?? double.NaN,
            Deviation = guess is null ? double.NaN : _plan.Settings.GuessDeviation,
            Means = new(),
            PriorSoc = double.NaN,
            VoltageMs = double.NaN,
            Rested = _plan.Settings.StartsRested is { } rested ? rested ? 1 : 0 : double.NaN,
        };
        _filter?.Begin(_filter.In(state.AsSpan(HeadSize)), guess ?? 0.5, guess is null ? 0.5 : Head(state).Deviation);
        return state;
    }

    /// <summary>One cell's values, or NaN for one that is not tracked.</summary>
    public (double BiasA, double CapacityAh) Tracked(Span<double> state) => _filter is null
        ? (double.NaN, double.NaN)
        : (_plan.Settings.TrackBias ? _filter.BiasA(_filter.In(state[HeadSize..])) : double.NaN,
            _plan.Settings.TrackCapacity ? _filter.CapacityAh(_filter.In(state[HeadSize..])) : double.NaN);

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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Take(Span<double> state, in Sample sample, bool isMean)
    {
        ref Estimate head = ref Head(state);
        double seconds = (sample.TimeMs - head.Held.TimeMs) / 1000;
        Gaussian belief = _filter is null ? default : _filter.In(state[HeadSize..]);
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
                _plan.Trained!.SocRmse);
            _filter?.Hear(belief, head.Soc, _learned.Deviation(state[(HeadSize + FilterSize)..]),
                sinceS > 0 ? sinceS : 1);
        }

        (head.Held, head.VoltageMs) = (now, reads ? now.TimeMs : head.VoltageMs);
        if (_filter is not null && (reads || !double.IsNaN(head.Soc)))
        {
            (head.Soc, head.Deviation) = (Math.Clamp(belief.Mean[0], 0, 1), Math.Sqrt(Math.Max(belief[0, 0], 0)));
        }
    }

    /// <summary>Lets the time since the last sample pass.</summary>
    /// <returns>The sample, with what it lacks held from before.</returns>
    private Sample Pass(ref Estimate head, Gaussian belief, in Sample sample, double seconds)
    {
        const double DenseS = 1.5, RestlessS = 60, ParkedS = 3600;
        if (seconds > _plan.Settings.MaxGapS)
        {
            _filter?.Skip(belief, seconds);
            (head.VoltageMs, head.Rested) = (double.NaN, seconds > ParkedS ? 1 : double.NaN);
            return sample.Or(head.Held with { CurrentA = double.NaN });
        }

        Sample now = sample.Or(head.Held);
        if (!double.IsNaN(seconds + head.Held.CurrentA))
        {
            // Between readings that lie far apart, the current may have changed at any moment.
            double stepA = now.CurrentA - head.Held.CurrentA;
            double unseenC = Math.Sqrt(Math.Max(stepA * stepA, head.RestlessA2) / 3) * Math.Max(seconds - DenseS, 0);
            head.RestlessA2 += (stepA * stepA - head.RestlessA2) * seconds / (RestlessS + seconds);
            _filter?.Predict(belief, head.Held, seconds, unseenC);
        }

        return now;
    }

    private void Read(ref Estimate head, Gaussian belief, in Sample now, double sinceS, bool isMean)
    {
        // The first reading of a fast log is a poor one to rest on, so the first mean takes its place.
        bool isAgain = isMean && !double.IsNaN(head.PriorSoc);
        if (isAgain)
        {
            _filter!.Forget(belief, head.PriorSoc, head.PriorDeviation);
        }

        // Counting reads one voltage, and only if it has no guess.
        head.PriorSoc = double.NaN;
        if (isAgain || (double.IsNaN(sinceS) && (_readsVoltage || (_plan.Cell is not null && double.IsNaN(head.Soc)))))
        {
            (head.PriorSoc, head.PriorDeviation) = (isAgain ? double.NaN : belief.Mean[0], Math.Sqrt(belief[0, 0]));
            _filter!.Acquire(belief, now, double.IsNaN(head.Rested) ? null : head.Rested == 1, out head.RecentV);
        }
        else if (_readsVoltage)
        {
            // One wild reading does not make a misfit.
            double error = _filter!.Correct(belief, now, ref head.RecentV, sinceS);
            head.Misfit += (Math.Min(error, 10 * MostMisfit) - head.Misfit) * sinceS / (MisfitS + sinceS);
        }
    }
}
