using System.Runtime.CompilerServices;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.SocEstimator.Filters;

/// <summary>The states of a filter that grow with the cell's resistance: its RC voltages and diffusion lags.</summary>
/// <remarks>The state of charge comes first, then the pairs, the hysteresis and the lags.</remarks>
internal readonly struct ResistiveStates
{
    private readonly int _lastPair, _firstLag, _lastLag;

    public ResistiveStates(CellModel cell)
    {
        _lastPair = cell.Pairs.Length;
        _firstLag = _lastPair + (cell.HysteresisV is null ? 1 : 2);
        _lastLag = _firstLag + cell.Lags.Length - 1;
    }

    public bool Contains(int state) => (state >= 1 && state <= _lastPair) || (state >= _firstLag && state <= _lastLag);

    /// <summary>The voltage that they take away.</summary>
    /// <remarks>All lags have one slope, and sigma points give that of the last state most exactly.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T DropV<T>(ReadOnlySpan<T> states, ReadOnlySpan<T> slopes) where T : unmanaged, ILanes<T>
    {
        T dropV = 0.0;
        for (int pair = 1; pair <= _lastPair; pair++)
        {
            dropV += states[pair];
        }

        for (int lag = _firstLag; lag <= _lastLag; lag++)
        {
            dropV -= slopes[_lastLag] * states[lag];
        }

        return dropV;
    }
}
