using System.Runtime.CompilerServices;

namespace BatteryPlatform.Controllers.Driving;

/// <summary>Finds places in a column that never falls, by walking from the last. They should come in order.</summary>
internal struct RowCursor(double[] places)
{
    private int _row;

    /// <returns>The last row at or before a place, or the first.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int MoveTo(double place)
    {
        while (_row + 1 < places.Length && places[_row + 1] <= place)
        {
            _row++;
        }

        while (_row > 0 && places[_row] > place)
        {
            _row--;
        }

        return _row;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Interpolate(double[] values, double place) =>
        Physics.RunningIntegral.Interpolate(places, values, place, MoveTo(place));
}
