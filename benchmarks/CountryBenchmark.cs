using System.Diagnostics;
using BatteryPlatform.Cli.Client;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Maps;
using BatteryPlatform.RoutePlanner.Driven;
using BatteryPlatform.RoutePlanner.Plans;
using BatteryPlatform.RoutePlanner.Roads;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.Benchmarks;

/// <summary>
/// Trips with several stops across a synthetic country, beside one pass of Dijkstra's search over it.
/// </summary>
internal static class CountryBenchmark
{
    public static async Task RunAsync(Workshop workshop)
    {
        string path = workshop.Path("country.osm.pbf");
        if (!File.Exists(path))
        {
            Console.WriteLine(
                $"{CountryMap.Write(workshop.Path("country.opl")):N0} nodes, {CountryMap.Chargers:N0} chargers");
            await workshop.RunAsync("osmium", ["cat", "country.opl", "-o", path]);
        }

        Scenario scenario = Workshop.Scenario(
            $"{{vehicle: tesla-model-3-rwd, initial_soc: 0.8, route: {{map: {path}, from: [0, 0], to: [0, 0]}}}}");
        var files = new LocalFiles(".", _ => false);
        (RoadMap map, RoadCourse roads) = (null!, null!);
        double importS = Workshop.Seconds(() => map = OsmReader.Read(files, scenario.Route!.Map!));
        double prepareS = Workshop.Seconds(() =>
        {
            roads = new RoadCourse(new RoadGraph(map, RoadHeights.Of(map, [CountryMap.Ground()]), [], scenario.Route!),
                scenario);
            Network network = roads.NetworkAt(roads.ArrivalC(0.8));
            network.LeastPerM(0);
            network.LeastPerM(network.LeastPrice);
        });
        Console.WriteLine($"import {importS:F1} s; heights, graph and vehicle {prepareS:F1} s");

        List<double> seconds = [];
        foreach (double[] trip in (double[][])[[0.5, 0.6, 6.6, 6.3], [0.3, 3.1, 7.0, 4.4], [6.5, 0.4, 1.2, 6.9],
            [1.0, 1.0, 5.0, 5.5], [3.7, 0.1, 2.2, 7.1]])
        {
            RouteSettings route = scenario.Route! with
            {
                From = new() { Lat = trip[0], Lon = trip[1] },
                To = new() { Lat = trip[2], Lon = trip[3] }
            };
            Planned plan = null!;
            void Plan() => plan = TripPlanner.Plan(
                roads, roads.Between(route, 0.8, _ => { }), scenario with { Route = route }, files, default);
            seconds.Add(Workshop.Seconds(Plan, rounds: seconds.Count == 0 ? 3 : 1));
            Console.WriteLine($"{plan.Itinerary.Replay.Totals.DistanceM / 1000:F0} km, {plan.Itinerary.Stops.Length} "
                + $"stops, {plan.Labels:N0} labels, "
                + $"{plan.Replans} replans, {RouteReport.Optimality(plan.IsProved)}: {seconds[^1]:F2} s");
        }

        double peakMb = Process.GetCurrentProcess().PeakWorkingSet64 / 1e6;
        (double allS, double junctionsS) = (Dijkstra(map, everyNode: true), Dijkstra(map, everyNode: false));
        Console.WriteLine($"median {Workshop.Median(seconds):F2} s; Dijkstra over every node {allS:F2} s, over the "
            + $"junctions {junctionsS:F2} s; peak {peakMb:N0} MB");
    }

    private static double Dijkstra(RoadMap map, bool everyNode)
    {
        List<(int Tail, int Head, float Seconds)> arcs = [];
        foreach (RoadEdge edge in map.Edges)
        {
            (int tail, float metres) = (edge.From, 0);
            for (int point = edge.First + 1; point <= edge.Last; point++)
            {
                metres += map.Points[point].StepM;
                if (everyNode || point == edge.Last)
                {
                    int head = point == edge.Last ? edge.To : map.Junctions + point;
                    arcs.AddRange((tail, head, metres / edge.ForwardMS), (head, tail, metres / edge.BackwardMS));
                    (tail, metres) = (head, 0);
                }
            }
        }

        var leaving = new Adjacency(map.Junctions + map.Points.Length, [.. arcs.Select(arc => arc.Tail)]);
        return Workshop.Seconds(() =>
        {
            (double[] least, var open) = (new double[map.Junctions + (everyNode ? map.Points.Length : 0)], new Heap());
            Array.Fill(least, double.PositiveInfinity);
            for (open.Push(least[map.Junctions / 2] = 0, map.Junctions / 2); open.TryPop(out double time,
                out int node);)
            {
                foreach (int arc in time > least[node] ? [] : leaving[node])
                {
                    if (arcs[arc] is var (_, head, cost) && time + cost < least[head])
                    {
                        open.Push(least[head] = time + cost, head);
                    }
                }
            }
        }, rounds: 3);
    }
}
