using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Simulation;

/// <summary>What each lane asks of its pack's mean cell, and the current that follows.</summary>
internal sealed class Demand<T>(PackLanes<T> pack, Gauges<T> gauges) where T : unmanaged, ILanes<T>
{
    private const double LeastOhm = 1e-12;
    private readonly LaneArray<T> _control = pack.NewArray();
    private readonly LaneArray<T> _floorV = pack.NewArray(double.NegativeInfinity);
    private readonly LaneArray<T> _ceilingV = pack.NewArray(double.PositiveInfinity);
    private readonly LaneArray<T> _maxChargeA = pack.NewArray(double.PositiveInfinity);
    private readonly LaneArray<T> _fullSoc = pack.NewArray(double.PositiveInfinity);
    private ulong _byPower;
    private ulong _byVoltage;
    private ulong _clamped;

    /// <summary>The set value for the mean cell.</summary>
    public LaneArray<T> Value { get; } = pack.NewArray();

    /// <summary>What turns a value for the whole battery into one for the mean cell.</summary>
    public LaneArray<T> Scale { get; } = pack.NewArray();

    /// <summary>The lanes that ask for more power than their battery can give.</summary>
    public ulong Collapsed { get; private set; }

    /// <summary>1 in the lanes whose current is set by a voltage, which makes their equations stiff; else 0.</summary>
    public LaneArray<T> HoldsVoltage { get; } = pack.NewArray();

    public bool MayHoldVoltage => (_byVoltage | _clamped) != 0;

    public void Begin(int lane, Segment segment, Battery battery)
    {
        Control control = segment.Load?.Control ?? segment.Control;
        bool clips = segment.AtVoltageLimit == LimitAction.Clip;
        _control.Lane(lane) = (int)control;
        Scale.Lane(lane) = segment.LoadScale * control switch
        {
            Control.Current => 1 / battery.Parallel,
            Control.Power => 1 / (battery.Parallel * battery.Series),
            Control.Voltage => 1.0 / battery.Series,
            _ => battery.Parallel / battery.Series,
        };
        Value.Lane(lane) = segment.Value * Scale.Lane(lane);
        _floorV.Lane(lane) = clips ? battery.Cell.MinVoltageV : double.NegativeInfinity;
        _ceilingV.Lane(lane) =
            Math.Min(segment.CeilingV / battery.Series, clips ? battery.Cell.MaxVoltageV : double.PositiveInfinity);
        _maxChargeA.Lane(lane) = segment.MaxChargeA / battery.Parallel;
        _fullSoc.Lane(lane) = segment.RefusesOvercharge ? 1 : double.PositiveInfinity;
        HoldsVoltage.Lane(lane) = control >= Control.Voltage ? 1 : 0;
        SetBits.Set(ref _byPower, lane, control == Control.Power);
        SetBits.Set(ref _byVoltage, lane, control >= Control.Voltage);
        SetBits.Set(ref _clamped, lane, segment.Clamps);
    }

    [MethodImpl(AggressiveOptimization)]
    public void Solve()
    {
        LaneArray<T> value = Value, control = _control, emf = pack.Emf, ohm = pack.Ohm, current = pack.Current;
        nint count = pack.Vectors;
        for (nint i = 0, end = _byPower == 0 ? count : 0; i < end; i++)
        {
            current[i] = value[i];
        }

        T least = 0.0;
        for (nint i = 0, end = _byPower == 0 ? 0 : count; i < end; i++)
        {
            T watts = value[i];
            T volts = emf[i];
            T headroom = CellEquations.Headroom(watts, volts, ohm[i]);
            current[i] = T.IfLess(control[i], 0.5, watts, CellEquations.CurrentA(watts, volts, headroom));
            least = T.Min(least, headroom);
        }

        Collapsed = 0;
        for (int i = 0; i < (T.LessBits(least, 0.0) == 0 ? 0 : count); i++)
        {
            Collapsed |= (T.LessBits(
                CellEquations.Headroom(value[i], emf[i], ohm[i]), 0.0) << (i * T.Count)) & _byPower;
        }

        if (_byVoltage != 0)
        {
            SolveVoltageAndResistance();
        }

        if (_clamped != 0)
        {
            Clamp();
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void SolveVoltageAndResistance()
    {
        for (int i = 0; i < pack.Vectors; i++)
        {
            T acrossV = T.IfLess(_control[i], 2.5, pack.Emf[i] - Value[i], pack.Emf[i]);
            T ohm = T.IfLess(_control[i], 2.5, pack.Ohm[i], pack.Ohm[i] + Value[i]);
            pack.Current[i] = T.IfLess(_control[i], 1.5, pack.Current[i], acrossV / T.Max(ohm, LeastOhm));
        }
    }

    /// <summary>Lowers the size of the current to keep each limit, but never turns it round.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void Clamp()
    {
        for (int i = 0; i < pack.Vectors; i++)
        {
            T siemens = 1.0 / T.Max(pack.Ohm[i], LeastOhm);
            T mostA = T.Max((pack.Emf[i] - _floorV[i]) * siemens, 0.0);
            T leastA = T.Min((pack.Emf[i] - _ceilingV[i]) * siemens, 0.0);
            T allowedA = T.IfLess(gauges.HighestSoc[i], _fullSoc[i], 0.0 - _maxChargeA[i], 0.0);
            T wantedA = T.Max(pack.Current[i], allowedA);
            pack.Current[i] = T.Max(T.Min(wantedA, mostA), leastA);
            HoldsVoltage[i] =
                T.IfLess(0.0, T.Abs(pack.Current[i] - wantedA), 1.0, T.IfLess(1.5, _control[i], 1.0, 0.0));
            Collapsed &= ~(T.LessBits(mostA, wantedA) << (i * T.Count));
        }
    }
}
