using System.Runtime.CompilerServices;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;
using BatteryPlatform.SocEstimator.Filters;

namespace BatteryPlatform.SocEstimator.Condition;

/// <summary>A cell that is asked for power.</summary>
/// <param name="Start">Its state of charge, temperature, health and scales.</param>
/// <param name="Sign">1 to discharge it, and −1 to charge it.</param>
internal readonly record struct Pulse(CellStart Start, int Sign);

/// <summary>Finds the most power that cells can hold for 10 s, on the simulator's kernel, one in each lane.</summary>
/// <remarks>
/// While a power P is held, the cell could give some other power at each moment within its limits. The least of those,
/// less P, falls steadily with P. Its root is the answer, and false position finds it.
/// </remarks>
internal sealed class PulsePower : IDisposable
{
    public const int Lanes = 8;

    private const double PulseS = 10;
    private const int Steps = 10, MostRounds = 12;
    private const double Tolerance = 1e-3;

    private readonly CellModel _cell;
    private readonly ResistiveStates _resistive;
    private readonly CellBank<Lanes256> _bank;
    private readonly CellState<Lanes256> _start, _state;
    private readonly TimeStep<Lanes256> _step;
    private readonly LaneArray<Lanes256> _sign, _limitV, _limitA, _trialW, _leastW;

    public PulsePower(CellModel cell)
    {
        _cell = cell;
        _resistive = new(cell);
        _bank = new CellBank<Lanes256>(cell, Lanes);
        _start = _bank.NewState();
        _state = _bank.NewRows();
        _step = _bank.NewStep(exact: true);
        _step.Set(_bank.NewArray(PulseS / Steps), vectors: 1);
        _sign = _bank.NewArray();
        _limitV = _bank.NewArray();
        _limitA = _bank.NewArray();
        _trialW = _bank.NewArray();
        _leastW = _bank.NewArray();
    }

    /// <summary>Puts a cell into a lane. Every lane needs one.</summary>
    /// <param name="lane">The lane.</param>
    /// <param name="pulse">The cell.</param>
    /// <param name="states">The filter's states of it, as they would be at a resistance scale of 1.</param>
    public void Load(int lane, in Pulse pulse, ReadOnlySpan<Scalar> states)
    {
        CellStart start = pulse.Start;
        _bank.Load(lane, _cell, start);
        for (int state = 1; state < states.Length; state++)
        {
            double scale = _resistive.Contains(state) ? start.ResistanceScale : 1;
            _start[CellState<Lanes256>.CommonRows + state - 1].Lane(lane) = scale * states[state].Value;
        }

        double roomC = (pulse.Sign > 0 ? start.Soc : 1 - start.Soc) / _bank.SocPerCoulomb.Lane(lane);
        _sign.Lane(lane) = pulse.Sign;
        _limitV.Lane(lane) = pulse.Sign > 0 ? _cell.MinVoltageV : _cell.MaxVoltageV;
        _limitA.Lane(lane) = Math.Min(roomC / PulseS, LimitA(pulse.Sign));
    }

    /// <summary>Says whether anything but the cell's charge limits its power.</summary>
    public bool IsLimited(int sign, double ohm) => double.IsFinite(LimitA(sign))
        || (ohm > 0 && (sign > 0 || double.IsFinite(_cell.MaxVoltageV)));

    /// <summary>A loaded cell's resistance to a current that has flowed for a long time.</summary>
    public double SteadyOhm(int lane)
    {
        _bank.Evaluate(_start);
        Lanes256 settled = _bank.Source.SettledOhm(lane / Lanes256.Count);
        return _bank.Ohm.Lane(lane) + LaneMath.Lane(ref settled, lane % Lanes256.Count);
    }

    /// <summary>Gives each lane's power, as a positive number.</summary>
    public void Solve(Span<double> watts)
    {
        Span<(double W, double Margin)> low = stackalloc (double, double)[Lanes];
        Span<(double W, double Margin)> high = stackalloc (double, double)[Lanes];
        _trialW.AsSpan(_bank.Vectors).Clear();
        bool isDone = false;
        for (int round = 0; round < MostRounds && !isDone; round++)
        {
            Hold();
            isDone = true;
            for (int lane = 0; lane < Lanes; lane++)
            {
                double trialW = _trialW.Lane(lane);
                double margin = _leastW.Lane(lane) - trialW;
                isDone &= Math.Abs(margin) <= Tolerance * trialW;
                if (margin >= 0)
                {
                    low[lane] = (trialW, margin);
                }
                else
                {
                    high[lane] = (trialW, margin);
                }

                watts[lane] = _trialW.Lane(lane) = high[lane].Margin < 0
                    ? double.Lerp(low[lane].W, high[lane].W, low[lane].Margin / (low[lane].Margin - high[lane].Margin))
                    : trialW + margin;
            }
        }
    }

    public void Dispose() => _bank.Dispose();

    /// <summary>The ageing model's limit, and for a pack from telemetry the most that it was seen to allow.</summary>
    private double LimitA(int sign)
    {
        Cell spec = _cell.Spec;
        double limitA = spec.Ageing is null ? double.PositiveInfinity : AgeingLanes<Scalar>.CurrentLimitA(spec.Ageing);
        double? seenA = sign > 0 ? spec.FittedRange?.MaxDischargeA : spec.FittedRange?.MaxChargeA;
        return spec.Telemetry is not null && seenA > 0 ? Math.Min(limitA, seenA.Value) : limitA;
    }

    /// <summary>Holds the trial powers as far as the limits allow, and notes the least that they would allow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Hold()
    {
        _bank.Copy(_start, _state);
        _leastW.AsSpan(_bank.Vectors).Fill(double.PositiveInfinity);
        for (int step = 0; step <= Steps; step++)
        {
            _bank.Evaluate(_state);
            for (int iteration = 1; iteration < _bank.Iterations; iteration++)
            {
                SetCurrent(notes: false);
                _bank.Source.Linearise(_state);
            }

            SetCurrent(notes: true);
            _bank.ApplyCurrent();
            _bank.Advance(_state, _state, _step);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetCurrent(bool notes)
    {
        const double LeastOhm = 1e-12;
        for (int i = 0; i < _bank.Vectors; i++)
        {
            Lanes256 sign = _sign[i];
            Lanes256 emfV = _bank.Emf[i];
            Lanes256 ohm = Lanes256.Max(_bank.Ohm[i], LeastOhm);

            // Below half its voltage, a source gives less power for more current.
            Lanes256 limitV = Lanes256.Max(_limitV[i], 0.5 * emfV);
            Lanes256 mostA = sign * Lanes256.Max(Lanes256.Min(sign * (emfV - limitV) / ohm, _limitA[i]), 0.0);
            Lanes256 mostW = Lanes256.Abs(mostA * (emfV - ohm * mostA));
            Lanes256 heldW = sign * Lanes256.Min(_trialW[i], mostW);
            _bank.Current[i] = CellEquations.CurrentA(heldW, emfV, CellEquations.Headroom(heldW, emfV, ohm));
            if (notes)
            {
                _leastW[i] = Lanes256.Min(_leastW[i], mostW);
            }
        }
    }
}
