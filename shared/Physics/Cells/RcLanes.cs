using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>One RC pair: τ·dV/dt = R·I − V, or A·asinh(R·I/A) − V if it saturates.</summary>
internal sealed class RcLanes<T>(PairModel shape, int row, ParameterLanes<T> parameters, CellBank<T> bank)
    where T : unmanaged, ILanes<T>
{
    private const double ShortestTauS = 1e-9;
    private readonly LaneArray<T> _ohm = parameters[shape.Ohm];
    private readonly LaneArray<T> _tauOrFarad = parameters[shape.TauOrFarad];
    private readonly LaneArray<T>? _saturationV = shape.SaturationV is null ? null : parameters[shape.SaturationV];
    private readonly bool _byCapacitance = shape.ByCapacitance;
    private readonly bool _tauIsConstant = !shape.ByCapacitance && shape.TauOrFarad.IsConstant;

    [MethodImpl(AggressiveInlining)]
    public void Advance(CellState<T> state, TimeStep<T> step)
    {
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
            RelaxSaturating(state[row], gain);
        }
    }

    public double Ohm(int lane) => _ohm.Lane(lane) * bank.OhmScale.Lane(lane);

    [MethodImpl(AggressiveInlining)]
    public T OhmPerSecond(int vector) => _ohm[vector] * bank.OhmScale[vector] / TauS(vector);

    [MethodImpl(AggressiveInlining)]
    private void Relax(LaneArray<T> volts, LaneArray<T> gain)
    {
        LaneArray<T> ohm = _ohm, scale = bank.OhmScale, current = bank.Current;
        for (nint i = 0, count = bank.Vectors; i < count; i++)
        {
            T before = volts[i];
            volts[i] = T.MulAdd(gain[i], ohm[i] * scale[i] * current[i] - before, before);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void RelaxSaturating(LaneArray<T> volts, LaneArray<T> gain)
    {
        LaneArray<T> ohm = _ohm, scale = bank.OhmScale, current = bank.Current, saturationV = _saturationV!.Value;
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
        T given = _tauOrFarad[vector];
        return T.Max(_byCapacitance ? given * _ohm[vector] * bank.OhmScale[vector] : given, ShortestTauS);
    }
}
