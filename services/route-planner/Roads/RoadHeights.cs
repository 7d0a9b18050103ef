using System.Numerics.Tensors;
using BatteryPlatform.Formats.Maps;

namespace BatteryPlatform.RoutePlanner.Roads;

/// <summary>The heights of a map's points, from the heights of the ground.</summary>
/// <remarks>Each edge is a <see cref="HeightChain"/>, which leaves a system of the junctions alone.</remarks>
internal static class RoadHeights
{
    private const double ToleranceM = 1e-3;
    private const int MaxIterations = 2000;

    public static float[] Of(RoadMap map, HeightTile[] tiles)
    {
        float[] heights = Array.ConvertAll(map.Points, point => (float)HeightTile.HeightM(tiles, point.Lat, point.Lon));
        double mean = heights.Where(float.IsFinite).DefaultIfEmpty().Average();
        var chain = new HeightChain();
        void Reduce(RoadEdge edge) => chain.Reduce(
            edge.Last - edge.First + 1,
            point => map.Points[edge.First + point].StepM,
            point => edge.OffGround ? double.NaN : heights[edge.First + point],
            mean);

        (double[] diagonal, double[] pull, double[] coupling) = (new double[map.Junctions], new double[map.Junctions],
            new double[map.Edges.Length]);
        foreach ((int index, RoadEdge edge) in map.Edges.Index())
        {
            Reduce(edge);
            (diagonal[edge.From], pull[edge.From]) = (diagonal[edge.From] + chain.FirstWeight,
                pull[edge.From] + chain.FirstPull);
            (diagonal[edge.To], pull[edge.To]) = (diagonal[edge.To] + chain.LastWeight, pull[edge.To] + chain.LastPull);
            coupling[index] = chain.Coupling;
        }

        double[] junctions = new double[map.Junctions];
        foreach (RoadEdge edge in map.Edges)
        {
            (junctions[edge.From], junctions[edge.To]) = (Known(heights[edge.First], mean),
                Known(heights[edge.Last], mean));
        }

        Solve(map.Edges, coupling, diagonal, pull, junctions);
        foreach (RoadEdge edge in map.Edges)
        {
            Reduce(edge);
            chain.Expand(junctions[edge.From], junctions[edge.To], (point, metres) =>
                heights[edge.First + point] = (float)metres);
        }

        return heights;
    }

    private static double Known(double height, double otherwise) => double.IsNaN(height) ? otherwise : height;

    /// <summary>Conjugate gradients with a diagonal preconditioner.</summary>
    private static void Solve(
        RoadEdge[] edges, double[] coupling, double[] diagonal, double[] residual, double[] height)
    {
        (double[] force, double[] direction, double[] scaled) = (new double[height.Length], new double[height.Length],
            new double[height.Length]);
        void Apply(double[] vector)
        {
            TensorPrimitives.Multiply(diagonal, vector, force);
            for (int index = 0; index < edges.Length; index++)
            {
                force[edges[index].From] += coupling[index] * vector[edges[index].To];
                force[edges[index].To] += coupling[index] * vector[edges[index].From];
            }
        }

        Apply(height);
        TensorPrimitives.Subtract(residual, force, residual);
        double size = double.PositiveInfinity;
        for (int iteration = 0; iteration < MaxIterations; iteration++)
        {
            TensorPrimitives.Divide(residual, diagonal, scaled);
            double nextSize = Dot(residual, scaled);
            if (nextSize <= ToleranceM * ToleranceM * height.Length)
            {
                return;
            }

            TensorPrimitives.MultiplyAdd(direction, nextSize / size, scaled, direction);
            Apply(direction);
            double step = (size = nextSize) / Dot(direction, force);
            TensorPrimitives.MultiplyAdd(direction, step, height, height);
            TensorPrimitives.MultiplyAdd(force, -step, residual, residual);
        }
    }

    /// <summary>In order, so that the sum does not depend on the processor's vector width.</summary>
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
