using System.Runtime.CompilerServices;

namespace BatteryPlatform.Physics;

/// <summary>The integral of a series whose row holds until the next, from its start to any place.</summary>
internal sealed class RunningIntegral
{
    private readonly double[] _places, _sums;

    /// <param name="places">Times or distances that never fall.</param>
    /// <param name="values">A value for each, though the last is not used.</param>
    public RunningIntegral(double[] places, double[] values)
    {
        (_places, _sums) = (places, new double[places.Length]);
        for (int row = 1; row < places.Length; row++)
        {
            _sums[row] = _sums[row - 1] + values[row - 1] * (places[row] - places[row - 1]);
        }
    }

    public double At(double place) => Interpolate(_places, _sums, place);

    /// <summary>The mean from each place to the next, and 0 where they are one, and for the last.</summary>
    public double[] Means(double[] places) =>
        [.. places.Zip(places.Skip(1), (from, to) => to > from ? (At(to) - At(from)) / (to - from) : 0), 0];

    /// <summary>
    /// Linear between places that never fall, and constant beyond them. Of rows at one place, the last counts.
    /// </summary>
    public static double Interpolate(double[] places, double[] values, double place) =>
        Interpolate(places, values, place, Before(places, place));

    /// <summary>The same, for a caller who knows the row <see cref="Before"/> the place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Interpolate(double[] places, double[] values, double place, int row) =>
        row + 1 == places.Length || place <= places[row]
            ? values[row]
            : double.Lerp(values[row], values[row + 1], (place - places[row]) / (places[row + 1] - places[row]));

    /// <summary>The last row at or before a place, or the first.</summary>
    public static int Before(double[] places, double place)
    {
        (int low, int high) = (0, places.Length);
        while (high - low > 1)
        {
            int middle = (low + high) / 2;
            (low, high) = places[middle] <= place ? (middle, high) : (low, middle);
        }

        return low;
    }
}
