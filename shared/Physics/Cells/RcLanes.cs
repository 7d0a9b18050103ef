using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>One RC pair: τ·dV/dt = R·I − V, or A·asinh(R·I/A) − V if it saturates.</summary>
internal sealed class RcLanes<T>(PairModel shape, int row, ParameterLanes<T> parameters, CellBank<T> bank)
    where T : unmanaged, ILanes<T>
{
    private const double ShortestTauS = 1e-9;
    private readonly Lookup<T> _ohm = parameters[shape.Ohm];
    private readonly Lookup<T> _tauOrFarad = parameters[shape.TauOrFarad];
    private readonly Lookup<T> _saturationV = shape.SaturationV is null ? default : parameters[shape.SaturationV];
    private readonly bool _saturates = shape.SaturationV is not null;
    private readonly bool _byCapacitance = shape.ByCapacitance;
    private readonly bool _tauIsConstant = shape.TauIsConstant;
    private readonly bool _mayKeepGain = shape.MayKeepGain;

    [MethodImpl(AggressiveInlining)]
    public void Advance(CellState<T> state, TimeStep<T> step)
    {
        LaneArray<T> gain = step.Gains[row];
        if (_mayKeepGain && step.Refresh is { IsActive: true } refresh)
        {
            if (refresh.DueVectors != 0)
            {
                RenewGains(gain, step, refresh);
            }
        }
        else if (step.Stale || !_tauIsConstant)
        {
            SetGains(gain, step);
        }

        if (_saturates)
        {
            RelaxSaturating(state[row], gain);
        }
        else if (_ohm.Form == ParameterForm.Constant)
        {
            Relax(state[row], gain, ParameterForm.Constant);
        }
        else
        {
            Relax(state[row], gain, _ohm.Form);
        }
    }

    [MethodImpl(AggressiveInlining)]
    public T Ohm(nint vector) => parameters.Value(_ohm, vector) * bank.OhmScale[vector];

    [MethodImpl(AggressiveInlining)]
    public T OhmPerSecond(int vector) => Ohm(vector) / TauS(vector);

    [MethodImpl(AggressiveInlining)]
    private void Relax(LaneArray<T> volts, LaneArray<T> gain, ParameterForm form)
    {
        LaneArray<T> soc = parameters.Soc, celsius = parameters.Celsius, scale = bank.OhmScale, current = bank.Current;
        Lookup<T> ohm = _ohm;
        for (nint i = 0, count = bank.Vectors; i < count; i++)
        {
            T settledV = ohm.At(form, i, soc, celsius) * scale[i] * current[i];
            T before = volts[i];
            volts[i] = T.MulAdd(gain[i], settledV - before, before);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void RelaxSaturating(LaneArray<T> volts, LaneArray<T> gain)
    {
        LaneArray<T> soc = parameters.Soc, celsius = parameters.Celsius, scale = bank.OhmScale, current = bank.Current;
        Lookup<T> ohm = _ohm, saturation = _saturationV;
        for (nint i = 0, count = bank.Vectors; i < count; i++)
        {
            T saturationV = saturation.At(i, soc, celsius);
            T settledV = saturationV * LaneMath.Asinh(ohm.At(i, soc, celsius) * (scale[i] * current[i] / saturationV));
            T before = volts[i];
            volts[i] = T.MulAdd(gain[i], settledV - before, before);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void SetGains(LaneArray<T> gain, TimeStep<T> step)
    {
        for (nint i = 0, count = bank.Vectors; i < count; i++)
        {
            gain[i] = step.Settled(step.Seconds[i] * Rate(i));
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void RenewGains(LaneArray<T> gain, TimeStep<T> step, GainRefresh<T> refresh)
    {
        foreach (int i in new SetBits(refresh.DueVectors))
        {
            T rate = Rate(i);
            gain[i] = refresh.Renew(i, gain[i], step.Settled(step.Seconds[i] * rate));
            _tauOrFarad.Slopes(i, parameters.Soc, parameters.Celsius, out T perSoc, out T perKelvin);
            refresh.Watch(i, rate, perSoc, perKelvin);
        }
    }

    /// <summary>1/τ.</summary>
    [MethodImpl(AggressiveInlining)]
    private T Rate(nint vector) => 1.0 / TauS(vector);

    [MethodImpl(AggressiveInlining)]
    private T TauS(nint vector)
    {
        T given = parameters.Value(_tauOrFarad, vector);
        return T.Max(_byCapacitance ? given * Ohm(vector) : given, ShortestTauS);
    }
}
