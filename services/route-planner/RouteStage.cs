using BatteryPlatform.Controllers.Mpc;
using BatteryPlatform.Formats.Graphs;
using BatteryPlatform.Formats.Maps;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.RoutePlanner.Driven;
using BatteryPlatform.RoutePlanner.Graphs;
using BatteryPlatform.RoutePlanner.Instances;
using BatteryPlatform.RoutePlanner.Plans;
using BatteryPlatform.RoutePlanner.Roads;

namespace BatteryPlatform.RoutePlanner;

/// <summary>The route stage: the best path, with the charging stops that keep the reserve.</summary>
internal sealed class RouteStage() : PointSolver(
    "route", "objective", "distance_m", "duration_s", "ascent_m", "charge_stops", "charging_s", "energy_wh", "cost",
        "repetitions",
    "final_soc", "replayed_final_soc", "replayed_min_soc", "replans", "labels")
{
    public override IReadOnlyList<string> TextColumns => ["optimality", "path"];

    protected override void Solve(StagePoint point, CancellationToken cancel)
    {
        RouteSettings route = point.Scenario.Route!;
        if (route.Instance is { } file)
        {
            InstancePlanner.Solve(point, Instance.Read(point.Files, file), cancel);
        }
        else if (route.Graph is { } graph)
        {
            OnGraph(point, graph, cancel);
        }
        else
        {
            OnMap(point, route, cancel);
        }
    }

    private static void OnGraph(StagePoint point, RouteGraph graph, CancellationToken cancel)
    {
        DroneFit? fit = graph.Drone is { Flights: [_, ..] } flown
            ? new DroneFit(flown, point.Files, point.Scenario.AmbientC)
            : null;
        CellStart start = Battery.Of(point.Scenario).Start;
        Course course = GraphCourse.Of(point.Scenario, point.Files, fit?.Drone ?? graph.Drone ?? new(), start.Soc);
        Battery battery = course.Pricing.Battery.Battery with { Start = start };
        RouteReport.Write(point, GraphPlanner.Plan(course, point.Scenario, battery, cancel));
        if (fit is not null)
        {
            (point.Outputs!["flights"], point.Outputs["drone"]) = (fit.Flights, fit.Factors);
        }
    }

    private static void OnMap(StagePoint point, RouteSettings route, CancellationToken cancel)
    {
        var roads = RoadCourse.Load(point.Files, point.Scenario);
        Course course = roads.Between(route, roads.StartOf(point.Scenario).Soc, point.Warn);
        Planned planned = TripPlanner.Plan(roads, course, point.Scenario, point.Files, cancel);
        RouteReport.Write(point, planned);
        HandOnDecisions(point, planned.Itinerary);
        WarnOfMissingHeights(point, [.. route.Elevation.Select(tile => HeightTile.Read(point.Files, tile))]);
        if (roads.Graph.StrayChargers > 0)
        {
            point.Warn($"{roads.Graph.StrayChargers} of route.chargers lie off the map, and are left out.");
        }
    }

    /// <summary>Spares the charge stage the MPC's solves, if its trip is the one that was planned.</summary>
    private static void HandOnDecisions(StagePoint point, Itinerary plan)
    {
        Scenario scenario = point.Scenario;
        bool hasSurprises = (scenario.Charge?.Plant ?? new()) != RoadVehicle.AsPlanned(scenario).Charge?.Plant;
        if (!hasSurprises && plan.Replay is DrivenReplay { Trip.Controller: MpcController controller })
        {
            point.Outputs![StageTables.MpcDecisions] = MpcDecision.ToTable(controller.Decisions);
        }
    }

    private static void WarnOfMissingHeights(StagePoint point, HeightTile[] tiles)
    {
        Table path = point.Outputs!.Series;
        double[] lat = path[StageTables.Lat];
        double[] lon = path[StageTables.Lon];
        for (int row = 0; tiles.Length > 0 && row < path.Rows; row++)
        {
            if (!Covers(tiles, lat[row], lon[row]))
            {
                point.Warn("The route leaves the height tiles, and its heights there are guessed. Add "
                    + $"{SrtmFile.NameFor(lat[row], lon[row])}.");
                return;
            }
        }
    }

    private static bool Covers(HeightTile[] tiles, double lat, double lon)
    {
        foreach (HeightTile tile in tiles)
        {
            if (tile.Covers(lat, lon))
            {
                return true;
            }
        }

        return false;
    }
}
