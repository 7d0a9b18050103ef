using BatteryPlatform.Physics;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Graphs;

/// <summary>The random graphs of Scott et al.'s timing study.</summary>
internal static class RandomGraphs
{
    /// <summary>Nearest neighbours may leave the graph in parts, so each part is also joined to its nearest.</summary>
    public static (GraphNode[] Nodes, GraphEdge[] Edges) Draw(RandomGraph spec, long seed)
    {
        var random = new SeededRandom(seed, "graph");
        double Along(int node) => spec.SizeM * (node == 0 ? 0 : node + 1 == spec.Nodes ? 1 : random.Uniform());
        Position[] at = [.. Enumerable.Range(0, spec.Nodes).Select(node =>
            new Position(Along(node), Along(node), spec.HeightM * random.Uniform(), 0))];
        int[] all = [.. Enumerable.Range(0, spec.Nodes)];
        SortedSet<(int Low, int High)> pairs = [];
        int[] part = [.. all];
        void Join(int a, int b)
        {
            pairs.Add((Math.Min(a, b), Math.Max(a, b)));
            part.AsSpan().Replace(part[b], part[a]);
        }

        foreach (int node in all)
        {
            all.Where(other => other != node).OrderBy(other => at[node].DistanceM(at[other])).Take(spec.Neighbours)
                .ToList().ForEach(other => Join(node, other));
        }

        while (Array.FindIndex(part, id => id != part[0]) is >= 0 and var apart)
        {
            (_, int a, int b) = all.Where(node => part[node] == part[apart])
                .SelectMany(node => all.Where(other => part[other] != part[apart]), (node, other) =>
                (at[node].DistanceM(at[other]), node, other)).Min();
            Join(a, b);
        }

        return (
            [.. at.Select((place, node) =>
                new GraphNode { Name = $"{node}", XM = place.X, YM = place.Y, ZM = place.Z })],
            [.. pairs.SelectMany(pair => new[] { pair, (pair.High, pair.Low) }).Select(pair => new GraphEdge
            {
                From = $"{pair.Item1}",
                To = $"{pair.Item2}",
                Cost = at[pair.Item1].DistanceM(at[pair.Item2]) * double.Lerp(1, spec.MaxCostFactor, random.Uniform()),
            })]);
    }
}
