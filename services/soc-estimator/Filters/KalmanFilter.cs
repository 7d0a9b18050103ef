using System.Runtime.CompilerServices;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.SocEstimator.Filters;

/// <summary>A Kalman filter on any cell model. It keeps no belief of its own, so one serves a whole fleet.</summary>
/// <remarks>
/// Its states are the cell's, then three errors of the model (see <see cref="Doubts"/>), and on request the current
/// sensor's bias, the capacity and the error of a learned estimate. Each lane of <typeparamref name="T"/> follows
/// another battery, with the very numbers that it would get alone.
/// </remarks>
internal sealed class KalmanFilter<T> : IDisposable where T : unmanaged, ILanes<T>
{
    private const int Absent = -1;

    /// <summary>Keeps the variance of a reading above zero.</summary>
    private const double LeastVariance = 1e-12;

    private readonly Linearisation<T> _line;
    private readonly double _nominalV;
    private readonly int _slow, _quick, _resistance, _bias, _capacity, _learned;
    private readonly LaneArray<T> _transition, _scratch, _slopes, _cross, _processNoise;
    private readonly double[] _fadesS;
    private T _currentNoiseA, _voltageNoiseV, _modelError;
    private T _fadedOverS = -1.0;

    public KalmanFilter(CellModel cell, double health, EstimatorSettings settings, EstimateMethod method)
    {
        _line = method == EstimateMethod.Ukf ? new SigmaPoints<T>(cell, health) : new Tangent<T>(cell, health);
        Cell = _line.Cell;
        RatedAh = cell.Spec.CapacityAh * health;
        _nominalV = cell.NominalVoltageV;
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
        _capacity = settings.TrackCapacity ? Add(Doubts.CapacityS) : Absent;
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
    public double RatedAh { get; }

    public int States { get; }

    public int Size => Gaussian<T>.SizeOf(States);

    /// <summary>Those of the line that was drawn last, for each state.</summary>
    private Span<T> Slopes => _slopes.AsSpan(States);

    /// <summary>The covariance of each state with that line.</summary>
    private Span<T> Cross => _cross.AsSpan(States);

    public Gaussian<T> In(Span<T> memory) => new(memory, States);

    /// <summary>Takes what one lane expects of its sensors and of the model.</summary>
    public void SetNoise(int lane, EstimatorSettings settings)
    {
        LaneMath.Lane(ref _currentNoiseA, lane) = settings.CurrentNoiseA;
        LaneMath.Lane(ref _voltageNoiseV, lane) = settings.VoltageNoiseV;
        LaneMath.Lane(ref _modelError, lane) = settings.ModelError;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T BiasA(Gaussian<T> belief) => _bias == Absent ? 0.0 : belief.Mean[_bias] * Doubts.BiasC * RatedAh;

    public T CapacityAh(Gaussian<T> belief) => RatedAh / CapacityRatio(belief);

    public void Begin(Gaussian<T> belief, double soc, double deviation)
    {
        belief.Reset(0, soc, deviation);
        for (int state = 1; state < States; state++)
        {
            belief.Reset(state, 0.0, state < Cell.States ? 0.0 : 1.0);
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
        _line.Spread(belief);
        Cell.Apply(held.CurrentA - BiasA(belief), held.Celsius);
        Cell.Advance(seconds);
        for (int state = 0; state < Cell.States; state++)
        {
            Span<T> slopes = _transition.Skip(state * States).AsSpan(States);
            (mean[state], _processNoise[state]) = _line.Fit(Cell[state], slopes);

            // How the other states depend on the state of charge is too poorly fitted to be evidence of it.
            slopes[0] = state == 0 ? 1.0 : 0.0;
        }

        T counted = mean[0] - before;
        mean[0] = before + ratio * counted;
        _processNoise[0] += Square(Cell.SocPerCoulomb) * (Square(_currentNoiseA * seconds) + Square(unseenC))
            + Square(_modelError * Doubts.CountingSoc) * seconds / 3600.0;
        if (_bias != Absent)
        {
            _transition[_bias] = ratio * Doubts.BiasC * RatedAh * seconds * Cell.SocPerCoulomb;
        }

        if (_capacity != Absent)
        {
            _transition[_capacity] = Doubts.Capacity * counted;
        }

        Fade(belief, seconds);
    }

    /// <summary>Moves on by a time of which nothing is known but that the battery can only do so much in it.</summary>
    public void Skip(Gaussian<T> belief, double seconds)
    {
        const double LikelyC = 0.5, MostDeviation = 0.3;
        _transition.AsSpan(Cell.States * States).Clear();
        _processNoise.AsSpan(Cell.States).Clear();
        _transition[0] = 1.0;
        _processNoise[0] = Square(Math.Min(LikelyC * seconds / 3600, MostDeviation));
        Fade(belief, seconds);
    }

    /// <summary>Takes in a voltage that was read some time after the last.</summary>
    /// <returns>The model's own squared error, as a multiple of what is expected of it.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public T Correct(Gaussian<T> belief, in Measurement<T> now, ref T recentV, T seconds)
    {
        // This near its ends, a cell's voltage may be this share from the model's and yet mean nothing.
        const double EndSoc = 0.05, EndSlack = 0.08;
        Expectation<T> expected = Expect(belief, now, recentV);
        recentV += (T.Abs(Cell.OverpotentialV) - recentV) * seconds / (Doubts.RecentS + seconds);
        Update(belief, now.VoltageV - expected.VoltageV, expected.Variance);
        T slackV = T.IfLess(0.5 - EndSoc, T.Abs(belief.Mean[0] - 0.5), EndSlack * _nominalV, 0.0);
        return Square(now.VoltageV - expected.ModelV) / (expected.ModelVariance + Square(slackV));
    }

    /// <summary>Takes in a voltage along the line that <see cref="Expect"/> drew last, however far off it is.</summary>
    public void CorrectAlongLine(Gaussian<T> belief, T innovation, T noise)
    {
        belief.Update(Cross, VarianceAlongLine(belief) + noise, innovation);
        belief.Confine();
    }

    /// <summary>
    /// Takes in a learned estimate. One part of its error lasts, and as much again is new every ten seconds.
    /// </summary>
    public void UpdateFromLearned(Gaussian<T> belief, double soc, double rmse, double seconds)
    {
        Slopes.Clear();
        _slopes[0] = 1.0;
        _slopes[_learned] = rmse;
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
        Cell.Apply(now.CurrentA - BiasA(belief), now.Celsius);
        (T modelV, T bent) = _line.Fit(Cell.Voltages, slopes);

        var doubts = Doubts<T>.Of(_nominalV, mean[0], slopes[0], Cell.OverpotentialV, recentV, _modelError);
        slopes[_slow] = doubts.Slow;
        slopes[_quick] = doubts.Quick;
        slopes[_resistance] = doubts.Resistance;
        if (_bias != Absent)
        {
            slopes[_bias] = Cell.Ohm * Doubts.BiasC * RatedAh;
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

    /// <summary>The rated capacity over the believed one: how much faster the state of charge moves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T CapacityRatio(Gaussian<T> belief)
    {
        const double LeastRatio = 0.2;
        return _capacity == Absent ? 1.0 : T.Max(LeastRatio, 1.0 + Doubts.Capacity * belief.Mean[_capacity]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Update(Gaussian<T> belief, T innovation, T noise)
    {
        T variance = VarianceAlongLine(belief) + noise;
        belief.Update(Cross, T.Max(Square(innovation / Doubts.Outlier), variance), innovation);
        belief.Confine();
    }

    /// <summary>Ends a prediction: the errors fade, and the covariance follows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fade(Gaussian<T> belief, T seconds)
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

        belief.Transform(_transition.AsSpan(States * States), Cell.States, _scratch.AsSpan(States * States));
        for (int state = 0; state < States; state++)
        {
            belief[state, state] += _processNoise[state];
        }
    }
}
