using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Graphs;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Vehicles;
using BatteryPlatform.RoutePlanner.Plans;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Graphs;

/// <summary>A plain graph as a course. Each edge is one piece.</summary>
internal static class GraphCourse
{
    public static Course Of(Scenario scenario, IInputFiles files, Drone drone, double startSoc)
    {
        (RouteSettings route, RouteGraph graph) = (scenario.Route!, scenario.Route!.Graph!);
        (GraphNode[] nodes, GraphEdge[] edges) = graph.Random is { } random
            ? RandomGraphs.Draw(random, scenario.Seed)
            : ([], EdgeList.Of(files, graph));
        var placed = nodes.Concat(graph.Nodes).GroupBy(node => node.Name!).ToDictionary(named => named.Key, named =>
            named.First());
        string[] names = [.. nodes.Select(node => node.Name!)
            .Concat(edges.SelectMany(edge => new[] { edge.From!, edge.To! })).Distinct()];
        var numbers = names.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        int Number(string name) => numbers.TryGetValue(name, out int number)
            ? number
            : throw PointException.Failed($"No edge has the node {name}.");
        int[] visits = route.Visits is { } listed ? [.. listed.Select(Number)] : [0, names.Length - 1];
        visits = route.RoundTrip ? [.. visits, visits[0]] : visits;
        edges = graph.TwoWay
            ? [.. edges, .. edges.Select(edge => edge with { From = edge.To, To = edge.From })]
            : edges;

        Position[] positions = [.. names.Select(name =>
            placed.GetValueOrDefault(name) is { } node ? new Position(node.XM, node.YM, node.ZM, node.ZM) : default)];
        Place PlaceOf(int node) => new(0, 0, positions[node].HeightM, Node: node);
        Piece PieceOf(GraphEdge edge)
        {
            (Position from, Position to) = (positions[Number(edge.From!)], positions[Number(edge.To!)]);
            double lengthM = edge.DistanceM
                ?? (placed.ContainsKey(edge.From!) && placed.ContainsKey(edge.To!) ? from.DistanceM(to) : double.NaN);
            (double seconds, double watts) = edge is { PowerW: { } power, TimeS: { } time }
                ? (time, power)
                : Fly(drone, scenario.AmbientC, from, to, edge);
            return new Piece(lengthM, seconds, watts, PlaceOf(Number(edge.To!)), Fee: edge.Cost ?? 0);
        }

        var pricing = new Pricing(scenario, hasFees: Array.Exists(edges, edge => edge.Cost is not null));
        var stations = new GraphStations(pricing, scenario.Vehicle);
        Piece[] pieces = Array.ConvertAll(edges, PieceOf);
        var network = new Network(
            positions,
            [.. edges.Zip(pieces, (edge, piece) => pricing.Link(Number(edge.From!), piece.End.Node, [piece]))],
            graph.Nodes.Where(node => node.ChargerKw is not null)
                .Select(node => (Number(node.Name!), stations.At(node)))
                .Where(node => node.Item2.Length > 0).ToDictionary());
        Link[][] legs = [.. visits.Zip(visits.Skip(1), Link[] (from, to) =>
            [new(Link.Outside, from, 0, Drain.None), new(to, Link.Outside, 0, Drain.None)])];
        return new Course(pricing.Journey(network, legs, startSoc), pricing, PlaceOf(visits[0]), (move, list) =>
            list.AddRange(move.Link < 0 ? [] : [pieces[move.Link]]))
        {
            Names = names,
        };
    }

    private static (double Seconds, double PowerW) Fly(
        Drone drone, double ambientC, Position from, Position to, GraphEdge edge)
    {
        (double east, double north, double up) = (to.X - from.X, to.Y - from.Y, to.Z - from.Z);
        double levelM = edge.DistanceM ?? double.Hypot(east, north);
        double seconds = edge.TimeS ?? Math.Max(levelM / drone.SpeedMS, Math.Abs(up) / drone.MaxClimbMS);
        double offWind = Math.Atan2(east, north) - double.DegreesToRadians(drone.WindFromDeg);
        double airspeedMS = double.Hypot(levelM / seconds + drone.WindMS * Math.Cos(offWind),
            drone.WindMS * Math.Sin(offWind));
        return (seconds,
            seconds > 0 ? Multirotor.PowerW(drone, RoadLoad.AirDensityKgM3(ambientC), airspeedMS, up / seconds) : 0);
    }
}
