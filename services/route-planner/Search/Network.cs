using System.Collections.Concurrent;
using BatteryPlatform.Formats;

namespace BatteryPlatform.RoutePlanner.Search;

/// <summary>A directed edge with its share of the objective. One that cannot be used costs infinity.</summary>
internal readonly record struct Link(int Tail, int Head, double Cost, Drain Drain)
{
    /// <summary>The tail of a link from a leg's start, and the head of one to its end.</summary>
    public const int Outside = -1;

    /// <summary>Its cost if each unit of charge had a price.</summary>
    public double Weight(double price) => Cost + price * Drain.LeastLoss;
}

/// <summary>A node's position in metres, and its height.</summary>
internal readonly record struct Position(double X, double Y, double Z, double HeightM)
{
    public double DistanceM(in Position other) =>
        Math.Sqrt((X - other.X) * (X - other.X) + (Y - other.Y) * (Y - other.Y) + (Z - other.Z) * (Z - other.Z));
}

/// <summary>A graph, priced for one vehicle and one objective. Searches share it, and do not change it.</summary>
internal sealed class Network(
    Position[] positions, Link[] links, Dictionary<int, Site[]> sites, double liftPerM = 0, Network? sameLinks = null)
    : ISized
{
    private readonly ConcurrentDictionary<double, double> _leastPerM = sameLinks?._leastPerM ?? [];

    public int Nodes => positions.Length;

    public Position[] Positions => positions;

    public Link[] Links => links;

    public Dictionary<int, Site[]> Sites => sites;

    public Adjacency Out { get; } =
        sameLinks?.Out ?? new(positions.Length, Array.ConvertAll(links, link => link.Tail));

    public Adjacency In { get; } =
        sameLinks?.In ?? new(positions.Length, Array.ConvertAll(links, link => link.Head));

    /// <summary>No stop buys charge for less than this, its fixed cost included.</summary>
    public double LeastPrice { get; } = sites.Values.SelectMany(all => all).Distinct().Select(site => site.LeastPrice)
        .DefaultIfEmpty(double.PositiveInfinity).Min();

    public long Bytes => 56L * links.Length + 8L * Nodes;

    /// <summary>The same roads with other chargers.</summary>
    public Network With(Dictionary<int, Site[]> others) => new(positions, links, others, liftPerM, sameLinks: this);

    /// <summary>
    /// A node's height as charge. Adding its fall to a link's loss makes that positive, even downhill.
    /// </summary>
    public double Lift(int node) => liftPerM * positions[node].HeightM;

    /// <summary>
    /// The least weight, less lift, for each metre of straight line. It is negative if any link's is.
    /// </summary>
    public double LeastPerM(double price) => _leastPerM.GetOrAdd(price, _ =>
    {
        double least = double.MaxValue;
        foreach (ref readonly Link link in links.AsSpan())
        {
            double weight = link.Weight(price) + price * (Lift(link.Tail) - Lift(link.Head));
            double metres = positions[link.Tail].DistanceM(positions[link.Head]);
            least = weight < -Drain.Rounding * price ? -1 : metres > 0.01
                ? Math.Min(least, Math.Max(weight, 0) / metres)
                : least;
        }

        return least == double.MaxValue ? 0 : least;
    });
}
