using BatteryPlatform.Formats.Maps;

namespace BatteryPlatform.RoutePlanner.Roads;

/// <summary>The heights of a map's roads, from the heights of the ground.</summary>
/// <remarks>
/// A tile's posts are 90 m apart and see cliffs beside the road, so raw heights give slopes that no road has. The
/// roads' heights h minimise ∫ w·(h − ground)² + L²·slope² along all roads, where w is 1 on the ground and 0 in
/// tunnels, on bridges, at voids and off the tiles. That one rule smooths over a length L, and runs straight through
/// whatever has no ground to follow.
/// </remarks>
internal static class RoadHeights
{
    private const double SmoothingM = 200;
    private const double ToleranceM = 1e-4;
    private const int MaxIterations = 5000;

    public static double[] Of(RoadMap map, IReadOnlyList<HeightTile> tiles)
    {
        int nodes = map.Lat.Length;
        double[] ground = [.. map.Lat.Zip(map.Lon, (lat, lon) =>
            tiles.FirstOrDefault(tile => tile.Covers(lat, lon))?.HeightM(lat, lon) ?? double.NaN)];
        double mean = ground.Where(double.IsFinite).DefaultIfEmpty().Average();

        // A slight pull towards the mean settles roads that have no ground anywhere.
        double[] weight = [.. Enumerable.Repeat(1e-9, nodes)];
        double[] stiffness = new double[map.Pieces.Length];
        foreach ((int index, RoadPiece piece) in map.Pieces.Index())
        {
            double lengthM = Math.Max(map.LengthM(piece), 1);
            stiffness[index] = SmoothingM * SmoothingM / lengthM;
            weight[piece.From] += piece.OffGround || double.IsNaN(ground[piece.From]) ? 0 : lengthM / 2;
            weight[piece.To] += piece.OffGround || double.IsNaN(ground[piece.To]) ? 0 : lengthM / 2;
        }

        return Solve(map.Pieces, stiffness, weight, [.. ground.Select(height => double.IsNaN(height) ? mean : height)]);
    }

    /// <summary>Conjugate gradients with a diagonal preconditioner, starting from the ground.</summary>
    private static double[] Solve(RoadPiece[] pieces, double[] stiffness, double[] weight, double[] height)
    {
        double[] diagonal = [.. weight];
        foreach ((RoadPiece piece, double spring) in pieces.Zip(stiffness))
        {
            diagonal[piece.From] += spring;
            diagonal[piece.To] += spring;
        }

        double[] force = new double[height.Length];
        AddSprings(pieces, stiffness, height, force);
        double[] residual = [.. force.Select(value => -value)];
        double[] direction = [.. residual.Zip(diagonal, (r, d) => r / d)];
        double size = Dot(residual, direction);
        for (int iteration = 0; iteration < MaxIterations
            && size > ToleranceM * ToleranceM * height.Length; iteration++)
        {
            for (int node = 0; node < force.Length; node++)
            {
                force[node] = weight[node] * direction[node];
            }

            AddSprings(pieces, stiffness, direction, force);
            (double step, double nextSize) = (size / Dot(direction, force), 0);
            for (int node = 0; node < force.Length; node++)
            {
                height[node] += step * direction[node];
                residual[node] -= step * force[node];
                nextSize += residual[node] * residual[node] / diagonal[node];
            }

            for (int node = 0; node < force.Length; node++)
            {
                direction[node] = residual[node] / diagonal[node] + nextSize / size * direction[node];
            }

            size = nextSize;
        }

        return height;
    }

    private static void AddSprings(RoadPiece[] pieces, double[] stiffness, double[] height, double[] force)
    {
        for (int index = 0; index < pieces.Length; index++)
        {
            double pull = stiffness[index] * (height[pieces[index].From] - height[pieces[index].To]);
            force[pieces[index].From] += pull;
            force[pieces[index].To] -= pull;
        }
    }

    private static double Dot(double[] a, double[] b)
    {
        double sum = 0;
        for (int index = 0; index < a.Length; index++)
        {
            sum += a[index] * b[index];
        }

        return sum;
    }
}
