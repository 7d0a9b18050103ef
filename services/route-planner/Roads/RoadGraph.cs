using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Formats.Maps;
using BatteryPlatform.Physics;
using BatteryPlatform.RoutePlanner.Plans;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Roads;

/// <summary>A drive along one edge, between two places that count the map's points.</summary>
internal readonly record struct Arc(int Tail, int Head, int Edge, double From, double To);

/// <summary>A map as a directed graph, with heights, turn restrictions, and a node for each charger.</summary>
internal sealed class RoadGraph : ISized
{
    /// <summary>A charger farther than this from the connected roads is left out.</summary>
    private const double MapChargerReachM = 300;

    private readonly TurnStates _turns;
    private readonly bool[] _isMain;
    private readonly ILookup<int, (Spot Spot, int Node)> _chargersOnEdge;

    public RoadGraph(RoadMap map, float[] heights, Charger[] listed, RouteSettings route)
    {
        (Map, Heights, _turns, _isMain) = (map, heights, new TurnStates(map, route.TurnRestrictions ? map.Turns : []),
            Components.Largest(map));
        var snapped = (route.MapChargers ? map.Chargers : []).Select(charger => (charger, ReachM: MapChargerReachM))
            .Concat(listed.Select(charger => (charger, ReachM: route.MaxSnapM)))
            .Select(pair => (pair.charger, pair.ReachM, At: NearestConnected(pair.charger.Lat, pair.charger.Lon)))
            .ToList();
        StrayChargers = snapped.TakeLast(listed.Length).Count(each => each.At.DistanceM > each.ReachM);
        Chargers = [.. snapped.Where(each => each.At.DistanceM <= each.ReachM).GroupBy(each => each.At.Spot, each =>
            each.charger)
            .Select((group, index) => (_turns.Nodes + index, group.Key, group.ToArray()))];
        _chargersOnEdge = Chargers.ToLookup(each => each.Spot.Edge, each => (each.Spot, each.Node));

        Positions = new Position[_turns.Nodes + Chargers.Length];
        Degrees = new byte[map.Junctions];
        List<Arc> arcs = new(2 * map.Edges.Length + 1024);
        for (int directed = 0; directed < 2 * map.Edges.Length; directed++)
        {
            RoadEdge edge = map.Edges[directed / 2];
            (int tail, (int from, int to)) = (edge.Tail(directed), directed % 2 == 0
                ? (edge.First, edge.Last)
                : (edge.Last, edge.First));
            Positions[tail] = Degrees[tail]++ == 0 ? PositionAt(from) : Positions[tail];
            foreach (int node in edge.SpeedMS(directed) > 0 ? _turns.CopiesOf(tail).Prepend(tail) : [])
            {
                if (_turns.After(node, directed) is >= 0 and var head)
                {
                    arcs.Add(new Arc(node, head, directed / 2, from, to));
                }
            }
        }

        for (int copy = map.Junctions; copy < _turns.Nodes; copy++)
        {
            Positions[copy] = Positions[_turns.JunctionOf(copy)];
        }

        foreach ((int node, Spot spot, _) in Chargers)
        {
            Positions[node] = PositionAt(spot.At);
            arcs.AddRange(Leaving(spot, node).Concat(FromJunctions(spot, node)).Where(arc => arc.Tail != arc.Head));
        }

        Arcs = [.. arcs];
    }

    public RoadMap Map { get; }

    public float[] Heights { get; }

    public Arc[] Arcs { get; }

    public Position[] Positions { get; }

    /// <summary>The number of edges at each junction.</summary>
    public byte[] Degrees { get; }

    public (int Node, Spot Spot, Charger[] All)[] Chargers { get; }

    /// <summary>The number of the user's own chargers that lie off the map.</summary>
    public int StrayChargers { get; }

    public long Bytes => 4L * Heights.Length + 32L * Arcs.Length + 34L * Positions.Length;

    public static RoadGraph Load(IInputFiles files, RouteSettings route)
    {
        string ground = string.Join(' ',
            route.Elevation.Prepend(route.Map!).Select(file => $"{file.Sha256}/{file.Name}"));
        string rules = $"{route.Chargers?.Sha256} "
            + $"{(route.Chargers is null ? "" : LogReader.Variant(route.Chargers))} {route.MapChargers} "
            + $"{route.TurnRestrictions} {route.MaxSnapM}";
        return files.Cached($"{ground} {rules}", () =>
        {
            RoadMap map = OsmReader.Read(files, route.Map!);
            float[] heights = route.Elevation.Count == 0 ? new float[map.Points.Length] : files.Stored(
                $"heights {ground}",
                () => RoadHeights.Of(map, [.. route.Elevation.Select(tile => HeightTile.Read(files, tile))]),
                (made, stream) => stream.WriteArray(made),
                RawArrays.ReadArray<float>);
            return new RoadGraph(map, heights, route.Chargers is { } list ? ChargerList.Read(files, list).Chargers : [],
                route);
        });
    }

    /// <summary>The nearest point of the largest set of roads that can all be reached from each other.</summary>
    public (Spot Spot, double DistanceM) NearestConnected(double lat, double lon) =>
        Map.Index.Nearest(lat, lon, edge =>
            _isMain[edge.From] && _isMain[edge.To]) is { DistanceM: < double.PositiveInfinity } found
            ? found
            : Map.Index.Nearest(lat, lon);

    public Place PlaceAt(double at)
    {
        (double lat, double lon) = Map.PlaceAt(at);
        return new Place(lat, lon, double.Lerp(Heights[(int)at], Heights[(int)Math.Ceiling(at)], at % 1));
    }

    /// <summary>The arcs that join a leg's ends to the graph, and to each other.</summary>
    public Arc[] Leg(Spot from, Spot to) =>
    [
        .. Leaving(from, Link.Outside),
        .. FromJunctions(to, Link.Outside),
        .. _chargersOnEdge[to.Edge].SelectMany(charger => Along(charger.Node, Link.Outside, charger.Spot, to.At)),
        .. from.Edge == to.Edge ? Along(Link.Outside, Link.Outside, from, to.At) : [],
    ];

    private Position PositionAt(double at)
    {
        Place place = PlaceAt(at);
        (double x, double y, double z) = Earth.Position(place.Lat, place.Lon);
        return new Position(x, y, z, place.HeightM);
    }

    /// <summary>The arc from a spot to a place on its edge, if a car may go that way.</summary>
    private Arc[] Along(int tail, int head, Spot from, double to) =>
        from.At == to || Map.Edges[from.Edge].SpeedMS(to > from.At ? 0 : 1) > 0
            ? [new Arc(tail, head, from.Edge, from.At, to)]
            : [];

    private IEnumerable<Arc> Leaving(Spot spot, int node)
    {
        RoadEdge edge = Map.Edges[spot.Edge];
        int Reached(int directed, int end) =>
            spot.At == end ? edge.Tail(directed ^ 1) : _turns.After(edge.Tail(directed), directed);
        return
        [
            .. Along(node, Reached(2 * spot.Edge, edge.Last), spot, edge.Last),
            .. Along(node, Reached(2 * spot.Edge + 1, edge.First), spot, edge.First),
            .. _chargersOnEdge[spot.Edge].SelectMany(charger => Along(node, charger.Node, spot, charger.Spot.At)),
        ];
    }

    private IEnumerable<Arc> FromJunctions(Spot spot, int node) =>
        from directed in Enumerable.Range(2 * spot.Edge, 2)
        let edge = Map.Edges[spot.Edge]
        let start = spot with { At = directed % 2 == 0 ? edge.First : edge.Last }
        from tail in _turns.CopiesOf(edge.Tail(directed)).Prepend(edge.Tail(directed))
        where start == spot || _turns.After(tail, directed) >= 0
        from arc in Along(tail, node, start, spot.At)
        select arc;
}
