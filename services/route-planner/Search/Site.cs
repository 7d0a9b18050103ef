using BatteryPlatform.Physics;

namespace BatteryPlatform.RoutePlanner.Search;

/// <summary>
/// The time that a charger takes to bring an empty battery to each level. It need not be concave or convex.
/// </summary>
internal sealed class ChargingCurve(double[] levels, double[] seconds)
{
    public double[] Levels => levels;

    public double[] Seconds => seconds;

    public double SecondsTo(double level) => RunningIntegral.Interpolate(levels, seconds, level);

    /// <summary>The curve through as few of its knots as keep it within a tolerance (Douglas and Peucker).</summary>
    public ChargingCurve Simplify(double toleranceS)
    {
        IEnumerable<int> Between(int first, int last)
        {
            double Error(int knot) => Math.Abs(seconds[knot]
                - double.Lerp(seconds[first], seconds[last],
                    (levels[knot] - levels[first]) / (levels[last] - levels[first])));
            int worst = Enumerable.Range(first, last - first).MaxBy(Error);
            return Error(worst) > toleranceS ? [.. Between(first, worst), worst, .. Between(worst, last)] : [];
        }

        int[] kept = [0, .. Between(0, levels.Length - 1), levels.Length - 1];
        return new([.. kept.Select(knot => levels[knot])], [.. kept.Select(knot => seconds[knot])]);
    }
}

/// <summary>A charger, in the terms of the objective.</summary>
/// <param name="Curve">Its curve.</param>
/// <param name="Fixed">The cost of stopping.</param>
/// <param name="PerSecond">The cost of time while charging.</param>
/// <param name="PerLevel">The cost of the charge.</param>
internal record Site(ChargingCurve Curve, double Fixed, double PerSecond, double PerLevel)
{
    public double MostLevel => Curve.Levels[^1];

    /// <summary>The least mean cost of any charge. Such a charge begins and ends at knots.</summary>
    public double LeastPrice => Curve.Levels.SelectMany(
        from => Curve.Levels.Where(to => to > from), (from, to) => (Fixed + CostTo(to) - CostTo(from)) / (to - from))
            .Min();

    public double CostTo(double level) => PerSecond * Curve.SecondsTo(level) + PerLevel * level;
}
