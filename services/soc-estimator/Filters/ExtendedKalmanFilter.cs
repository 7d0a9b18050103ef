using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.SocEstimator.Filters;

/// <summary>What the filter assumes of the sensors on one cell, as standard deviations.</summary>
internal sealed record FilterNoise(double VoltageV, double CurrentA, double InitialSoc);

/// <summary>
/// An extended Kalman filter on any cell model. Its state is the state of charge and the model's own rows.
/// </summary>
/// <remarks>
/// It has no equations of its own. Lane 0 of a cell bank holds the estimate, and lane n + 1 holds it with state n
/// nudged, so one step of the simulator's kernel gives the prediction and its Jacobian.
/// </remarks>
internal sealed class ExtendedKalmanFilter : IDisposable
{
    private const double Nudge = 1e-6;

    /// <summary>
    /// No model is exact, so the filter trusts a voltage no further than this, and lets its own states drift.
    /// </summary>
    private const double ModelErrorV = 0.005;
    private const double DriftPerRootS = 1e-4;

    /// <summary>
    /// The first correction is linearised again at its own result, since a guess may be many knots away.
    /// </summary>
    private const int FirstRounds = 20;

    private readonly CellBank<Lanes128> _bank;
    private readonly CellState<Lanes128> _state;
    private readonly TimeStep<Lanes128> _step;
    private readonly LaneArray<Lanes128> _seconds;
    private readonly FilterNoise _noise;
    private readonly int[] _rows;
    private readonly double[] _x;
    private readonly double[] _slope;
    private readonly double[] _gain;
    private readonly double[,] _covariance;
    private readonly double[,] _jacobian;
    private readonly double[,] _product;
    private bool _started;

    public ExtendedKalmanFilter(CellModel cell, CellStart guess, FilterNoise noise)
    {
        int own = cell.Pairs.Length + cell.Lags.Length + 1;
        _bank = new CellBank<Lanes128>(cell, lanes: own + 2);
        (_state, _step, _seconds, _noise) = (_bank.NewState(), _bank.NewStep(exact: true), _bank.NewArray(), noise);
        for (int lane = 0; lane < _bank.Lanes; lane++)
        {
            _bank.Load(lane, cell, guess);
        }

        _rows = [0, .. Enumerable.Range(CellState<Lanes128>.CommonRows, _bank.Source.Rows)];
        int n = _rows.Length;
        _x = [.. _rows.Select(row => _state[row].Lane(0))];
        (_slope, _gain) = (new double[n], new double[n]);
        (_covariance, _jacobian, _product) = (new double[n, n], new double[n, n], new double[n, n]);
        _covariance[0, 0] = noise.InitialSoc * noise.InitialSoc;
    }

    public double Soc => _x[0];

    public double SocDeviation => Math.Sqrt(_covariance[0, 0]);

    /// <summary>Takes in the readings of one moment.</summary>
    public void Correct(double currentA, double voltageV, double celsius)
    {
        double[] prior = [.. _x];
        double variance = 0;
        for (int round = _started ? 1 : FirstRounds; round > 0; round--)
        {
            Evaluate(currentA, celsius);
            double innovation = voltageV - _bank.Voltage.Lane(0);
            double throughOhm = _noise.CurrentA * _bank.Ohm.Lane(0);
            variance = _noise.VoltageV * _noise.VoltageV + throughOhm * throughOhm + ModelErrorV * ModelErrorV;
            for (int i = 0; i < _x.Length; i++)
            {
                _slope[i] = (_bank.Voltage.Lane(i + 1) - _bank.Voltage.Lane(0)) / Nudge;
                innovation += _slope[i] * (_x[i] - prior[i]);
            }

            for (int i = 0; i < _x.Length; i++)
            {
                _gain[i] = 0;
                for (int j = 0; j < _x.Length; j++)
                {
                    _gain[i] += _covariance[i, j] * _slope[j];
                }

                variance += _slope[i] * _gain[i];
            }

            for (int i = 0; i < _x.Length; i++)
            {
                _x[i] = prior[i] + _gain[i] / variance * innovation;
            }

            // Beyond its table the voltage is flat, and the filter would never find its way back.
            _x[0] = Math.Clamp(_x[0], 0, 1 - 2 * Nudge);
        }

        _started = true;
        ForEachPair((i, j) => _covariance[i, j] -= _gain[i] * _gain[j] / variance);
    }

    /// <summary>Moves on by a time during which the current holds.</summary>
    public void Predict(double currentA, double celsius, double seconds)
    {
        Evaluate(currentA, celsius);
        _seconds[0] = seconds;
        _step.Set(_seconds, vectors: 1);
        _bank.Advance(_state, _state, _step);
        for (int i = 0; i < _x.Length; i++)
        {
            _x[i] = _state[_rows[i]].Lane(0);
        }

        ForEachPair((i, j) => _jacobian[i, j] = (_state[_rows[i]].Lane(j + 1) - _x[i]) / Nudge);
        ForEachPair((i, j) => _product[i, j] = Sum(k => _jacobian[i, k] * _covariance[k, j]));
        ForEachPair((i, j) => _covariance[i, j] = Sum(k => _product[i, k] * _jacobian[j, k]));
        _covariance[0, 0] += Math.Pow(_noise.CurrentA * seconds * _bank.SocPerCoulomb.Lane(0), 2);
        for (int i = 1; i < _x.Length; i++)
        {
            _covariance[i, i] += DriftPerRootS * DriftPerRootS * seconds;
        }
    }

    public void Dispose() => _bank.Dispose();

    private void Evaluate(double currentA, double celsius)
    {
        for (int lane = 0; lane < _bank.Lanes; lane++)
        {
            _state.Celsius.Lane(lane) = celsius;
            for (int i = 0; i < _x.Length; i++)
            {
                _state[_rows[i]].Lane(lane) = _x[i] + (lane == i + 1 ? Nudge : 0);
            }
        }

        _bank.Evaluate(_state);
        for (int vector = 0; vector < _bank.Vectors; vector++)
        {
            _bank.Current[vector] = currentA;
        }

        _bank.Source.Linearise(_state);
        _bank.ApplyCurrent();
    }

    private double Sum(Func<int, double> term) => Enumerable.Range(0, _x.Length).Sum(term);

    private void ForEachPair(Action<int, int> act)
    {
        for (int pair = 0; pair < _x.Length * _x.Length; pair++)
        {
            act(pair / _x.Length, pair % _x.Length);
        }
    }
}
