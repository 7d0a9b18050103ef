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
        [.. shape.Lags.Select((lag, index) => new RcLanes<T>(lag, firstRow + index, bank.Parameters, bank))];
    private readonly LaneArray<T> _surfaceSoc = bank.NewArray();

    /// <summary><see cref="CellModel.AtSurface"/>, at the surface of the state that was evaluated last.</summary>
    public ParameterLanes<T> Parameters { get; } = new(shape.AtSurface, bank);

    public void Load(int lane, CellModel model) => Parameters.Load(lane, model.AtSurface);

    [MethodImpl(AggressiveOptimization)]
    public void Evaluate(CellState<T> at)
    {
        LaneArray<T> soc = at.Soc, surfaceSoc = _surfaceSoc, firstLag = at[firstRow];
        nint count = bank.Vectors;
        nint end = count * _lags.Length;
        for (nint i = 0; i < count; i++)
        {
            T lagging = soc[i];
            for (nint lag = i; lag < end; lag += count)
            {
                lagging -= firstLag[lag];
            }

            surfaceSoc[i] = lagging;
        }

        Parameters.Locate(surfaceSoc, at.Celsius, at.Health);
    }

    [MethodImpl(AggressiveOptimization)]
    public void Advance(CellState<T> state, TimeStep<T> step)
    {
        foreach (RcLanes<T> lag in _lags)
        {
            lag.Advance(state, step);
        }
    }

    /// <summary>How fast the lags grow for each ampere.</summary>
    [MethodImpl(AggressiveInlining)]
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
