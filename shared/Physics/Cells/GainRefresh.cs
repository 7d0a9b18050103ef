using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>Decides in which lanes the gains of RC pairs and lags, 1 − exp(−Δt/τ), are worked out again.</summary>
/// <remarks>
/// A time constant changes slowly, and its exponential is the dearest part of a step. So a lane that is allowed to
/// keeps its gains until its step changes, or until its drift reaches 1. The drift is the change of its steepest time
/// constant, by that table's slopes, over <see cref="Tolerance"/>. A gain decides only how fast a voltage settles, and
/// not where, so that voltage errs by at most this share of the way that it has to go. Every
/// <see cref="MostSteps"/> steps all lanes are due, which keeps them in time with each other. A lane's turn depends on
/// nothing but its own past.
/// </remarks>
internal sealed class GainRefresh<T>(CellBank<T> bank) where T : unmanaged, ILanes<T>
{
    private const int MostSteps = 8;
    private const double Tolerance = 0.008;

    /// <summary>However flat its tables are, a lane drifts no farther, since the next box may be steep.</summary>
    private const double MostSoc = 0.004, MostKelvin = 0.25;

    /// <summary>Steps that differ by less than this share differ only by the rounding of their times.</summary>
    private const double SameStep = 1e-9;

    /// <summary>A state of charge from which every other is too far.</summary>
    private const double Nowhere = 1e100;

    private readonly LaneArray<T> _allowed = bank.NewArray();
    private readonly LaneArray<T> _seconds = bank.NewArray();
    private readonly LaneArray<T> _soc = bank.NewArray(Nowhere);
    private readonly LaneArray<T> _celsius = bank.NewArray();
    private readonly LaneArray<T> _driftPerSoc = bank.NewArray(1 / MostSoc);
    private readonly LaneArray<T> _driftPerKelvin = bank.NewArray(1 / MostKelvin);
    private readonly LaneArray<T> _drift = bank.NewArray();
    private long _steps;

    /// <summary>Some lane is allowed to keep its gains.</summary>
    public bool IsActive { get; private set; }

    /// <summary>A bit for each vector in which a lane is due. So the bank may have at most 64 vectors.</summary>
    public ulong DueVectors { get; private set; }

    /// <summary>Starts the count of steps, for new cells in all lanes.</summary>
    public void Restart() => _steps = 0;

    /// <summary>Takes the coming steps.</summary>
    /// <param name="seconds">Their lengths.</param>
    /// <param name="allowed">Positive in the lanes that may keep their gains.</param>
    [MethodImpl(AggressiveOptimization)]
    public void Allow(LaneArray<T> seconds, LaneArray<T> allowed)
    {
        ulong any = 0;
        for (nint i = 0, count = bank.Vectors; i < count; i++)
        {
            T kept = T.IfLess(T.Abs(seconds[i] - _seconds[i]), SameStep * seconds[i], _soc[i], Nowhere);
            _soc[i] = T.IfLess(0.0, allowed[i], kept, Nowhere);
            _seconds[i] = seconds[i];
            _allowed[i] = allowed[i];
            any |= T.LessBits(0.0, allowed[i]);
        }

        IsActive = any != 0;
    }

    /// <summary>Call it once for each step, active or not, with the state of charge of the surface.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Decide(LaneArray<T> soc, LaneArray<T> celsius)
    {
        T turn = _steps++ % MostSteps == 0 ? 1.0 : 0.0;
        LaneArray<T> lastSoc = _soc, lastCelsius = _celsius, perSoc = _driftPerSoc, perKelvin = _driftPerKelvin;
        ulong due = 0;
        for (nint i = 0, count = IsActive ? bank.Vectors : 0; i < count; i++)
        {
            T drift = T.MulAdd(T.Abs(celsius[i] - lastCelsius[i]), perKelvin[i], turn);
            drift = T.MulAdd(T.Abs(soc[i] - lastSoc[i]), perSoc[i], drift);
            if (T.LessBits(drift, 1.0) != LaneMath.AllLanes<T>())
            {
                due |= 1UL << (int)i;
                _drift[i] = drift;
                lastSoc[i] = T.IfLess(0.0, _allowed[i], Renew(i, lastSoc[i], soc[i]), Nowhere);
                lastCelsius[i] = Renew(i, lastCelsius[i], celsius[i]);
                perSoc[i] = Renew(i, perSoc[i], 1 / MostSoc);
                perKelvin[i] = Renew(i, perKelvin[i], 1 / MostKelvin);
            }
        }

        DueVectors = due;
    }

    /// <summary>For a vector that is due: takes one 1/τ, and the slopes of that τ.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Watch(nint vector, T rate, T perSoc, T perKelvin)
    {
        T driftPerS = Renew(vector, 0.0, rate * (1 / Tolerance));
        _driftPerSoc[vector] = T.Max(_driftPerSoc[vector], T.Abs(perSoc) * driftPerS);
        _driftPerKelvin[vector] = T.Max(_driftPerKelvin[vector], T.Abs(perKelvin) * driftPerS);
    }

    /// <summary>For a vector that is due: the fresh value in the lanes that are, and the old in the others.</summary>
    [MethodImpl(AggressiveInlining)]
    public T Renew(nint vector, T old, T fresh) => T.IfLess(_drift[vector], 1.0, old, fresh);
}
