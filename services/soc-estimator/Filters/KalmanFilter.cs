using System.Runtime.CompilerServices;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.SocEstimator.Filters;

/// <summary>A Kalman filter on any cell model. It keeps no belief of its own, so one serves a whole fleet.</summary>
/// <remarks>
/// Its states are the cell's, then three errors of the model (see <see cref="Doubts"/>), and on request the current
/// sensor's bias, the capacity and the error of a learned estimate. Each lane of <typeparamref name="T"/> follows
/// another battery, with the very numbers that it would get alone. A second stage, <see cref="Wear{T}"/>, follows the
/// belief in memory.
/// </remarks>
internal sealed class KalmanFilter<T> : IDisposable where T : unmanaged, ILanes<T>
{
    private const int Absent = -1;

    /// <summary>Keeps the variance of a reading above zero.</summary>
    private const double LeastVariance = 1e-12;

    /// <summary>Keeps the variance of a state that only decays from becoming subnormal, which is slow.</summary>
    private const double LeastProcessNoise = 1e-40;

    private readonly Linearisation<T> _line;
    private readonly double _nominalV, _fitErrorV, _biasC;
    private readonly ResistiveStates _resistive;
    private readonly bool _isFromTelemetry;
    private readonly int _slow, _quick, _resistance, _bias, _capacity, _learned;
    private readonly LaneArray<T> _transition, _scratch, _slopes, _cross, _processNoise;
    private readonly double[] _fadesS;
    private T _currentNoiseA, _voltageNoiseV, _modelError;
    private T _fadedOverS = -1.0;

    /// <summary>The slopes by the second stage's parameters, of the line that was drawn last.</summary>
    private WearVector<T> _wearSlopes;

    public KalmanFilter(CellModel cell, double health, EstimatorSettings settings, EstimateMethod method)
    {
        _line = method == EstimateMethod.Ukf ? new SigmaPoints<T>(cell, health) : new Tangent<T>(cell, health);
        Cell = _line.Cell;
        _nominalV = cell.NominalVoltageV;
        _fitErrorV = cell.Spec.Telemetry?.VoltageRmseV ?? 0;
        _isFromTelemetry = cell.Spec.Telemetry is not null;
        _biasC = _isFromTelemetry ? Doubts.PackBiasC : Doubts.BiasC;
        _resistive = new(cell);
        for (int lane = 0; lane < T.Count; lane++)
        {
            SetNoise(lane, settings);
        }

        List<double> fadesS = [.. new double[Cell.States]];
        int Add(double fadeS)
        {
            fadesS.Add(fadeS);
            return fadesS.Count - 1;
        }

        _slow = Add(Doubts.SlowS);
        _quick = Add(Doubts.QuickS);
        _resistance = Add(Doubts.ResistanceS);
        _bias = settings.TrackBias ? Add(Doubts.BiasS) : Absent;
        _capacity = _isFromTelemetry ? Add(Doubts.PackCapacityS)
            : settings.TrackCapacity ? Add(Doubts.CapacityS)
            : Absent;
        _learned = method == EstimateMethod.Hybrid ? Add(Doubts.LearnedS) : Absent;
        _fadesS = [.. fadesS];
        States = fadesS.Count;
        _transition = Cell.Allocate(States * States);
        _scratch = Cell.Allocate(States * States);
        _slopes = Cell.Allocate(States);
        _cross = Cell.Allocate(States);
        _processNoise = Cell.Allocate(States);
    }

    public CellLanes<T> Cell { get; }

    /// <summary>The capacity that the cell and its health give.</summary>
    public double RatedAh => Cell.RatedAh;

    public int States { get; }

    public int Size => Gaussian<T>.SizeOf(States) + Wear<T>.SizeOf(States);

    /// <summary>The capacity is a state, so the state of charge is counted with what is found of it.</summary>
    public bool TracksCapacity => _capacity != Absent;

    /// <summary>Those of the line that was drawn last, for each state.</summary>
    private Span<T> Slopes => _slopes.AsSpan(States);

    /// <summary>The covariance of each state with that line.</summary>
    private Span<T> Cross => _cross.AsSpan(States);

    public Gaussian<T> In(Span<T> memory) => new(memory, States);

    /// <summary>Takes what one lane expects of its sensors and of the model.</summary>
    public void SetNoise(int lane, EstimatorSettings settings)
    {
        LaneMath.Lane(ref _currentNoiseA, lane) = settings.CurrentNoiseA;
        LaneMath.Lane(ref _voltageNoiseV, lane) = double.Hypot(settings.VoltageNoiseV, _fitErrorV);
        LaneMath.Lane(ref _modelError, lane) = settings.ModelError;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T BiasA(Gaussian<T> belief) => _bias == Absent ? 0.0 : belief.Mean[_bias] * _biasC * RatedAh;

    public T CapacityAh(Gaussian<T> belief) => RatedAh / CapacityRatio(belief);

    /// <summary>The rated capacity over the believed one: how much faster the state of charge moves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T CapacityRatio(Gaussian<T> belief)
    {
        const double LeastRatio = 0.2;
        return _capacity == Absent ? 1.0 : T.Max(LeastRatio, 1.0 + Doubts.Capacity * belief.Mean[_capacity]);
    }

    /// <summary>That ratio by both stages.</summary>
    public Uncertain<T> WornCapacityRatio(Gaussian<T> belief)
    {
        Uncertain<T> excess = TracksCapacity
            ? Combine(belief, _capacity, Doubts.Capacity, default)
            : Combine(belief, 0, 0.0, new(Capacity: 1.0, 0.0, 0.0));
        return excess with { Value = 1.0 + excess.Value };
    }

    /// <summary>The state of charge by both stages.</summary>
    public Uncertain<T> WornSoc(Gaussian<T> belief) => Combine(belief, 0, 1.0, default);

    /// <summary>The factor on the cell's resistances: its lasting part, and on request its passing one too.</summary>
    public Uncertain<T> ResistanceScale(Gaussian<T> belief, bool justNow)
    {
        T passing = justNow ? Doubts.Resistance * _modelError : 0.0;
        Uncertain<T> excess = Combine(belief, _resistance, passing, new(0.0, Resistance: 1.0, 0.0));
        return excess with { Value = 1.0 + excess.Value };
    }

    public void Begin(Gaussian<T> belief, double soc, double deviation)
    {
        belief.Reset(0, soc, deviation);
        for (int state = 1; state < States; state++)
        {
            belief.Reset(state, 0.0, state < Cell.States ? 0.0 : 1.0);
        }

        BeginWear(belief);
    }

    /// <summary>Starts the second stage, also beside a first stage that has long been running.</summary>
    public void BeginWear(Gaussian<T> belief)
    {
        var wear = new Wear<T>(belief);
        wear.Begin(findsCapacity: !TracksCapacity);

        // As far as the passing error of the resistance has been learnt, it holds the lasting one too.
        T perShare = T.IfLess(0.0, _modelError, 1.0 / (Doubts.Resistance * _modelError), 0.0);
        for (int state = 0; state < States; state++)
        {
            T prior = state == _resistance ? 1.0 : 0.0;
            wear.Sensitivities[state] = new(0.0, perShare * (belief[state, _resistance] - prior), 0.0);
        }
    }

    /// <summary>Takes back what voltages have told of the state of charge and of the model's errors.</summary>
    public void Forget(Gaussian<T> belief, double soc, double deviation)
    {
        belief.Reset(0, soc, deviation);
        for (int state = _slow; state <= _resistance; state++)
        {
            belief.Reset(state, 0.0, 1.0);
        }

        new Wear<T>(belief).Sensitivities[..(_resistance + 1)].Clear();
    }

    /// <summary>Moves on by a time during which the current holds.</summary>
    /// <param name="belief">The belief.</param>
    /// <param name="held">The last readings.</param>
    /// <param name="seconds">The time.</param>
    /// <param name="unseenC">The deviation of the charge that the held current misses, in coulombs.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Predict(Gaussian<T> belief, in Measurement<T> held, T seconds, T unseenC)
    {
        Span<T> mean = belief.Mean;
        T before = mean[0];
        T ratio = CapacityRatio(belief);
        MoveCell(belief, held.CurrentA - BiasA(belief), held.Celsius, seconds);
        T counted = mean[0] - before;
        mean[0] = before + ratio * counted;
        _processNoise[0] += Square(Cell.SocPerCoulomb) * (Square(_currentNoiseA * seconds) + Square(unseenC))
            + Square(_modelError * Doubts.CountingSoc) * seconds / 3600.0;
        if (_bias != Absent)
        {
            _transition[_bias] = ratio * _biasC * RatedAh * seconds * Cell.SocPerCoulomb;
        }

        if (_capacity != Absent)
        {
            T weight = _isFromTelemetry ? Steadiness(unseenC, seconds) : 1.0;
            _transition[_capacity] = Doubts.Capacity * counted * weight;
        }

        Fade(belief, seconds, counted);
    }

    /// <summary>Moves on by a time of which nothing is known but that the battery can only do so much in it.</summary>
    public void Skip(Gaussian<T> belief, double seconds)
    {
        const double LikelyC = 0.5;
        _transition.AsSpan(Cell.States * States).Clear();
        _processNoise.AsSpan(Cell.States).Clear();
        _transition[0] = 1.0;
        _processNoise[0] = Square(Math.Min(LikelyC * seconds / 3600, Doubts.GapSoc));
        Fade(belief, seconds, countedSoc: 0.0);
    }

    /// <summary>Moves on by a gap in which a current is likely, but is not counted.</summary>
    public void Bridge(Gaussian<T> belief, in Measurement<T> likely, double seconds, double socDeviation)
    {
        // The deviation is so wide that a voltage undoes all that was not counted.
        const double Margin = 2;
        T before = belief.Mean[0];
        _transition.AsSpan(States).Clear();
        MoveCell(belief, likely.CurrentA, likely.Celsius, seconds);
        _processNoise[0] += Square(socDeviation) + Square(Margin * (belief.Mean[0] - before));
        belief.Mean[0] = before;
        Fade(belief, seconds, countedSoc: 0.0);
    }

    /// <summary>Says whether a voltage lies too far from what is believed for that belief to be right.</summary>
    public bool Contradicts(Gaussian<T> belief, in Measurement<T> now)
    {
        Expectation<T> expected = Expect(belief, now, recentV: 0.0);
        T variance = VarianceAlongLine(belief) + expected.Variance;
        return T.LessBits(variance, Square((now.VoltageV - expected.VoltageV) / Doubts.Outlier)) != 0;
    }

    /// <summary>Takes in a voltage that was read some time after the last.</summary>
    /// <param name="belief">The belief.</param>
    /// <param name="now">The readings.</param>
    /// <param name="heldA">The current that was taken to flow until now.</param>
    /// <param name="recentV">The recent mean size of the overpotential.</param>
    /// <param name="seconds">The time.</param>
    /// <returns>The model's own squared error, as a multiple of what is expected of it.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public T Correct(Gaussian<T> belief, in Measurement<T> now, T heldA, ref T recentV, T seconds)
    {
        // This near its ends, a cell's voltage may be this share from the model's and yet mean nothing.
        const double EndSoc = 0.05, EndSlack = 0.08;
        Expectation<T> expected = Expect(belief, now, recentV);

        // A fit to telemetry has already put such steps into the series resistance.
        T unseenStepA = _isFromTelemetry ? 0.0 : T.IfLess(Doubts.DenseS, seconds, now.CurrentA - heldA, 0.0);
        _wearSlopes = _wearSlopes with { Sampling = 0.0 - Cell.Ohm * unseenStepA };
        recentV += (T.Abs(Cell.OverpotentialV) - recentV) * seconds / (Doubts.RecentS + seconds);
        Update(belief, now.VoltageV - expected.VoltageV, expected.Variance);
        T slackV = T.IfLess(0.5 - EndSoc, T.Abs(belief.Mean[0] - 0.5), EndSlack * _nominalV, 0.0);
        return Square(now.VoltageV - expected.ModelV) / (expected.ModelVariance + Square(slackV));
    }

    /// <summary>Takes in a voltage along the line that <see cref="Expect"/> drew last, however far off it is.</summary>
    public void CorrectAlongLine(Gaussian<T> belief, T innovation, T noise)
    {
        T variance = VarianceAlongLine(belief) + noise;
        Update(belief, innovation, variance, gainVariance: variance);
    }

    /// <summary>
    /// Takes in a learned estimate. One part of its error lasts, and as much again is new every ten seconds.
    /// </summary>
    public void UpdateFromLearned(Gaussian<T> belief, double soc, double rmse, double seconds)
    {
        Slopes.Clear();
        _slopes[0] = 1.0;
        _slopes[_learned] = rmse;
        _wearSlopes = default;
        T innovation = soc - belief.Mean[0] - rmse * belief.Mean[_learned];
        Update(belief, innovation, (rmse * rmse + LeastVariance) * 10 / Math.Min(seconds, 10));
    }

    /// <summary>The voltage that a belief leads to. It also draws the line through the states there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Expectation<T> Expect(Gaussian<T> belief, in Measurement<T> now, T recentV)
    {
        Span<T> mean = belief.Mean, slopes = Slopes;
        slopes[_resistance..].Clear();
        _line.Spread(belief);
        T currentA = now.CurrentA - BiasA(belief);
        Cell.Apply(currentA, now.Celsius);
        (T modelV, T bent) = _line.Fit(Cell.Voltages, slopes);
        _wearSlopes = new(0.0, 0.0 - Cell.Ohm * currentA - _resistive.DropV<T>(mean, slopes), 0.0);

        var doubts = Doubts<T>.Of(
            _nominalV, _fitErrorV, mean[0], slopes[0], Cell.OverpotentialV, recentV, _modelError);
        slopes[_slow] = doubts.Slow;
        slopes[_quick] = doubts.Quick;
        slopes[_resistance] = doubts.Resistance;
        if (_bias != Absent)
        {
            slopes[_bias] = Cell.Ohm * _biasC * RatedAh;
        }

        T errorV = doubts.Slow * mean[_slow] + doubts.Quick * mean[_quick] + doubts.Resistance * mean[_resistance];
        T noise = bent + Square(_voltageNoiseV) + Square(_currentNoiseA * Cell.Ohm) + LeastVariance;
        return new(modelV, modelV + errorV, slopes[0], noise + Square(doubts.White), noise + doubts.Variance);
    }

    /// <summary>The variance that a belief gives to the line that was drawn last.</summary>
    public T VarianceAlongLine(Gaussian<T> belief) => belief.Project(Slopes, Cross);

    public void Dispose() => Cell.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Square(T value) => value * value;

    /// <summary>
    /// From 1 for a steady current to 0 for one that sparse rows mostly miss. The noise in such a count would pass for
    /// charge that moves the state of charge too little, and so for a larger capacity.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T Steadiness(T unseenC, T seconds) => 1.0 / (1.0 + Square(unseenC / (Doubts.SteadyC * RatedAh * seconds)));

    /// <summary>What both stages make of one state times a factor, plus multiples of the parameters.</summary>
    private Uncertain<T> Combine(Gaussian<T> belief, int state, T factor, in WearVector<T> direct)
    {
        Slopes.Clear();
        _slopes[state] = factor;
        return new Wear<T>(belief).Combine(belief, Slopes, direct, Cross);
    }

    /// <summary>Moves the cell's states on under a current, and fills their rows of the transition.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MoveCell(Gaussian<T> belief, T currentA, T celsius, T seconds)
    {
        Span<T> mean = belief.Mean;
        _line.Spread(belief);
        Cell.Apply(currentA, celsius);
        Cell.Advance(seconds);
        for (int state = 0; state < Cell.States; state++)
        {
            Span<T> slopes = _transition.Skip(state * States).AsSpan(States);
            (mean[state], _processNoise[state]) = _line.Fit(Cell[state], slopes);

            // How the other states depend on the state of charge is too poorly fitted to be evidence of it.
            slopes[0] = state == 0 ? 1.0 : 0.0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Update(Gaussian<T> belief, T innovation, T noise)
    {
        T variance = VarianceAlongLine(belief) + noise;
        Update(belief, innovation, variance, T.Max(Square(innovation / Doubts.Outlier), variance));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Update(Gaussian<T> belief, T innovation, T variance, T gainVariance)
    {
        new Wear<T>(belief).Update(Slopes, _wearSlopes, Cross, gainVariance, innovation, variance);
        belief.Update(Cross, gainVariance, innovation);
        belief.Confine();
    }

    /// <summary>Ends a prediction: the errors fade, and the covariance follows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fade(Gaussian<T> belief, T seconds, T countedSoc)
    {
        bool isNewStep = T.LessBits(0.0, T.Abs(seconds - _fadedOverS)) != 0;
        _fadedOverS = seconds;
        for (int state = Cell.States; state < States; state++)
        {
            ref T kept = ref _transition[state * States + state];
            if (isNewStep)
            {
                kept = LaneMath.Exp((0.0 - seconds) / _fadesS[state]);
            }

            belief.Mean[state] *= kept;
            _processNoise[state] = 1.0 - kept * kept;
        }

        Span<T> transition = _transition.AsSpan(States * States);
        new Wear<T>(belief).Predict(transition, Cell.States, countedSoc, seconds, !TracksCapacity);
        belief.Transform(transition, Cell.States, _scratch.AsSpan(States * States));
        for (int state = 0; state < States; state++)
        {
            belief[state, state] += _processNoise[state] + LeastProcessNoise;
        }
    }
}
