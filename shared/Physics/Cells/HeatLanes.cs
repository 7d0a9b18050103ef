using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>Lumped heat: C·dT/dt = I·(OCV − V) − I·T·dOCV/dT + h·(T_ambient − T) + Q.</summary>
internal sealed class HeatLanes<T>(CellModel shape, CellBank<T> bank) where T : unmanaged, ILanes<T>
{
    private readonly LaneArray<T> _kelvinPerJoule = bank.NewArray();
    private readonly LaneArray<T> _transferWK = bank.NewArray();
    private readonly LaneArray<T> _ambientC = bank.NewArray();
    private readonly LaneArray<T> _entropicW = bank.NewArray();
    private readonly Lookup<T>? _entropicVK = shape.EntropicVK is null ? null : bank.Parameters[shape.EntropicVK];
    private readonly LaneArray<T> _inputW = bank.NewArray();
    private bool _hasInput;

    public void Load(int lane, CellModel model, in CellStart start)
    {
        _kelvinPerJoule.Lane(lane) = 1 / (start.HeatCapacityJK ?? model.Spec.HeatCapacityJK) ?? 0;
        _transferWK.Lane(lane) = start.HeatTransferWK ?? model.Spec.HeatTransferWK ?? 0;
        _ambientC.Lane(lane) = start.AmbientC;
        _inputW.Lane(lane) = 0;
    }

    /// <summary>Sets Q, the heat from a heater. That of a chiller is negative.</summary>
    public void SetInput(int lane, double watts)
    {
        _inputW.Lane(lane) = watts;
        _hasInput |= watts != 0;
    }

    [MethodImpl(AggressiveOptimization)]
    public void Advance(CellState<T> state, CellState<T> at, TimeStep<T> step)
    {
        LaneArray<T> gain = step.Gains.Celsius;
        if (step.Stale)
        {
            SetGains(gain, step);
        }

        if (_entropicVK is null)
        {
            AddLossAndTransfer(state, step.Seconds, gain);
        }
        else
        {
            AddWithEntropicHeat(state, at, step.Seconds, gain);
        }

        if (_hasInput)
        {
            for (int i = 0; i < bank.Vectors; i++)
            {
                state.Celsius[i] = T.MulAdd(gain[i], _inputW[i], state.Celsius[i]);
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void AddWithEntropicHeat(CellState<T> state, CellState<T> at, LaneArray<T> seconds, LaneArray<T> gain)
    {
        Lookup<T> entropicVK = _entropicVK!.Value;
        for (int i = 0; i < bank.Vectors; i++)
        {
            T kelvin = at.Celsius[i] + CellEquations.ZeroCelsiusK;
            _entropicW[i] = bank.Current[i] * kelvin * bank.Parameters.Value(entropicVK, i);
        }

        AddLossAndTransfer(state, seconds, gain);
        for (int i = 0; i < bank.Vectors; i++)
        {
            state.Celsius[i] -= gain[i] * _entropicW[i];
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void AddLossAndTransfer(CellState<T> state, LaneArray<T> seconds, LaneArray<T> gain)
    {
        LaneArray<T> celsius = state.Celsius, loss = state.LossJ, transferWK = _transferWK, ambientC = _ambientC;
        LaneArray<T> current = bank.Current, ocv = bank.Ocv, voltage = bank.Voltage;
        for (nint i = 0, count = bank.Vectors; i < count; i++)
        {
            T heatW = current[i] * (ocv[i] - voltage[i]);
            T before = celsius[i];
            loss[i] = T.MulAdd(heatW, seconds[i], loss[i]);
            celsius[i] = T.MulAdd(gain[i], T.MulAdd(transferWK[i], ambientC[i] - before, heatW), before);
        }
    }

    /// <summary>Kelvin for each net watt: (1 − exp(−h·Δt/C)) / h, which tends to Δt/C as h → 0.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void SetGains(LaneArray<T> gain, TimeStep<T> step)
    {
        for (int i = 0; i < bank.Vectors; i++)
        {
            T transferWK = T.Max(_transferWK[i], 1e-30);
            gain[i] = step.Settled(transferWK * _kelvinPerJoule[i] * step.Seconds[i]) / transferWK;
        }
    }
}
