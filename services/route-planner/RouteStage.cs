using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Vehicles;
using BatteryPlatform.RoutePlanner.Labeling;
using BatteryPlatform.RoutePlanner.Roads;
using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.RoutePlanner;

/// <summary>The route stage: the fastest path, with the charging stops that keep the reserve.</summary>
internal sealed class RouteStage() : PointSolver(
    "route", "objective", "distance_m", "duration_s", "ascent_m", "charge_stops", "charging_s", "final_soc", "labels")
{
    protected override void Solve(StagePoint point, CancellationToken cancel)
    {
        Scenario scenario = point.Scenario;
        var network = RoadNetwork.Load(point.Files, scenario.Route!);
        var battery = Battery.Of(scenario);
        var store = new EnergyStore(battery);
        TripProblem trip = Describe(scenario, network, store, battery.Start.Soc);
        var bounds = new GoalBounds(trip, cancel);
        var search = new LabelingSearch(trip, bounds);
        List<Label> path = search.Run(cancel) ?? throw PointException.Infeasible(WhyNot(trip, bounds, store));

        (Table series, Table stops) = Tabulate(path, trip, store);
        double[] heights = series[HeightM];
        point.Set("objective", path[^1].TimeS);
        point.Set("distance_m", series[DistanceM][^1]);
        point.Set("duration_s", path[^1].TimeS);
        point.Set("ascent_m", heights.Zip(heights.Skip(1), (from, to) => Math.Max(to - from, 0)).Sum());
        point.Set("charge_stops", stops.Rows);
        point.Set("charging_s", stops["duration_s"].Sum());
        point.Set("final_soc", store.Soc(path[^1].Joules));
        point.Set("labels", search.Labels);
        point.Outputs = new() { [Series] = series, [Stops] = stops };
    }

    private static TripProblem Describe(Scenario scenario, RoadNetwork network, EnergyStore store, double startSoc)
    {
        RouteSettings route = scenario.Route!;
        var road = new RoadLoad(scenario.Vehicle!, scenario.AmbientC);
        double[] seconds = [.. network.Arcs.Select(arc => (double)arc.LengthM / arc.SpeedMS)];
        double Joules(Arc arc, int index)
        {
            double grade = (network.HeightM[arc.Head] - network.HeightM[arc.Tail]) / Math.Max(arc.LengthM, 1e-3);
            double wheelW = road.ResistanceN(arc.SpeedMS, grade) * arc.SpeedMS;
            return seconds[index] == 0 ? 0 : store.DrainW(road.BatteryW(wheelW, arc.SpeedMS)) * seconds[index];
        }

        Dictionary<double, ChargingCurve> curves =
            network.Chargers.Select(c => c.PowerKw ?? route.DefaultChargerKw).Distinct()
            .ToDictionary(kilowatts => kilowatts, kilowatts => store.Curve(kilowatts, scenario.Vehicle!.MaxChargeC));
        int Snap(string key, GeoPoint place) => network.Map.OffMap(place, route.MaxSnapM) is { } reason
            ? throw PointException.Failed($"{key} {reason}")
            : network.Snap(place.Lat, place.Lon, out _);
        return new TripProblem
        {
            Network = network,
            ArcSeconds = seconds,
            ArcJoules = [.. network.Arcs.Select(Joules)],
            Chargers = network.Chargers.GroupBy(c => c.Node, c => c.PowerKw ?? route.DefaultChargerKw)
                .ToDictionary(node => node.Key, node => curves[node.Max()]),
            From = Snap("route.from", route.From!),
            To = Snap("route.to", route.To!),
            StartJ = store.Joules(startSoc),
            ReserveJ = store.Joules(route.ReserveSoc),
            FullJ = store.FullJ,
            StopOverheadS = route.StopOverheadS,
        };
    }

    private static string WhyNot(TripProblem trip, GoalBounds bounds, EnergyStore store)
    {
        double neededJ = bounds.ToSafetyJ[trip.From];
        string aim = trip.Chargers.Count == 0
            ? "The map has no charger, and reaching the goal"
            : "Reaching a charger or the goal";
        string needs = neededJ <= trip.FullJ
            ? $"an SOC of {store.Soc(neededJ):0.###}"
            : "more than the battery can give";
        return double.IsInfinity(bounds.Seconds[trip.From]) ? "No road that a car may use leads "
            + "from the start to the goal."
            : trip.StartJ < neededJ ? $"{aim} with a reserve of {store.Soc(trip.ReserveJ):0.###} needs {needs}, "
                + $"but the trip starts at {store.Soc(trip.StartJ):0.###}."
            : "The map's chargers lie too far apart for this battery with a reserve of "
                + $"{store.Soc(trip.ReserveJ):0.###}.";
    }

    private static (Table Series, Table Stops) Tabulate(List<Label> path, TripProblem trip, EnergyStore store)
    {
        RoadNetwork network = trip.Network;
        double[] distances = new double[path.Count];
        double[] limits = new double[path.Count];
        for (int row = 1; row < path.Count; row++)
        {
            Arc arc = path[row].Arc < 0 ? new Arc() : network.Arcs[path[row].Arc];
            (distances[row], limits[row - 1]) = (distances[row - 1] + arc.LengthM, arc.SpeedMS);
        }

        int[] stops = [.. Enumerable.Range(1, path.Count - 1).Where(row => path[row].Arc < 0)];
        double[] Along(Func<Label, double> pick) => [.. path.Select(pick)];
        double[] AtStops(Func<int, double> pick) => [.. stops.Select(pick)];
        return (
            new Table(
                (DistanceM, distances),
                (TimeS, Along(label => label.TimeS)),
                (Lat, Along(label => network.Map.Lat[label.Node])),
                (Lon, Along(label => network.Map.Lon[label.Node])),
                (HeightM, Along(label => network.HeightM[label.Node])),
                (LimitMS, limits),
                (Soc, Along(label => store.Soc(label.Joules)))),
            new Table(
                (DistanceM, AtStops(row => distances[row])),
                (Lat, AtStops(row => network.Map.Lat[path[row].Node])),
                (Lon, AtStops(row => network.Map.Lon[path[row].Node])),
                (ChargerKw, AtStops(row => trip.Chargers[path[row].Node].PowerKw)),
                ("arrival_soc", AtStops(row => store.Soc(path[row - 1].Joules))),
                (TargetSoc, AtStops(row => store.Soc(path[row].Joules))),
                (ReserveSoc, AtStops(_ => store.Soc(trip.ReserveJ))),
                (OverheadS, AtStops(_ => trip.StopOverheadS)),
                ("duration_s", AtStops(row => path[row].TimeS - path[row - 1].TimeS - trip.StopOverheadS))));
    }
}
