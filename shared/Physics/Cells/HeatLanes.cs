using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>Lumped heat: C·dT/dt = I·(OCV − V) − I·T·dOCV/dT + h·(T_ambient − T).</summary>
internal sealed class HeatLanes<T>(CellModel shape, CellBank<T> bank) where T : unmanaged, ILanes<T>
{
    private readonly LaneArray<T> _kelvinPerJoule = bank.NewArray();
    private readonly LaneArray<T> _transferWK = bank.NewArray();
    private readonly LaneArray<T> _ambientC = bank.NewArray();
    private readonly LaneArray<T> _entropicW = bank.NewArray();
    private readonly ParameterLanes<T>? _entropicVK =
        shape.EntropicVK is null ? null : ParameterLanes<T>.For(shape.EntropicVK, bank);

    public void Load(int lane, CellModel model, double ambientC)
    {
        _kelvinPerJoule.Lane(lane) = 1 / model.Spec.HeatCapacityJK ?? 0;
        _transferWK.Lane(lane) = model.Spec.HeatTransferWK ?? 0;
        _ambientC.Lane(lane) = ambientC;
        _entropicVK?.Load(lane, model.EntropicVK!);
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
            return;
        }

        _entropicVK.Evaluate(at);
        for (int i = 0; i < bank.Vectors; i++)
        {
            _entropicW[i] = bank.Current[i] * (at.Celsius[i] + CellEquations.ZeroCelsiusK) * _entropicVK.Value[i];
        }

        AddLossAndTransfer(state, step.Seconds, gain);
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
