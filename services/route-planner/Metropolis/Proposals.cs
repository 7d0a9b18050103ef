using BatteryPlatform.Physics;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Metropolis;

/// <summary>Small random changes to a plan. A stop that charges to NaN takes just enough for the next.</summary>
internal sealed class Proposals(Journey journey, SeededRandom random)
{
    private readonly double _price = journey.Network.LeastPerM(journey.HomePrice) >= 0 ? journey.HomePrice : 0;
    private readonly int[] _chargers = [.. journey.Network.Sites.Keys.Order()];

    /// <summary>The A* route, which takes no heed of the battery.</summary>
    public List<Move> Plain() =>
        [.. Enumerable.Range(0, journey.Legs.Length).SelectMany(leg => Path(leg, Link.Outside, Link.Outside)!)];

    public List<Move> Change(List<Move> plan)
    {
        List<Move> moves = [.. plan];
        int[] stops = [.. Enumerable.Range(0, moves.Count).Where(move => moves[move].Site is not null)];
        int stop = stops.Length > 0 ? stops[Pick(stops.Length)] : -1;
        switch (_chargers.Length == 0 ? 0 : Pick(stop < 0 ? 2 : 5))
        {
            case 0:
                int near = Pick(moves.Count);
                return Reroute(moves, near, Wander(journey.LinkOf(moves[near])), null);
            case 1:
                return AddStop(moves);
            case 2:
                moves[stop] = moves[stop] with
                {
                    ChargeTo = random.Uniform() < 0.3
                    ? double.NaN
                    : Resolve(moves)[stop].ChargeTo + 0.1 * random.Normal()
                };
                return moves;
            case var kind:
                moves[stop] = moves[stop] with { Site = null, ChargeTo = 0 };
                moves = Reroute(moves, stop, null, null);
                return kind == 3 ? moves : AddStop(moves);
        }
    }

    /// <summary>The plan with a level at each stop.</summary>
    public List<Move> Resolve(List<Move> plan)
    {
        List<Move> moves = [.. plan];
        double need = journey.Floor;
        for (int index = moves.Count - 1; index >= 0; index--)
        {
            if (moves[index] is { Site: { } site, ChargeTo: var level })
            {
                moves[index] =
                    moves[index] with { ChargeTo = Math.Clamp(double.IsNaN(level) ? need : level, 0, site.MostLevel) };
                need = journey.Floor + Math.Max(need - site.MostLevel, 0);
            }

            need = journey.LinkOf(moves[index]).Drain.Before(Math.Min(need, 1));
        }

        return moves;
    }

    private int Pick(int count) => (int)(random.Uniform() * count);

    /// <summary>Of two chargers at random, the one nearer to the route is tried.</summary>
    private List<Move> AddStop(List<Move> moves)
    {
        Position[] positions = journey.Network.Positions;
        int leg = Pick(journey.Legs.Length);
        (double Metres, int Move, int Node) Nearest(int node) => moves.Index().Where(pair => pair.Item.Leg == leg)
            .Select(pair => (Head: journey.LinkOf(pair.Item).Head, pair.Index))
            .Min(pair => (pair.Head < 0 ? 1e12 : pair.Head == node
            ? -1
            : positions[pair.Head].DistanceM(positions[node]), pair.Index, node));
        (_, int near, int charger) = Enumerable.Range(0, _chargers.Length > 8 ? 2 : 1)
            .Min(_ => Nearest(_chargers[Pick(_chargers.Length)]));
        Site[] sites = journey.Network.Sites[charger];
        return Reroute(moves, near, charger, sites[Pick(sites.Length)]);
    }

    private int? Wander(Link from)
    {
        int node = Math.Max(from.Tail, from.Head);
        for (int steps = 1 + Pick(1 << Pick(8)); steps > 0 && node >= 0
            && journey.Network.Out[node] is { Length: > 0 } links; steps--)
        {
            node = journey.Network.Links[links[Pick(links.Length)]].Head;
        }

        return node < 0 ? null : node;
    }

    /// <summary>
    /// Replaces a section around a move, within its leg and between stops, by best paths through a node.
    /// </summary>
    private List<Move> Reroute(List<Move> moves, int near, int? via, Site? site)
    {
        (int first, int last, int leg) = (near, near, moves[near].Leg);
        for (int reach = Pick(moves.Count); reach > 0; reach--)
        {
            first -= first > 0 && moves[first - 1] is { Site: null } before && before.Leg == leg ? 1 : 0;
            last += moves[last].Site is null && last + 1 < moves.Count && moves[last + 1].Leg == leg ? 1 : 0;
        }

        (int from, int to) = (journey.LinkOf(moves[first]).Tail, journey.LinkOf(moves[last]).Head);
        (List<Move>? there, List<Move>? onward) = via is { } node
            ? (Path(leg, from, node), Path(leg, node, to))
            : ([], Path(leg, from, to));
        if (there is null || onward is null
            || (site is not null && (there.Count == 0 || onward.Count == 0 && moves[last].Site is not null)))
        {
            return moves;
        }

        List<Move> changed = [.. moves[..first], .. there, .. onward];
        if (site is not null)
        {
            changed[first + there.Count - 1] = there[^1] with { Site = site, ChargeTo = double.NaN };
        }

        changed[^1] = moves[last].Site is null
            ? changed[^1]
            : changed[^1] with { Site = moves[last].Site, ChargeTo = moves[last].ChargeTo };
        return [.. changed, .. moves[(last + 1)..]];
    }

    /// <summary>The best path between two nodes, or a leg's ends; or null.</summary>
    private List<Move>? Path(int leg, int from, int to)
    {
        Link[] own = journey.Legs[leg];
        bool Serves(Link link) => (link.Tail >= 0 || from < 0) && (link.Head >= 0 || to < 0);

        // The leg's own links keep their numbers. One that does not serve leads nowhere.
        Link[] ends =
        [
            .. own.Select(link => Serves(link) ? link : new Link(0, 0, double.PositiveInfinity, Drain.None)),
            .. new[] { new Link(Link.Outside, from, 0, Drain.None),
            new Link(to, Link.Outside, 0, Drain.None) }.Where(link => link.Tail != link.Head),
        ];
        return new CostToGo(journey.Network, ends, _price).Path()?.Where(link => ~link < own.Length).Select(link =>
            new Move(leg, link)).ToList();
    }
}
