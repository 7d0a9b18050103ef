using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>One RC pair: τ·dV/dt = R·I − V, or A·asinh(R·I/A) − V if it saturates.</summary>
internal sealed class RcLanes<T>(PairModel shape, int row, CellBank<T> bank) where T : unmanaged, ILanes<T>
{
    private const double ShortestTauS = 1e-9;
    private readonly ParameterLanes<T> _ohm = ParameterLanes<T>.For(shape.Ohm, bank);
    private readonly ParameterLanes<T> _tauOrFarad = ParameterLanes<T>.For(shape.TauOrFarad, bank);
    private readonly ParameterLanes<T>? _saturationV =
        shape.SaturationV is null ? null : ParameterLanes<T>.For(shape.SaturationV, bank);

    private readonly bool _byCapacitance = shape.ByCapacitance;
    private readonly bool _ohmIsConstant = shape.Ohm.IsConstant;
    private readonly bool _tauIsConstant = !shape.ByCapacitance && shape.TauOrFarad.IsConstant;
    private readonly bool _dependsOnCurrent = shape.Ohm.Axes == 3 || shape.TauOrFarad.Axes == 3;

    public void Load(int lane, PairModel pair)
    {
        _ohm.Load(lane, pair.Ohm);
        _tauOrFarad.Load(lane, pair.TauOrFarad);
        _saturationV?.Load(lane, pair.SaturationV!);
    }

    [MethodImpl(AggressiveInlining)]
    public void Evaluate(CellState<T> at)
    {
        if (!_ohmIsConstant)
        {
            _ohm.Evaluate(at);
        }

        if (!_tauIsConstant)
        {
            _tauOrFarad.Evaluate(at);
        }
    }

    [MethodImpl(AggressiveInlining)]
    public void Advance(CellState<T> state, CellState<T> at, TimeStep<T> step)
    {
        if (_dependsOnCurrent)
        {
            Evaluate(at);
        }

        LaneArray<T> gain = step.Gains[row];
        if (step.Stale || !_tauIsConstant)
        {
            SetGains(gain, step);
        }

        if (_saturationV is null)
        {
            Relax(state[row], gain);
        }
        else
        {
            RelaxSaturating(state[row], gain, at);
        }
    }

    public double Ohm(int lane) => _ohm.Value.Lane(lane) * bank.OhmScale.Lane(lane);

    [MethodImpl(AggressiveInlining)]
    public T OhmPerSecond(int vector) => _ohm.Value[vector] * bank.OhmScale[vector] / TauS(vector);

    [MethodImpl(AggressiveInlining)]
    private void Relax(LaneArray<T> volts, LaneArray<T> gain)
    {
        LaneArray<T> ohm = _ohm.Value, scale = bank.OhmScale, current = bank.Current;
        for (nint i = 0, count = bank.Vectors; i < count; i++)
        {
            T before = volts[i];
            volts[i] = T.MulAdd(gain[i], ohm[i] * scale[i] * current[i] - before, before);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void RelaxSaturating(LaneArray<T> volts, LaneArray<T> gain, CellState<T> at)
    {
        _saturationV!.Evaluate(at);
        LaneArray<T> ohm = _ohm.Value, scale = bank.OhmScale, current = bank.Current, saturationV = _saturationV.Value;
        for (nint i = 0, count = bank.Vectors; i < count; i++)
        {
            T settledV = saturationV[i] * LaneMath.Asinh(ohm[i] * scale[i] * current[i] / saturationV[i]);
            volts[i] = T.MulAdd(gain[i], settledV - volts[i], volts[i]);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void SetGains(LaneArray<T> gain, TimeStep<T> step)
    {
        for (int i = 0; i < bank.Vectors; i++)
        {
            gain[i] = step.Settled(step.Seconds[i] / TauS(i));
        }
    }

    [MethodImpl(AggressiveInlining)]
    private T TauS(int vector)
    {
        T given = _tauOrFarad.Value[vector];
        return T.Max(_byCapacitance ? given * _ohm.Value[vector] * bank.OhmScale[vector] : given, ShortestTauS);
    }
}
