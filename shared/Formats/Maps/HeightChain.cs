namespace BatteryPlatform.Formats.Maps;

/// <summary>Smooths the heights along one line of points, given those at its ends.</summary>
/// <remarks>
/// A tile's posts are 90 m apart and see cliffs beside the road, so raw heights give slopes that no road has. The
/// road's heights h minimise ∫ w·(h − ground)² + L²·slope², where w is 1 on the ground and next to 0 in tunnels, on
/// bridges, at voids and off the tiles. That one rule smooths over a length L, and runs straight through whatever has
/// no ground to follow. Eliminating the inner points leaves two linear equations for the ends.
/// </remarks>
internal sealed class HeightChain
{
    private const double SmoothingM = 200;
    private const double WithoutGround = 1e-8;

    /// <summary>Each inner point's height: a constant, and shares of the first point's and the next one's.</summary>
    private readonly List<(double Constant, double OfFirst, double OfNext)> _inner = [];

    public double FirstWeight { get; private set; }

    public double FirstPull { get; private set; }

    public double LastWeight { get; private set; }

    public double LastPull { get; private set; }

    public double Coupling { get; private set; }

    /// <summary>The heights of a line that meets no other.</summary>
    public static double[] Smooth(double[] distanceM, double[] groundM)
    {
        (var chain, double[] heights) = (new HeightChain(), new double[groundM.Length]);
        chain.Reduce(heights.Length, point => distanceM[point] - distanceM[point - 1], point =>
            groundM[point], groundM.Where(double.IsFinite).DefaultIfEmpty().Average());
        double determinant = chain.FirstWeight * chain.LastWeight - chain.Coupling * chain.Coupling;
        chain.Expand(
            (chain.FirstPull * chain.LastWeight - chain.Coupling * chain.LastPull) / determinant,
            (chain.LastPull * chain.FirstWeight - chain.Coupling * chain.FirstPull) / determinant,
            (point, metres) => heights[point] = metres);
        return heights;
    }

    /// <param name="points">Two or more.</param>
    /// <param name="stepM">A point's distance from the one before.</param>
    /// <param name="groundM">The ground at a point, or NaN.</param>
    /// <param name="meanM">What a point without ground is pulled to, very slightly.</param>
    public void Reduce(int points, Func<int, double> stepM, Func<int, double> groundM, double meanM)
    {
        (double Weight, double Pull) Ground(int point, double lengthM) =>
            groundM(point) is var ground && double.IsNaN(ground)
            ? (WithoutGround * lengthM, WithoutGround * lengthM * meanM)
            : (lengthM, lengthM * ground);

        _inner.Clear();
        double before = Math.Max(stepM(1), 1);
        double spring = SmoothingM * SmoothingM / before;
        (double weight, double pull) = Ground(0, before / 2);
        (FirstWeight, FirstPull, Coupling, LastWeight, LastPull) = (spring + weight, pull, -spring, spring, 0);
        for (int point = 1; point + 1 < points; point++)
        {
            double after = Math.Max(stepM(point + 1), 1);
            ((weight, pull), spring, before) = (Ground(point, (before + after) / 2), SmoothingM * SmoothingM / after,
                after);
            double pivot = LastWeight + weight + spring;
            (double constant, double ofFirst, double ofNext) = ((LastPull + pull) / pivot, -Coupling / pivot,
                spring / pivot);
            _inner.Add((constant, ofFirst, ofNext));
            (FirstWeight, FirstPull) = (FirstWeight + Coupling * ofFirst, FirstPull - Coupling * constant);
            (Coupling, LastWeight, LastPull) = (Coupling * ofNext, spring - spring * ofNext, spring * constant);
        }

        (weight, pull) = Ground(points - 1, before / 2);
        (LastWeight, LastPull) = (LastWeight + weight, LastPull + pull);
    }

    /// <summary>Gives each point of the line that was reduced last its height.</summary>
    public void Expand(double firstM, double lastM, Action<int, double> set)
    {
        set(0, firstM);
        set(_inner.Count + 1, lastM);
        for (int point = _inner.Count; point > 0; point--)
        {
            (double constant, double ofFirst, double ofNext) = _inner[point - 1];
            set(point, lastM = constant + ofFirst * firstM + ofNext * lastM);
        }
    }
}
