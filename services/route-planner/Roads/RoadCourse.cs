using System.Collections.Concurrent;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Maps;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Vehicles;
using BatteryPlatform.RoutePlanner.Driven;
using BatteryPlatform.RoutePlanner.Plans;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Roads;

/// <summary>A road graph as one vehicle drives it and charges on it, in the terms of a search.</summary>
internal sealed class RoadCourse : ISized
{
    /// <summary>A place on a road that is cut off moves to a connected one that is at most this much farther.</summary>
    private const double IslandM = 250;

    /// <summary>Charging curves are made for pack temperatures this far apart.</summary>
    private const double CurveStepK = 5;
    private const int MaxTrips = 256;

    private readonly RouteSettings _route;
    private readonly RoadVehicle _vehicle;
    private readonly ExpectedDriving _driving;
    private readonly Network _withoutChargers;
    private readonly ConcurrentDictionary<double, Lazy<Network>> _networks = [];
    private readonly ConcurrentDictionary<string, Outline?> _outlines = [];
    private readonly ConcurrentDictionary<string, bool> _isConnected = [];

    public RoadCourse(RoadGraph graph, Scenario scenario)
    {
        Graph = graph;
        _route = scenario.Route!;
        _vehicle = new RoadVehicle(RoadVehicle.AsPlanned(scenario), Battery.Of(scenario));
        Pricing = new Pricing(scenario, runningC: _vehicle.RunningC);
        _driving = new ExpectedDriving(_vehicle.Model.Road, Pricing.Battery.MostW(_vehicle.Model.Limits), scenario);
        _withoutChargers = new Network(
            graph.Positions, Price(graph.Arcs), [], _driving.LiftJM / (3.6e6 * Pricing.Battery.FullKwh));
    }

    public RoadGraph Graph { get; }

    public Pricing Pricing { get; }

    public bool HasChargers => Graph.Chargers.Length > 0;

    public long Bytes => _withoutChargers.Bytes;

    public static RoadCourse Load(IInputFiles files, Scenario scenario) =>
        files.Cached(Pricing.Key(scenario), () => new RoadCourse(RoadGraph.Load(files, scenario.Route!), scenario));

    /// <summary>Plans a trip once for the points that differ only in their seed.</summary>
    public Outline? Outline(string trip, Func<Outline?> plan)
    {
        if (_outlines.Count >= MaxTrips)
        {
            _outlines.Clear();
        }

        return _outlines.GetOrAdd(trip, _ => plan());
    }

    /// <summary>How the battery of one of the scenarios that share this course starts.</summary>
    public CellStart StartOf(Scenario scenario) => Battery.Of(scenario, Pricing.Battery.Battery.Cell).Start;

    /// <summary>A first guess at the pack's temperature at the chargers.</summary>
    public double ArrivalC(double startSoc) => _vehicle.PackAfterC(startSoc - _route.ReserveSoc);

    /// <summary>The roads, with the chargers' curves for a pack that arrives at about some temperature.</summary>
    public Network NetworkAt(double arrivalC) => _networks.GetOrAdd(
        CurveStepK * Math.Round(arrivalC / CurveStepK),
        celsius => new Lazy<Network>(() => _withoutChargers.With(SitesAt(celsius)))).Value;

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
        return IsConnected(course) ? course : Through([.. places.Select(place =>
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

    /// <summary>Finding out takes a search, and the answer is the same for any state of charge.</summary>
    private bool IsConnected(Course course)
    {
        if (_isConnected.Count >= MaxTrips)
        {
            _isConnected.Clear();
        }

        return _isConnected.GetOrAdd(course.Places!, _ => course.Bounds.IsConnected);
    }

    private Course Through(Spot[] spots, bool returns, double startSoc)
    {
        spots = returns ? [.. spots, spots[0]] : spots;
        Arc[][] legs = [.. spots.Zip(spots.Skip(1), Graph.Leg)];
        return new Course(
            Pricing.Journey(NetworkAt(ArrivalC(startSoc)), Array.ConvertAll(legs, Price), startSoc),
            Pricing,
            Graph.PlaceAt(spots[0].At),
            (move, pieces) => AddPieces(move.Link >= 0 ? Graph.Arcs[move.Link] : legs[move.Leg][~move.Link], pieces))
        {
            Places = string.Join(' ', spots.Select(spot => $"{spot.Edge} {spot.At:R}")),
        };
    }

    private Dictionary<int, Site[]> SitesAt(double arrivalC)
    {
        Dictionary<double, StationCurve?> curves = [];
        Dictionary<(double, double, double), Station?> stations = [];
        Station? StationOf(Charger charger)
        {
            double kilowatts = double.IsNaN(charger.PowerKw) ? _route.DefaultChargerKw : charger.PowerKw;

            // Chargers that are all stronger than the vehicle share a curve.
            double peakW = _vehicle.Model.PowerAt(kilowatts)!.PeakW;
            if (!curves.TryGetValue(peakW, out StationCurve? curve))
            {
                curve = StationCurve.Of(_vehicle.Charge(kilowatts, arrivalC, StationCurve.MaxRows), Pricing.Battery);
                curves[peakW] = curve;
            }

            var terms = (kilowatts, charger.PricePerKwh, charger.WaitS);
            if (!stations.TryGetValue(terms, out Station? station))
            {
                double? price = double.IsNaN(charger.PricePerKwh) ? null : charger.PricePerKwh;
                station = curve is null ? null : Pricing.Station(curve, kilowatts, price, charger.WaitS);
                stations[terms] = station;
            }

            return station;
        }

        return Graph.Chargers
            .Select(node => (node.Node, Sites: node.All.Select(StationOf).OfType<Site>().Distinct().ToArray()))
            .Where(node => node.Sites.Length > 0)
            .ToDictionary();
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
        double limitMS = Math.Min(forward ? edge.ForwardMS : edge.BackwardMS, _vehicle.Model.Road.MaxSpeedMS);
        int first = pieces.Count;
        for (double at = arc.From, next; at != arc.To; at = next)
        {
            next = forward ? Math.Min(Math.Floor(at) + 1, arc.To) : Math.Max(Math.Ceiling(at) - 1, arc.To);
            int point = (int)Math.Ceiling(Math.Max(at, next));
            double stepM = Graph.Map.Points[point].StepM;
            double grade = (forward ? 1 : -1) * ((double)Graph.Heights[point] - Graph.Heights[point - 1])
                / Math.Max(stepM, 1);
            bool isJunction = (next == edge.Last && Graph.Degrees[edge.To] > 2)
                || (next == edge.First && Graph.Degrees[edge.From] > 2);
            PointKind kind = next % 1 == 0 && Graph.Map.Points[(int)next].Kind == PointKind.Signal
                ? PointKind.Signal
                : isJunction ? PointKind.Junction : default;
            Place end = Graph.PlaceAt(next) with { Kind = kind };
            pieces.Add(new Piece(stepM * Math.Abs(next - at), 0, 0, end, limitMS, Grade: grade));
        }

        _driving.Price(Graph.PlaceAt(arc.From), pieces, first);
    }
}
