using System.Runtime.CompilerServices;
using BatteryPlatform.Physics.Cells;

namespace BatteryPlatform.SocEstimator.Filters;

/// <summary>A Kalman filter on any cell model. It keeps no belief of its own, so one serves a whole fleet.</summary>
/// <remarks>
/// Its states are the cell's, then three errors of the model (see <see cref="Doubts"/>), and on request the current
/// sensor's bias, the capacity and the error of a learned estimate.
/// </remarks>
internal sealed class KalmanFilter : IDisposable
{
    private const int Absent = -1;

    private readonly Doubts _doubts = Doubts.Usual;
    private readonly Linearisation _line;
    private readonly CellLanes _cell;
    private readonly EstimatorSettings _settings;
    private readonly double _capacityAh, _nominalV;
    private readonly int _slow, _quick, _resistance, _bias, _capacity, _learned, _states, _stride;
    private readonly double[] _transition, _scratch, _slopes, _cross, _added, _fadesS;
    private double _fadedOverS;

    public KalmanFilter(CellModel cell, double health, EstimatorSettings settings, EstimateMethod method)
    {
        _line = method == EstimateMethod.Ukf ? new SigmaPoints(cell, health) : new Tangent(cell, health);
        (_cell, _settings) = (_line.Cell, settings);
        (_capacityAh, _nominalV) = (cell.Spec.CapacityAh * health, cell.NominalVoltageV);

        List<double> fadesS = [.. new double[_cell.States]];
        int Add(double fadeS, bool wanted = true)
        {
            fadesS.AddRange(wanted ? [fadeS] : []);
            return wanted ? fadesS.Count - 1 : Absent;
        }

        (_slow, _quick, _resistance) = (Add(_doubts.SlowS), Add(_doubts.QuickS), Add(_doubts.ResistanceS));
        (_bias, _capacity) = (Add(_doubts.BiasS, settings.TrackBias), Add(_doubts.CapacityS, settings.TrackCapacity));
        _learned = Add(_doubts.LearnedS, method == EstimateMethod.Hybrid);
        (_fadesS, _states, _stride) = ([.. fadesS], fadesS.Count, Gaussian.StrideOf(fadesS.Count));
        (_transition, _scratch) = (new double[_states * _stride], new double[_states * _stride]);
        (_slopes, _cross, _added) = (new double[_stride], new double[_stride], new double[_stride]);
    }

    public int Size => Gaussian.SizeOf(_states);

    public Gaussian In(Span<double> memory) => new(memory, _states);

    public double BiasA(Gaussian belief) => _bias == Absent ? 0 : belief.Mean[_bias] * _doubts.BiasC * _capacityAh;

    public double CapacityAh(Gaussian belief) => _capacityAh / Haste(belief);

    public void Begin(Gaussian belief, double soc, double deviation)
    {
        for (int state = 0; state < _states; state++)
        {
            belief.Reset(state, state == 0 ? soc : 0, state == 0 ? deviation : state < _cell.States ? 0 : 1);
        }
    }

    /// <summary>Moves on by a time during which the current holds.</summary>
    /// <param name="belief">The belief.</param>
    /// <param name="held">The last readings.</param>
    /// <param name="seconds">The time.</param>
    /// <param name="unseenC">The deviation of the charge that the held current misses, in coulombs.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Predict(Gaussian belief, in Sample held, double seconds, double unseenC)
    {
        (double before, double haste) = (belief.Mean[0], Haste(belief));
        _line.Spread(belief);
        _cell.Apply(held.CurrentA - BiasA(belief), held.Celsius);
        _cell.Advance(seconds);
        for (int state = 0; state < _cell.States; state++)
        {
            (belief.Mean[state], _added[state]) = _line.Fit(_cell[state], _transition.AsSpan(state * _stride));
        }

        double counted = belief.Mean[0] - before;
        belief.Mean[0] = before + haste * counted;
        _added[0] += Square(_cell.SocPerCoulomb) * (Square(_settings.CurrentNoiseA * seconds) + Square(unseenC))
            + Square(_settings.ModelError * _doubts.CountingSoc) * seconds / 3600;
        if (_bias != Absent)
        {
            _transition[_bias] = haste * _doubts.BiasC * _capacityAh * seconds * _cell.SocPerCoulomb;
        }

        if (_capacity != Absent)
        {
            _transition[_capacity] = _doubts.Capacity * counted;
        }

        Fade(belief, seconds);
    }

    /// <summary>Moves on by a time of which nothing is known but that the battery can only do so much in it.</summary>
    public void Skip(Gaussian belief, double seconds)
    {
        const double LikelyC = 0.5, MostDeviation = 0.3;
        for (int state = 0; state < _cell.States; state++)
        {
            _transition.AsSpan(state * _stride, _stride).Clear();
            _added[state] = 0;
        }

        _transition[0] = 1;
        _added[0] = Square(Math.Min(LikelyC * seconds / 3600, MostDeviation));
        Fade(belief, seconds);
    }

    /// <summary>Takes in a voltage after a start or a gap, when the mean may be many knots away.</summary>
    /// <remarks>It searches all states of charge for the likeliest, and draws its line there.</remarks>
    public void Acquire(Gaussian belief, in Sample sample, ref Recent recent)
    {
        const int Knots = 50, Rounds = 8;
        Span<double> prior = stackalloc double[_stride], place = stackalloc double[Size];
        var trial = new Gaussian(place, _states);
        belief.Mean.CopyTo(prior);
        (double best, double least, double width) = (prior[0], double.PositiveInfinity, 1.0 / Knots);
        for (int round = 0; round <= Rounds; round++, width /= 2)
        {
            (double middle, int reach) = round == 0 ? (0.5, Knots / 2) : (best, 1);
            for (int knot = -reach; knot <= reach; knot++)
            {
                double soc = Math.Clamp(middle + knot * width, 0, 1);
                double cost = Square(soc - prior[0]) / belief[0, 0] + Cost(trial, prior, soc, sample, ref recent);
                (best, least) = cost < least ? (soc, cost) : (best, least);
            }
        }

        Cost(trial, prior, best, sample, ref recent);
        Remember(belief, best, sample);
        Expectation expected = Expect(trial, sample, recent, 1);
        double surprise = sample.VoltageV - expected.VoltageV - _slopes[0] * (prior[0] - best);
        belief.Update(_cross, belief.Project(_slopes, _cross) + expected.Variance, surprise);
        belief.Confine();
    }

    /// <summary>Takes in a voltage that was read some time after the last.</summary>
    /// <returns>The model's own error, in deviations of what is expected of it.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Correct(Gaussian belief, in Sample sample, ref Recent recent, double seconds)
    {
        Expectation expected = Expect(belief, sample, recent, seconds);
        recent.OverpotentialV +=
            (Math.Abs(_cell.OverpotentialV) - recent.OverpotentialV) * seconds / (_doubts.RecentS + seconds);
        Update(belief, sample.VoltageV - expected.VoltageV, expected.Variance);
        double allowed = Square(_slopes[_slow]) + Square(_slopes[_quick]) + Square(_slopes[_resistance]);
        return (sample.VoltageV - expected.ModelV) / Math.Sqrt(allowed + expected.Variance);
    }

    /// <summary>Takes in a learned estimate, half of whose squared error lasts and half of which is new each second.</summary>
    public void Hear(Gaussian belief, double soc, double rmse, double seconds)
    {
        Array.Clear(_slopes);
        (_slopes[0], _slopes[_learned]) = (1, rmse);
        double surprise = soc - belief.Mean[0] - rmse * belief.Mean[_learned];
        Update(belief, surprise, (rmse * rmse + 1e-12) * 10 / Math.Min(seconds, 10));
    }

    public void Dispose() => _cell.Dispose();

    private static double Square(double value) => value * value;

    /// <summary>How much faster the state of charge moves than the cell's capacity says.</summary>
    private double Haste(Gaussian belief) =>
        _capacity == Absent ? 1 : Math.Max(1 + _doubts.Capacity * belief.Mean[_capacity], 0.2);

    private void Update(Gaussian belief, double surprise, double noise)
    {
        double variance = belief.Project(_slopes, _cross) + noise;
        belief.Update(_cross, Math.Max(variance, Square(surprise / _doubts.Outlier)), surprise);
        belief.Confine();
    }

    /// <summary>Ends a prediction: the errors fade, and the covariance follows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fade(Gaussian belief, double seconds)
    {
        for (int state = _cell.States; state < _states; state++)
        {
            ref double kept = ref _transition[state * _stride + state];
            kept = seconds == _fadedOverS ? kept : Math.Exp(-seconds / _fadesS[state]);
            belief.Mean[state] *= kept;
            _added[state] = 1 - kept * kept;
        }

        _fadedOverS = seconds;
        belief.Transform(_transition, _scratch);
        for (int state = 0; state < _states; state++)
        {
            belief[state, state] += _added[state];
        }
    }

    /// <summary>The voltage that a belief leads to. Its slopes are left in <see cref="_slopes"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Expectation Expect(Gaussian belief, in Sample sample, in Recent recent, double seconds)
    {
        Array.Clear(_slopes);
        _line.Spread(belief);
        _cell.Apply(sample.CurrentA - BiasA(belief), sample.Celsius);
        (double modelV, double bent) = _line.Fit(_cell.Voltages, _slopes);

        (Doubts d, double scale, double overV) = (_doubts, _settings.ModelError, _cell.OverpotentialV);
        double shiftV = _slopes[0] * Square(1 - belief.Mean[0]);
        _slopes[_slow] = scale * Math.Sqrt(Square(d.SlowShare * _nominalV)
            + Square(d.SlowOverpotential * recent.OverpotentialV) + Square(d.SlowSoc * shiftV));
        _slopes[_quick] = scale * Math.Sqrt(Square(d.QuickShare * _nominalV)
            + Square(d.QuickOverpotential * recent.OverpotentialV) + Square(d.QuickSoc * shiftV));
        _slopes[_resistance] = -scale * d.Resistance * overV;
        if (_bias != Absent)
        {
            _slopes[_bias] = _cell.Ohm * d.BiasC * _capacityAh;
        }

        // Readings that come faster than one a second tell no more than their mean would.
        double white = Square(d.WhiteOverpotential * overV) + Square(d.WhiteStep * _cell.Ohm * recent.StepA);
        double variance = bent + Square(_settings.VoltageNoiseV) + Square(_settings.CurrentNoiseA * _cell.Ohm)
            + scale * scale * white / Math.Min(seconds, 1) + 1e-12;
        double errorV = _slopes[_slow] * belief.Mean[_slow] + _slopes[_quick] * belief.Mean[_quick]
            + _slopes[_resistance] * belief.Mean[_resistance];
        return new Expectation(modelV, modelV + errorV, variance);
    }

    /// <summary>Twice the negative logarithm of how likely a voltage is at a state of charge, but for a constant.</summary>
    private double Cost(Gaussian trial, ReadOnlySpan<double> prior, double soc, in Sample sample, ref Recent recent)
    {
        for (int state = 0; state < _states; state++)
        {
            trial.Reset(state, state == 0 ? soc : prior[state], state < _cell.States ? 0 : 1);
        }

        Remember(trial, soc, sample);
        recent.OverpotentialV = Math.Abs(_cell.OverpotentialV);
        Expectation expected = Expect(trial, sample, recent, 1);
        double variance = trial.Project(_slopes, _cross) + expected.Variance;
        return Square(sample.VoltageV - expected.VoltageV) / variance + Math.Log(variance);
    }

    /// <summary>Gives the model's own states the past that such a reading suggests.</summary>
    private void Remember(Gaussian belief, double soc, in Sample sample)
    {
        const double RestC = 0.04;
        const int Steps = 3;
        double rate = sample.CurrentA / _capacityAh;

        // A full cell cannot have been discharging for long.
        double pastC = _doubts.PastC * (Math.Abs(rate) < RestC ? _doubts.PastAtRest : 1);
        double seconds = Math.Clamp(3600 * (1 - soc) / pastC, 0, _doubts.PastS);
        Span<double> states = stackalloc double[_cell.States];
        states[0] = soc;
        _cell.Fill(states);
        for (int step = 0; step < Steps; step++)
        {
            _cell.Apply(pastC * _capacityAh, sample.Celsius);
            _cell.Advance(seconds / Steps);
            _cell[0].Fill(soc);
        }

        _cell.Apply(pastC * _capacityAh * seconds / _doubts.PastS, sample.Celsius);
        double share = Math.Min(_settings.ModelError, 1);
        for (int state = 1; state < _cell.States; state++)
        {
            states[state] = share * _cell[state][0];
            belief.Reset(state, states[state], _doubts.PastOwnShare * states[state]);
        }

        for (int row = 1; row < _cell.States; row++)
        {
            for (int column = 1; column < _cell.States; column++)
            {
                belief[row, column] += Square(_doubts.PastShare) * states[row] * states[column];
            }
        }
    }

    /// <param name="ModelV">By the cell model alone.</param>
    /// <param name="VoltageV">With the errors that the filter has learnt.</param>
    /// <param name="Variance">Of what no state explains.</param>
    private readonly record struct Expectation(double ModelV, double VoltageV, double Variance);
}

/// <summary>What the last minutes were like.</summary>
internal struct Recent
{
    /// <summary>The mean size of the overpotential.</summary>
    public double OverpotentialV;

    /// <summary>The last change of the current.</summary>
    public double StepA;
}
