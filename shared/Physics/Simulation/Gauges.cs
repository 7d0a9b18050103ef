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
    private readonly LaneArray<T> _minCelsius;
    private readonly LaneArray<T> _minAmps;
    private readonly LaneArray<T> _maxAmps;
    private bool _anyFitted;
    private double _safeLowV = double.NegativeInfinity;
    private double _safeHighV = double.PositiveInfinity;

    public Gauges(CellBank<T> bank, PackLanes<T> pack)
    {
        (_bank, _pack) = (bank, pack);
        (_minSoc, _minVoltage, _maxVoltage) = (pack.NewArray(), pack.NewArray(), pack.NewArray());
        (_maxCelsius, _allowedLowV, _allowedHighV) = (pack.NewArray(), pack.NewArray(), pack.NewArray());
        (_minCelsius, _minAmps, _maxAmps) = (pack.NewArray(), pack.NewArray(), pack.NewArray());
        Voltage = LowestV = HighestV = bank.Voltage;
        if (pack.Cells > 1)
        {
            (LowestV, HighestV, Celsius) = (pack.NewArray(), pack.NewArray(), pack.NewArray());
            (Voltage, Health) = (pack.NewArray(), pack.NewArray());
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

    /// <summary>That of the most worn cell.</summary>
    public LaneArray<T> Health { get; private set; }

    public void Reset(int lane, CellModel cell)
    {
        _minSoc.Lane(lane) = _minVoltage.Lane(lane) = double.PositiveInfinity;
        _maxVoltage.Lane(lane) = _maxCelsius.Lane(lane) = double.NegativeInfinity;
        (_minCelsius.Lane(lane), _minAmps.Lane(lane), _maxAmps.Lane(lane)) = (double.PositiveInfinity, 0, 0);
        _anyFitted |= cell.Spec.FittedRange is not null;
        _allowedLowV.Lane(lane) = cell.MinVoltageV - LimitSlackV;
        _allowedHighV.Lane(lane) = cell.MaxVoltageV + LimitSlackV;
        (_safeLowV, _safeHighV) = (Math.Max(_safeLowV, cell.MinVoltageV), Math.Min(_safeHighV, cell.MaxVoltageV));
    }

    [MethodImpl(AggressiveOptimization)]
    public void ReadState(CellState<T> state)
    {
        if (_pack.Cells == 1)
        {
            Soc = LowestSoc = HighestSoc = state.Soc;
            (Celsius, Health) = (state.Celsius, state.Health);
            return;
        }

        for (int i = 0; i < _pack.Vectors; i++)
        {
            (T charge, T capacity, T lowest, T highest, T warmest) = (0.0, 0.0, state.Soc[i], state.Soc[i], -300.0);
            Health[i] = state.Health[i];
            for (int own = i; own < _bank.Vectors; own += _pack.Vectors)
            {
                Health[i] = T.Min(Health[i], state.Health[own]);
                T coulombs = 1.0 / _bank.SocPerCoulomb[own];
                (charge, capacity) = (T.MulAdd(coulombs, state.Soc[own], charge), capacity + coulombs);
                (lowest, highest) = (T.Min(lowest, state.Soc[own]), T.Max(highest, state.Soc[own]));
                warmest = T.Max(warmest, state.Celsius[own]);
            }

            (Soc[i], LowestSoc[i], HighestSoc[i], Celsius[i]) = (charge / capacity, lowest, highest, warmest);
        }
    }

    /// <summary>Needed only where cells are simulated one by one.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void ReadVoltages()
    {
        for (int i = 0; i < _pack.Vectors; i++)
        {
            Voltage[i] = _pack.Emf[i] - _pack.Ohm[i] * _pack.Current[i];
            LowestV[i] = HighestV[i] = _bank.Voltage[i];
            for (int own = i; own < _bank.Vectors; own += _pack.Vectors)
            {
                LowestV[i] = T.Min(LowestV[i], _bank.Voltage[own]);
                HighestV[i] = T.Max(HighestV[i], _bank.Voltage[own]);
            }
        }
    }

    /// <summary>Counts the present readings towards the extremes.</summary>
    /// <returns>The lanes in which a cell's voltage is beyond its limits.</returns>
    [MethodImpl(AggressiveOptimization)]
    public ulong Observe()
    {
        LaneArray<T> minSoc = _minSoc, minVoltage = _minVoltage, maxVoltage = _maxVoltage, maxCelsius = _maxCelsius;
        LaneArray<T> voltage = Voltage, soc = LowestSoc, celsius = Celsius;
        (T lowest, T highest) = (double.PositiveInfinity, double.NegativeInfinity);
        for (nint i = 0, count = _pack.Vectors; i < count; i++)
        {
            T volts = voltage[i];
            minSoc[i] = T.Min(minSoc[i], soc[i]);
            minVoltage[i] = T.Min(minVoltage[i], volts);
            maxVoltage[i] = T.Max(maxVoltage[i], volts);
            maxCelsius[i] = T.Max(maxCelsius[i], celsius[i]);
            (lowest, highest) = (T.Min(lowest, volts), T.Max(highest, volts));
        }

        LaneArray<T> minCelsius = _minCelsius, minAmps = _minAmps, maxAmps = _maxAmps, current = _pack.Current;
        for (nint i = 0, count = _anyFitted ? _pack.Vectors : 0; i < count; i++)
        {
            T amps = current[i];
            minCelsius[i] = T.Min(minCelsius[i], celsius[i]);
            minAmps[i] = T.Min(minAmps[i], amps);
            maxAmps[i] = T.Max(maxAmps[i], amps);
        }

        // Mostly the whole block lies within the narrowest of its limits, and no lane needs a look of its own.
        bool safe = _pack.Cells == 1 && (T.LessBits(lowest, _safeLowV) | T.LessBits(_safeHighV, highest)) == 0;
        ulong beyond = 0;
        for (int i = 0; i < (safe ? 0 : _pack.Vectors); i++)
        {
            beyond |= T.LessBits(T.Min(
                LowestV[i] - _allowedLowV[i], _allowedHighV[i] - HighestV[i]), 0.0) << (i * T.Count);
        }

        return beyond;
    }

    /// <summary>Does what <see cref="Observe()"/> does, for one lane, and gives its extremes.</summary>
    public Extremes Observe(int lane, int series) => new(
        _minSoc.Lane(lane) = Math.Min(_minSoc.Lane(lane), LowestSoc.Lane(lane)),
        series * (_minVoltage.Lane(lane) = Math.Min(_minVoltage.Lane(lane), Voltage.Lane(lane))),
        series * (_maxVoltage.Lane(lane) = Math.Max(_maxVoltage.Lane(lane), Voltage.Lane(lane))),
        _maxCelsius.Lane(lane) = Math.Max(_maxCelsius.Lane(lane), Celsius.Lane(lane)));

    /// <summary>What a fitted cell has been put through, in the terms of its own range.</summary>
    public FittedRange Covered(int lane) => new()
    {
        MinSoc = _minSoc.Lane(lane),
        MinTemperatureC = _minCelsius.Lane(lane),
        MaxTemperatureC = _maxCelsius.Lane(lane),
        MaxChargeA = -_minAmps.Lane(lane),
        MaxDischargeA = _maxAmps.Lane(lane),
    };

    public bool IsBeyondLimits(int lane) =>
        LowestV.Lane(lane) < _allowedLowV.Lane(lane) || HighestV.Lane(lane) > _allowedHighV.Lane(lane);
}
