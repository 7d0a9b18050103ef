using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Maps;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Vehicles;
using BatteryPlatform.RoutePlanner.Plans;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Roads;

/// <summary>A road graph as one vehicle drives it: each piece at its speed limit.</summary>
internal sealed class RoadCourse : ISized
{
    /// <summary>A place on a road that is cut off moves to a connected one that is at most this much farther.</summary>
    private const double IslandM = 250;

    private readonly RoadLoad _road;
    private readonly double _signalDelayS;

    public RoadCourse(RoadGraph graph, Scenario scenario)
    {
        (RouteSettings route, Vehicle vehicle) = (scenario.Route!, scenario.Vehicle!);
        (Graph, Pricing, _road, _signalDelayS) = (graph, new Pricing(scenario),
            new RoadLoad(vehicle, scenario.AmbientC), route.SignalDelayS);
        Dictionary<(double, double, double), Site[]> made = [];
        Site[] Stations(Charger charger)
        {
            (double kilowatts, double price, double waitS) key = (charger.PowerKw, charger.PricePerKwh, charger.WaitS);
            return made.TryGetValue(key, out Site[]? known) ? known : made[key] = Pricing.Stations(
                CellParameter.Constant(double.IsNaN(key.kilowatts) ? route.DefaultChargerKw : key.kilowatts),
                    double.IsNaN(key.price) ? null : key.price, key.waitS);
        }

        // Climbing takes more than this for each metre, and falling gives back less.
        double liftJ = vehicle.MassKg * RoadLoad.GravityMS2
            * Math.Sqrt(vehicle.RegenEfficiency / vehicle.DriveEfficiency);
        Network = new Network(
            graph.Positions,
            Price(graph.Arcs),
            graph.Chargers.Select(node => (node.Node, Sites: node.All.SelectMany(Stations).Distinct().ToArray()))
                .Where(node => node.Sites.Length > 0).ToDictionary(),
            liftJ / (3.6e6 * Pricing.Battery.FullKwh));
    }

    public RoadGraph Graph { get; }

    public Pricing Pricing { get; }

    public Network Network { get; }

    public long Bytes => Network.Bytes;

    public static RoadCourse Load(IInputFiles files, Scenario scenario) =>
        files.Cached(Pricing.Key(scenario), () => new RoadCourse(RoadGraph.Load(files, scenario.Route!), scenario));

    /// <summary>
    /// The trip between the nearest points of the roads. Only if there is none do places leave stray islands.
    /// </summary>
    public Course Between(RouteSettings route, double startSoc, Action<string> warn)
    {
        var places = RouteRules.Places(route).Select(each => (each.Key, each.Place!.Lat, each.Place.Lon,
            Nearest: Graph.Map.OffMap(each.Place, route.MaxSnapM) is { } reason
            ? throw PointException.Failed($"{each.Key} {reason}")
            : Graph.Map.Index.Nearest(each.Place.Lat, each.Place.Lon))).ToList();
        Course course = Through([.. places.Select(place => place.Nearest.Spot)], route.RoundTrip, startSoc);
        return course.Bounds.IsConnected ? course : Through([.. places.Select(place =>
        {
            (Spot spot, double distanceM) = Graph.NearestConnected(place.Lat, place.Lon);
            if (distanceM > place.Nearest.DistanceM + IslandM || distanceM <= place.Nearest.DistanceM)
            {
                return place.Nearest.Spot;
            }

            warn($"The road nearest to {place.Key} is cut off from the rest, so one {distanceM:0} m away is used.");
            return spot;
        })], route.RoundTrip, startSoc);
    }

    private Course Through(Spot[] spots, bool returns, double startSoc)
    {
        spots = returns ? [.. spots, spots[0]] : spots;
        Arc[][] legs = [.. spots.Zip(spots.Skip(1), Graph.Leg)];
        return new Course(
            Pricing.Journey(Network, Array.ConvertAll(legs, Price), startSoc),
            Pricing,
            Graph.PlaceAt(spots[0].At),
            (move, pieces) => AddPieces(move.Link >= 0 ? Graph.Arcs[move.Link] : legs[move.Leg][~move.Link], pieces));
    }

    private Link[] Price(Arc[] arcs)
    {
        List<Piece> pieces = [];
        return Array.ConvertAll(arcs, arc =>
        {
            pieces.Clear();
            AddPieces(arc, pieces);
            return Pricing.Link(arc.Tail, arc.Head, pieces);
        });
    }

    private void AddPieces(in Arc arc, List<Piece> pieces)
    {
        (RoadEdge edge, bool forward) = (Graph.Map.Edges[arc.Edge], arc.To > arc.From);
        double limitMS = Math.Min(forward ? edge.ForwardMS : edge.BackwardMS, _road.MaxSpeedMS);
        for (double at = arc.From, next; at != arc.To; at = next)
        {
            next = forward ? Math.Min(Math.Floor(at) + 1, arc.To) : Math.Max(Math.Ceiling(at) - 1, arc.To);
            int point = (int)Math.Ceiling(Math.Max(at, next));
            double stepM = Graph.Map.Points[point].StepM;
            double grade = (forward ? 1 : -1) * ((double)Graph.Heights[point] - Graph.Heights[point - 1])
                / Math.Max(stepM, 1);
            (double lengthM, double speedMS) = (stepM * Math.Abs(next - at), limitMS);
            while (speedMS > 1 && _road.MaxAccelerationMS2(speedMS, grade) < 0)
            {
                speedMS *= 0.95;
            }

            bool isJunction = (next == edge.Last && Graph.Degrees[edge.To] > 2)
                || (next == edge.First && Graph.Degrees[edge.From] > 2);
            PointKind kind = next % 1 == 0 && Graph.Map.Points[(int)next].Kind == PointKind.Signal
                ? PointKind.Signal
                : isJunction ? PointKind.Junction : default;
            Place end = Graph.PlaceAt(next) with { Kind = kind };
            pieces.Add(new Piece(lengthM, lengthM / speedMS, _road.SteadyW(speedMS, grade), end, limitMS));
            if (kind == PointKind.Signal && _signalDelayS > 0)
            {
                pieces.Add(new Piece(0, _signalDelayS, _road.HotelW, end, limitMS));
            }
        }
    }
}
