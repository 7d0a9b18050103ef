using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Simulation;

/// <summary>What instruments on each pack would show, for its mean cell and for its extreme ones.</summary>
internal sealed class Gauges<T> where T : unmanaged, ILanes<T>
{
    /// <summary>A voltage counts as beyond a limit from this far on, so that clipping at the limit does not.</summary>
    private const double LimitSlackV = 1e-6;

    private readonly CellBank<T> _bank;
    private readonly PackLanes<T> _pack;
    private readonly LaneArray<T> _minSoc;
    private readonly LaneArray<T> _minVoltage;
    private readonly LaneArray<T> _maxVoltage;
    private readonly LaneArray<T> _maxCelsius;
    private readonly LaneArray<T> _allowedLowV;
    private readonly LaneArray<T> _allowedHighV;

    public Gauges(CellBank<T> bank, PackLanes<T> pack)
    {
        (_bank, _pack) = (bank, pack);
        (_minSoc, _minVoltage, _maxVoltage) = (pack.NewArray(), pack.NewArray(), pack.NewArray());
        (_maxCelsius, _allowedLowV, _allowedHighV) = (pack.NewArray(), pack.NewArray(), pack.NewArray());
        Voltage = LowestV = HighestV = pack.NewArray();
        if (pack.Cells > 1)
        {
            (LowestV, HighestV, Celsius) = (pack.NewArray(), pack.NewArray(), pack.NewArray());
            (Soc, LowestSoc, HighestSoc) = (pack.NewArray(), pack.NewArray(), pack.NewArray());
        }
    }

    public LaneArray<T> Voltage { get; }

    public LaneArray<T> LowestV { get; }

    public LaneArray<T> HighestV { get; }

    /// <summary>The charge in all cells over their capacity.</summary>
    public LaneArray<T> Soc { get; private set; }

    public LaneArray<T> LowestSoc { get; private set; }

    public LaneArray<T> HighestSoc { get; private set; }

    /// <summary>That of the warmest cell.</summary>
    public LaneArray<T> Celsius { get; private set; }

    public void Reset(int lane, CellModel cell)
    {
        _minSoc.Lane(lane) = _minVoltage.Lane(lane) = double.PositiveInfinity;
        _maxVoltage.Lane(lane) = _maxCelsius.Lane(lane) = double.NegativeInfinity;
        _allowedLowV.Lane(lane) = cell.MinVoltageV - LimitSlackV;
        _allowedHighV.Lane(lane) = cell.MaxVoltageV + LimitSlackV;
    }

    [MethodImpl(AggressiveOptimization)]
    public void ReadState(CellState<T> state)
    {
        if (_pack.Cells == 1)
        {
            Soc = LowestSoc = HighestSoc = state.Soc;
            Celsius = state.Celsius;
            return;
        }

        for (int i = 0; i < _pack.Vectors; i++)
        {
            (T charge, T capacity, T lowest, T highest, T warmest) = (0.0, 0.0, state.Soc[i], state.Soc[i], -300.0);
            for (int own = i; own < _bank.Vectors; own += _pack.Vectors)
            {
                T coulombs = 1.0 / _bank.SocPerCoulomb[own];
                (charge, capacity) = (T.MulAdd(coulombs, state.Soc[own], charge), capacity + coulombs);
                (lowest, highest) = (T.Min(lowest, state.Soc[own]), T.Max(highest, state.Soc[own]));
                warmest = T.Max(warmest, state.Celsius[own]);
            }

            (Soc[i], LowestSoc[i], HighestSoc[i], Celsius[i]) = (charge / capacity, lowest, highest, warmest);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public void ReadVoltages()
    {
        LaneArray<T> voltage = Voltage, emf = _pack.Emf, ohm = _pack.Ohm, current = _pack.Current;
        for (nint i = 0, count = _pack.Vectors; i < count; i++)
        {
            voltage[i] = emf[i] - ohm[i] * current[i];
        }

        for (int i = 0; i < (_pack.Cells > 1 ? _pack.Vectors : 0); i++)
        {
            LowestV[i] = HighestV[i] = _bank.Voltage(i);
            for (int own = i; own < _bank.Vectors; own += _pack.Vectors)
            {
                LowestV[i] = T.Min(LowestV[i], _bank.Voltage(own));
                HighestV[i] = T.Max(HighestV[i], _bank.Voltage(own));
            }
        }
    }

    /// <summary>Counts the present readings towards the extremes.</summary>
    /// <returns>The lanes in which a cell's voltage is beyond its limits.</returns>
    [MethodImpl(AggressiveOptimization)]
    public ulong Observe()
    {
        LaneArray<T> minSoc = _minSoc, minVoltage = _minVoltage, maxVoltage = _maxVoltage, maxCelsius = _maxCelsius;
        ulong beyond = 0;
        for (nint i = 0, count = _pack.Vectors; i < count; i++)
        {
            minSoc[i] = T.Min(minSoc[i], LowestSoc[i]);
            minVoltage[i] = T.Min(minVoltage[i], Voltage[i]);
            maxVoltage[i] = T.Max(maxVoltage[i], Voltage[i]);
            maxCelsius[i] = T.Max(maxCelsius[i], Celsius[i]);
            T margin = T.Min(LowestV[i] - _allowedLowV[i], _allowedHighV[i] - HighestV[i]);
            beyond |= T.LessBits(margin, 0.0) << ((int)i * T.Count);
        }

        return beyond;
    }

    /// <summary>Does what <see cref="Observe()"/> does, for one lane, and gives its extremes.</summary>
    public Extremes Observe(int lane, int series) => new(
        _minSoc.Lane(lane) = Math.Min(_minSoc.Lane(lane), LowestSoc.Lane(lane)),
        series * (_minVoltage.Lane(lane) = Math.Min(_minVoltage.Lane(lane), Voltage.Lane(lane))),
        series * (_maxVoltage.Lane(lane) = Math.Max(_maxVoltage.Lane(lane), Voltage.Lane(lane))),
        _maxCelsius.Lane(lane) = Math.Max(_maxCelsius.Lane(lane), Celsius.Lane(lane)));

    public bool IsBeyondLimits(int lane) =>
        LowestV.Lane(lane) < _allowedLowV.Lane(lane) || HighestV.Lane(lane) > _allowedHighV.Lane(lane);
}
