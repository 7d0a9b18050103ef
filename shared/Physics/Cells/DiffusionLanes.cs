using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>
/// The OCV at the electrodes' surface, whose state of charge is the cell's less some lags: τ·dδ/dt = G·I − δ.
/// </summary>
/// <remarks>
/// Near empty, and under a long load in the cold, this costs voltage that no RC pair can stand in for.
/// </remarks>
internal sealed class DiffusionLanes<T>(CellModel shape, int firstRow, CellBank<T> bank) where T : unmanaged, ILanes<T>
{
    private readonly RcLanes<T>[] _lags =
        [.. shape.Lags.Select((lag, index) => new RcLanes<T>(lag, firstRow + index, bank))];
    private readonly ParameterLanes<T> _ocv = ParameterLanes<T>.For(shape.Ocv, bank);
    private readonly CellState<T> _surface =
        new(bank.Arena.Allocate(bank.Vectors * CellState<T>.CommonRows), bank.Vectors);

    /// <summary>The state that was evaluated last, with the surface's state of charge.</summary>
    public CellState<T> Surface => _surface;

    public void Load(int lane, CellModel model)
    {
        _ocv.Load(lane, model.Ocv);
        for (int lag = 0; lag < _lags.Length; lag++)
        {
            _lags[lag].Load(lane, model.Lags[lag]);
        }
    }

    /// <returns>The surface's OCV.</returns>
    [MethodImpl(AggressiveOptimization)]
    public LaneArray<T> Evaluate(CellState<T> at)
    {
        for (int i = 0; i < bank.Vectors; i++)
        {
            T soc = at.Soc[i];
            for (int lag = 0; lag < _lags.Length; lag++)
            {
                soc -= at[firstRow + lag][i];
            }

            (_surface.Soc[i], _surface.Celsius[i], _surface.Health[i]) = (soc, at.Celsius[i], at.Health[i]);
        }

        foreach (RcLanes<T> lag in _lags)
        {
            lag.Evaluate(at);
        }

        _ocv.Evaluate(_surface);
        return _ocv.Value;
    }

    [MethodImpl(AggressiveOptimization)]
    public void Advance(CellState<T> state, CellState<T> at, TimeStep<T> step)
    {
        foreach (RcLanes<T> lag in _lags)
        {
            lag.Advance(state, at, step);
        }
    }

    /// <summary>How fast the lags grow for each ampere.</summary>
    public T SocPerCoulomb(int vector)
    {
        T sum = 0.0;
        foreach (RcLanes<T> lag in _lags)
        {
            sum += lag.OhmPerSecond(vector);
        }

        return sum;
    }
}
