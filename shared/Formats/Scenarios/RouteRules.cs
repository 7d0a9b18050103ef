using BatteryPlatform.Formats.Graphs;
using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Formats.Maps;

namespace BatteryPlatform.Formats.Scenarios;

/// <summary>The rules of a route section.</summary>
internal static class RouteRules
{
    private const int MaxVia = 100;

    public static IEnumerable<Breach> Check(Scenario scenario)
    {
        if (scenario.Route is not { } route)
        {
            yield break;
        }

        if (new object?[] { route.Map, route.Graph, route.Instance }.Count(given => given is not null) != 1)
        {
            yield return new("route.map", "route needs one of map, graph and instance.", "route.graph",
                "route.instance");
        }

        foreach ((string key, _) in Places(route).Where(place => place.Place is null && route.Map is not null))
        {
            yield return new(key, $"{key} is missing. Give it as [latitude, longitude].");
        }

        if (route.Via.Count > MaxVia || route.Visits?.Count > 100 * MaxVia)
        {
            yield return new("route.via", $"a route may have {MaxVia} places under via, and {100 * MaxVia:N0} visits.");
        }

        if (route is { Map: not null, Visits: not null })
        {
            yield return new("route.visits", "route.visits names nodes of a graph. On a map, write via.");
        }

        if (route is { Instance: not null, Algorithm: RouteAlgorithm.Metropolis })
        {
            yield return new("route.algorithm", "metropolis simulates a cell, and an instance has none. Use labeling.");
        }
    }

    public static void CheckFiles(RouteSettings route, FileRules rules)
    {
        RoadMap? map = rules.Try("route.map", route.Map, OsmReader.Read);
        HeightTile?[] tiles =
            [.. route.Elevation.Select((file, index) => rules.Try($"route.elevation.{index}", file, HeightTile.Read))];
        rules.Try("route.chargers", route.Chargers, ChargerList.Read);
        foreach ((string key, GeoPoint? place) in Places(route))
        {
            if (map is null || place is null || !rules.IsSound(key))
            {
                continue;
            }

            if (map.OffMap(place, route.MaxSnapM) is { } reason)
            {
                rules.Add(key, $"{key} {reason}");
            }
            else if (tiles.Length > 0 && tiles.All(tile => tile?.Covers(place.Lat, place.Lon) == false))
            {
                rules.Add("route.elevation", $"route.elevation has no heights at {key}. Add the tile "
                    + $"{SrtmFile.NameFor(place.Lat, place.Lon)}.");
            }
        }

        if (rules.Try("route.instance", route.Instance, Instance.Read) is ChargingInstance instance
            && instance.Misfit(route.Visits) is { } misfit)
        {
            rules.Add("route.visits", misfit);
        }

        if (route.Graph is { } graph && rules.IsSound("route.graph"))
        {
            CheckGraph(graph, route, rules);
        }
    }

    /// <summary>The places that a route on a map passes, with their keys.</summary>
    public static (string Key, GeoPoint? Place)[] Places(RouteSettings route) =>
        [("route.from", route.From), .. route.Via.Select((place, index) => ($"route.via.{index}", (GeoPoint?)place)),
            ("route.to", route.To)];

    private static void CheckGraph(RouteGraph graph, RouteSettings route, FileRules rules)
    {
        foreach ((int index, Flight flight) in graph.Drone?.Flights?.Index() ?? [])
        {
            rules.Try($"route.graph.drone.flights.{index}.log", flight.Log, FlightLog.Read);
        }

        if (rules.Try("route.graph.edge_file", graph.EdgeFile ?? new(), (files, _) =>
            EdgeList.Of(files, graph)) is not { } edges)
        {
            return;
        }

        HashSet<string?> placed = [.. graph.Nodes.Select(node => node.Name)];
        HashSet<string?> names = [.. edges.SelectMany(edge => new[] { edge.From, edge.To }),
            .. Enumerable.Range(0, graph.Random?.Nodes ?? 0).Select(node => $"{node}")];
        bool Unplaced(GraphEdge edge) =>
            edge.DistanceM is null && !(placed.Contains(edge.From) && placed.Contains(edge.To));
        string? fault = edges.Length == 0 == graph.Random is null ? "route.graph needs either edges or random."
            : placed.Count < graph.Nodes.Count ? "route.graph.nodes has a name twice."
            : Array.Find(edges, edge => edge.PowerW is null ? Unplaced(edge) : edge.TimeS is null) is { } bare
                ? $"the edge from {Findings.Shorten(bare.From!)} to {Findings.Shorten(bare.To!)} needs power_w and "
                + $"time_s, or positions for a drone."
            : route.Objective == RouteObjective.Distance && Array.Exists(edges, Unplaced)
            ? "the objective distance needs distance_m on each edge, or positions."
            : route.Visits is { Count: < 2 } ? "route.visits needs two or more nodes."
            : (route.Visits ?? []).Concat(placed).FirstOrDefault(name => !names.Contains(name)) is { } unknown
                ? $"no edge has the node {Findings.Shorten(unknown)}. Did you mean "
                + $"{Spelling.Nearest(unknown, [.. names.OfType<string>().Take(1000)])}?"
            : null;
        if (fault is not null)
        {
            rules.Add("route.graph", fault);
        }
    }
}
