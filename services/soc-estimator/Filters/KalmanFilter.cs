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

    private readonly Linearisation _line;
    private readonly CellLanes _cell;
    private readonly Past _past;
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
        _past = new Past(_cell, _capacityAh);

        List<double> fadesS = [.. new double[_cell.States]];
        int Add(double fadeS, bool wanted = true)
        {
            fadesS.AddRange(wanted ? [fadeS] : []);
            return wanted ? fadesS.Count - 1 : Absent;
        }

        (_slow, _quick, _resistance) = (Add(Doubts.SlowS), Add(Doubts.QuickS), Add(Doubts.ResistanceS));
        (_bias, _capacity) = (Add(Doubts.BiasS, settings.TrackBias), Add(Doubts.CapacityS, settings.TrackCapacity));
        _learned = Add(Doubts.LearnedS, method == EstimateMethod.Hybrid);
        (_fadesS, _states, _stride) = ([.. fadesS], fadesS.Count, Gaussian.StrideOf(fadesS.Count));
        (_transition, _scratch) = (new double[_states * _stride], new double[_states * _stride]);
        (_slopes, _cross, _added) = (new double[_stride], new double[_stride], new double[_stride]);
    }

    public int Size => Gaussian.SizeOf(_states);

    public Gaussian In(Span<double> memory) => new(memory, _states);

    public double BiasA(Gaussian belief) => _bias == Absent ? 0 : belief.Mean[_bias] * Doubts.BiasC * _capacityAh;

    public double CapacityAh(Gaussian belief) => _capacityAh / Haste(belief);

    public void Begin(Gaussian belief, double soc, double deviation)
    {
        for (int state = 0; state < _states; state++)
        {
            belief.Reset(state, state == 0 ? soc : 0, state == 0 ? deviation : state < _cell.States ? 0 : 1);
        }
    }

    /// <summary>Takes back what voltages have told of the state of charge and of the model's errors.</summary>
    public void Forget(Gaussian belief, double soc, double deviation)
    {
        belief.Reset(0, soc, deviation);
        for (int state = _slow; state <= _resistance; state++)
        {
            belief.Reset(state, 0, 1);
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

            // How the other states depend on the state of charge is too poorly fitted to be evidence of it.
            _transition[state * _stride] = state == 0 ? 1 : 0;
        }

        double counted = belief.Mean[0] - before;
        belief.Mean[0] = before + haste * counted;
        _added[0] += Square(_cell.SocPerCoulomb) * (Square(_settings.CurrentNoiseA * seconds) + Square(unseenC))
            + Square(_settings.ModelError * Doubts.CountingSoc) * seconds / 3600;
        if (_bias != Absent)
        {
            _transition[_bias] = haste * Doubts.BiasC * _capacityAh * seconds * _cell.SocPerCoulomb;
        }

        if (_capacity != Absent)
        {
            _transition[_capacity] = Doubts.Capacity * counted;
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
    public void Acquire(Gaussian belief, in Sample sample, bool? rested, out double recentV)
    {
        const int Knots = 12, Rounds = 9;

        // The past hardly changes over the narrow later rounds. A full cell has none, and needs no such round.
        const int Imagined = 3;
        recentV = 0;
        var trial = new Gaussian(stackalloc double[Size], _states);
        (double prior, double busy) = (belief.Mean[0], _past.Busy(rested, sample.CurrentA));
        (double best, double least, double width) = (prior, double.PositiveInfinity, 1.0 / Knots);
        for (int round = 0; round <= (best < 1 ? Rounds : Imagined - 1); round++, width /= 2)
        {
            (double middle, int reach) = round == 0 ? (0.5, Knots / 2) : (best, 1);
            if (round == Imagined)
            {
                (recentV, least) = (Suppose(trial, belief, best, sample, busy), double.PositiveInfinity);
            }

            for (int knot = -reach; knot <= reach; knot += round is 0 or Imagined ? 1 : 2)
            {
                double soc = Math.Clamp(middle + knot * width, 0, 1);
                recentV = round < Imagined ? Suppose(trial, belief, soc, sample, busy) : recentV;
                trial.Mean[0] = soc;
                Expectation there = Expect(trial, sample, recentV);
                double variance = trial.Project(_slopes, _cross) + there.Variance;
                double cost = Square(soc - prior) / belief[0, 0] + Square(sample.VoltageV - there.VoltageV) / variance
                    + Math.Log(variance);
                (best, least) = cost < least ? (soc, cost) : (best, least);
            }
        }

        _past.Imagine(belief, best, sample.Celsius, busy);
        Expectation expected = Expect(trial, sample, recentV = Suppose(trial, belief, best, sample, busy));
        double surprise = sample.VoltageV - expected.VoltageV - _slopes[0] * (prior - best);
        belief.Update(_cross, belief.Project(_slopes, _cross) + expected.Variance, surprise);
        belief.Confine();
    }

    /// <summary>Takes in a voltage that was read some time after the last.</summary>
    /// <returns>The model's own squared error, as a multiple of what is expected of it.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Correct(Gaussian belief, in Sample sample, ref double recentV, double seconds)
    {
        Expectation expected = Expect(belief, sample, recentV);
        recentV += (Math.Abs(_cell.OverpotentialV) - recentV) * seconds / (Doubts.RecentS + seconds);
        Update(belief, sample.VoltageV - expected.VoltageV, expected.Variance);

        // At its very ends, a cell's voltage may be far from the model's and yet mean nothing.
        double slackV = Math.Abs(belief.Mean[0] - 0.5) > 0.45 ? 0.08 * _nominalV : 0;
        return Square(sample.VoltageV - expected.ModelV) / (expected.ModelVariance + Square(slackV));
    }

    /// <summary>
    /// Takes in a learned estimate. One part of its error lasts, and as much again is new every ten seconds.
    /// </summary>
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
        _capacity == Absent ? 1 : Math.Max(1 + Doubts.Capacity * belief.Mean[_capacity], 0.2);

    private void Update(Gaussian belief, double surprise, double noise)
    {
        double variance = belief.Project(_slopes, _cross) + noise;
        belief.Update(_cross, Math.Max(variance, Square(surprise / Doubts.Outlier)), surprise);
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
    private Expectation Expect(Gaussian belief, in Sample sample, double recentV)
    {
        Array.Clear(_slopes);
        _line.Spread(belief);
        _cell.Apply(sample.CurrentA - BiasA(belief), sample.Celsius);
        (double modelV, double bent) = _line.Fit(_cell.Voltages, _slopes);

        var doubts = Doubts.Of(_nominalV, belief.Mean[0], _slopes[0], _cell.OverpotentialV, recentV,
            _settings.ModelError);
        (_slopes[_slow], _slopes[_quick], _slopes[_resistance]) = (doubts.Slow, doubts.Quick, doubts.Resistance);
        if (_bias != Absent)
        {
            _slopes[_bias] = _cell.Ohm * Doubts.BiasC * _capacityAh;
        }

        double errorV = doubts.Slow * belief.Mean[_slow] + doubts.Quick * belief.Mean[_quick]
            + doubts.Resistance * belief.Mean[_resistance];
        double noise = bent + Square(_settings.VoltageNoiseV) + Square(_settings.CurrentNoiseA * _cell.Ohm) + 1e-12;

        return new(modelV, modelV + errorV, noise + Square(doubts.White), noise + doubts.Variance);
    }

    /// <summary>Makes a belief that is sure of its state of charge, with a past to match.</summary>
    /// <returns>Its overpotential's size.</returns>
    private double Suppose(Gaussian trial, Gaussian prior, double soc, in Sample sample, double busy)
    {
        for (int state = 0; state < _states; state++)
        {
            trial.Reset(state, state == 0 ? soc : prior.Mean[state], state < _cell.States ? 0 : 1);
        }

        _past.Imagine(trial, soc, sample.Celsius, busy);
        _cell.Fill(trial.Mean);
        _cell.Apply(sample.CurrentA, sample.Celsius);
        return Math.Abs(_cell.OverpotentialV);
    }

    /// <param name="ModelV">By the cell model alone.</param>
    /// <param name="VoltageV">With the errors that the filter has learnt.</param>
    /// <param name="Variance">Of what no state explains.</param>
    /// <param name="ModelVariance">Of all that the cell model alone does not.</param>
    private readonly record struct Expectation(double ModelV, double VoltageV, double Variance, double ModelVariance);
}
