using System.Runtime.CompilerServices;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Labeling;

/// <summary>Ways to be at a node: with any level from Low to High, at a cost that rises in a straight line.</summary>
/// <remarks>
/// The range is what the last stop could have charged, so the amount is chosen only when the trip has shown what it
/// needs. A stop gives one label for each straight piece of its curve, which therefore may have any shape.
/// </remarks>
internal struct Label
{
    /// <summary>In place of a link: the label follows its parent by charging.</summary>
    public const int Charged = int.MinValue;

    /// <summary>Costs that differ only by rounding count as equal.</summary>
    private const double Slack = 1 + 1e-13;

    public double Low, High, Cost, Slope;
    public int Leg, Node, Link, Parent;

    /// <summary>
    /// The label that was settled at its node before it, counting from 1. While it is open, this is the last to which
    /// it has yielded all that it must.
    /// </summary>
    public int Earlier;

    /// <summary>Once it is settled: no less than its own High, and that of each label before it at its node.</summary>
    public float Highest;

    /// <summary>Less charge than Low is as good as had.</summary>
    public readonly double CostAt(double level) => Cost + Slope * double.MaxNative(level - Low, 0);

    /// <summary>Gives up the levels below one.</summary>
    /// <returns>False if none is left.</returns>
    public bool Raise(double level)
    {
        if (level > Low)
        {
            double low = double.MinNative(level, High);
            (Cost, Low) = (CostAt(low), low);
        }

        return level <= High + Drain.Rounding;
    }

    /// <summary>A quick test that most pairs fail: the other has enough charge, and is not dearer throughout.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool MayYield(in Label other, double resolution) =>
        (other.High + resolution >= Low) & (other.Cost <= CostAt(High) * Slack);

    /// <summary>Gives up the levels at either end that another label has for no more.</summary>
    /// <param name="other">The other, which has passed <see cref="MayYield"/>.</param>
    /// <param name="resolution">The other counts as having this much more charge.</param>
    /// <returns>False if none is left.</returns>
    public bool Yield(in Label other, double resolution)
    {
        double top = double.MinNative(High, other.High + resolution);
        (double atLow, double atTop) = (Excess(other, Low, resolution), Excess(other, top, resolution));
        if (atLow >= 0 && atTop >= 0)
        {
            return top < High && Raise(top);
        }

        if (atLow >= 0 || (atTop >= 0 && top == High))
        {
            // The excess is concave, with one kink where the other's range begins.
            double kink = Math.Clamp(other.Low + resolution, Low, top);
            double atKink = Excess(other, kink, resolution);
            double crossing = atKink >= 0 == atLow >= 0
                ? double.Lerp(kink, top, atKink / (atKink - atTop))
                : double.Lerp(Low, kink, atLow / (atLow - atKink));
            High = atLow >= 0 ? High : crossing;
            Raise(atLow >= 0 ? crossing : Low);
        }

        return true;
    }

    private readonly double Excess(in Label other, double level, double resolution) =>
        CostAt(level) * Slack - other.CostAt(level - resolution);
}
