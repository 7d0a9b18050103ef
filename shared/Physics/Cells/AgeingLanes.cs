using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>The loss of capacity that <see cref="Contracts.Ageing"/> states, in its incremental form.</summary>
internal sealed class AgeingLanes<T>(CellBank<T> bank) where T : unmanaged, ILanes<T>
{
    /// <summary>Health stops here, just above the model's floor of 0, because state of charge divides by it.</summary>
    public const double LeastHealth = 1e-3;

    private readonly LaneArray<T>[] _alpha = bank.NewArrays(12);
    private readonly LaneArray<T> _cycleActivationK = bank.NewArray();
    private readonly LaneArray<T> _calendarActivationK = bank.NewArray();
    private readonly LaneArray<T> _resistanceGrowth = bank.NewArray();
    private readonly LaneArray<T> _perNewAh = bank.NewArray();

    /// <summary>The current at which F_current reaches zero. The model has no meaning from there on.</summary>
    public LaneArray<T> LimitA { get; } = bank.NewArray();

    public static double CurrentLimitA(Ageing spec) => spec.A6 > 0 && spec.A7 > 0
        ? (Math.Log(spec.A5 / spec.A6) + spec.A8) / spec.A7
        : spec.A5 > spec.A6 * Math.Exp(-spec.A8) ? double.PositiveInfinity : 0;

    public void Load(int lane, CellModel model, in CellStart start)
    {
        Ageing s = model.Spec.Ageing!;
        ReadOnlySpan<double> alpha = [0, s.A1, s.A2, s.A3, s.A4, s.A5, s.A6, s.A7, s.A8, s.A9, s.A10, s.A11];
        for (int n = 1; n < alpha.Length; n++)
        {
            _alpha[n].Lane(lane) = alpha[n];
        }

        _cycleActivationK.Lane(lane) = s.CycleActivationJMol / CellEquations.GasConstant;
        _calendarActivationK.Lane(lane) = s.CalendarActivationJMol / CellEquations.GasConstant;
        _resistanceGrowth.Lane(lane) = s.ResistanceGrowth;
        _perNewAh.Lane(lane) = 1 / (model.Spec.CapacityAh * start.CapacityScale);
        LimitA.Lane(lane) = CurrentLimitA(s);
    }

    /// <summary>Feeds health back into the bank's resistance and capacity.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Wear(CellState<T> at, LaneArray<T> newOhmScale, LaneArray<T> newSocPerCoulomb)
    {
        for (int i = 0; i < bank.Vectors; i++)
        {
            bank.OhmScale[i] = newOhmScale[i] * T.MulAdd(_resistanceGrowth[i], 1.0 - at.Health[i], 1.0);
            bank.SocPerCoulomb[i] = newSocPerCoulomb[i] / at.Health[i];
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public void Advance(CellState<T> state, CellState<T> at, TimeStep<T> step)
    {
        for (int i = 0; i < bank.Vectors; i++)
        {
            T amps = T.Max(bank.Current[i], 0.0);
            T cyclesPerS = amps * _perNewAh[i] * (1 / 3600.0);
            T warmth = 0.0 - CellEquations.Coldness(at.Celsius[i]);
            T lostAhPerS = CalendarAhPerS(i, at.Soc[i], warmth);
            lostAhPerS = T.MulAdd(CycleAh(i, at.Cycles[i], amps, warmth), cyclesPerS, lostAhPerS);
            state.Cycles[i] = T.MulAdd(cyclesPerS, step.Seconds[i], state.Cycles[i]);
            T health = state.Health[i] - lostAhPerS * _perNewAh[i] * step.Seconds[i];
            state.Health[i] = T.Max(health, LeastHealth);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private T CycleAh(int i, T cycles, T amps, T warmth)
    {
        LaneArray<T>[] a = _alpha;
        return AgeingEquations.AhPerCycle(
            a[1][i], a[2][i], a[3][i], a[4][i], a[5][i], a[6][i], a[7][i], a[8][i], cycles, amps,
                _cycleActivationK[i] * warmth);
    }

    [MethodImpl(AggressiveOptimization)]
    private T CalendarAhPerS(int i, T soc, T warmth) =>
        AgeingEquations.CalendarAhPerS(
            _alpha[9][i], _alpha[10][i], _alpha[11][i], soc, _calendarActivationK[i] * warmth);
}
