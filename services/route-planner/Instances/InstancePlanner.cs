using BatteryPlatform.Formats.Graphs;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics;
using BatteryPlatform.RoutePlanner.Labeling;
using BatteryPlatform.RoutePlanner.Milp;
using BatteryPlatform.RoutePlanner.Plans;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Instances;

/// <summary>Solves a benchmark instance, in its own units.</summary>
internal static class InstancePlanner
{
    public static void Solve(StagePoint point, Instance instance, CancellationToken cancel)
    {
        if (instance is ResourceInstance resources)
        {
            Solve(point, resources, cancel);
        }
        else
        {
            Solve(point, (ChargingInstance)instance, cancel);
        }
    }

    public static List<int>? ByMilp(ResourceInstance instance, CancellationToken cancel)
    {
        using var program = new PathProgram([.. instance.Tails.Zip(instance.Heads)], 0, instance.Vertices - 1);
        int width = instance.Upper.Length + 1;
        IEnumerable<(Google.OrTools.LinearSolver.Variable, double)> Total(int column) =>
            program.Uses.Select((used, arc) => (used, instance.Amounts[arc * width + column]));
        foreach ((int resource, double atStart) in instance.AtStart.Index())
        {
            program.Add(instance.Lower[resource] - atStart, instance.Upper[resource] - atStart, Total(resource + 1));
        }

        if (HasLowerLimits(instance))
        {
            program.ForbidLoops(instance.Vertices);
        }

        return program.Solve(Total(0), cancel);
    }

    private static bool HasLowerLimits(ResourceInstance instance) => instance.Lower.AsSpan().ContainsAnyExcept(0.0);

    private static void Solve(StagePoint point, ResourceInstance instance, CancellationToken cancel)
    {
        // With a lower limit, using less is not always better, so no label dominates another.
        ResourceSearch? search = point.Scenario.Route!.Algorithm == RouteAlgorithm.Labeling && !HasLowerLimits(instance)
            ? new(instance)
            : null;
        if ((search is null ? ByMilp(instance, cancel) : search.Run(cancel)) is not { } arcs)
        {
            point.Fail(PointException.Infeasible("No path from the first vertex to the last keeps the limits."));
            return;
        }

        (double cost, string path) = (0, "1");
        foreach (int arc in arcs)
        {
            (cost, path) = (cost + instance.Amounts[arc * (instance.Upper.Length + 1)],
                $"{path} {instance.Heads[arc] + 1}");
        }

        Report(point, cost, path, stops: 0, isProved: true, search?.Labels ?? double.NaN);
    }

    /// <summary>The graph is the stations. The visits are the ends of its legs.</summary>
    private static void Solve(StagePoint point, ChargingInstance instance, CancellationToken cancel)
    {
        RouteSettings route = point.Scenario.Route!;
        int[] visits = instance.Misfit(route.Visits) is { } misfit
            ? throw PointException.Failed(misfit)
            : [.. route.Visits!.Select(int.Parse)];
        Link Between(int tail, int head, int from, int to) => new(
            tail, head, instance.Times[from][to] + (head < 0 ? instance.ProcessTimes[to] : 0),
                Drain.Step(1, instance.Energies[from][to] / instance.Capacity, 0));
        (int Index, int Node)[] stations = [.. instance.Stations.Select(station => station.Node).Index()];
        var network = new Network(
            new Position[stations.Length],
            [.. from a in stations from b in stations where a != b select Between(a.Index, b.Index, a.Node, b.Node)],
            instance.Stations.Index().ToDictionary(pair => pair.Index, pair => new[]
            {
                new Site(new([.. pair.Item.Charge.Select(charge => charge / instance.Capacity)], pair.Item.Time),
                    instance.ProcessTimes[pair.Item.Node], 1, 0),
            }));
        Link[][] legs = [.. visits.Zip(visits.Skip(1), Link[] (from, to) =>
        [
            Between(Link.Outside, Link.Outside, from, to),
            .. stations.Select(station => Between(Link.Outside, station.Index, from, station.Node)),
            .. stations.Select(station => Between(station.Index, Link.Outside, station.Node, to)),
        ])];
        var journey = new Journey(network, legs, point.Scenario.InitialSoc ?? 1, Floor: 0);
        Found found = route.Algorithm == RouteAlgorithm.Milp
            ? BatteryProgram.Run(journey, cancel)
            : LabelingSearch.Run(journey, new JourneyBounds(journey), cancel);
        List<Move> moves = found.Moves ?? throw Planner.WhyNot(journey, route.Algorithm, level => level, cancel);

        List<(double Node, double Time, double Arrival,
            double Departure)> rows = [(visits[0], instance.ProcessTimes[visits[0]], journey.Start, journey.Start)];
        foreach (Move move in moves)
        {
            Link link = journey.LinkOf(move);
            double level = link.Drain.After(rows[^1].Departure);
            double charging = move.Site is { } site ? site.Fixed + site.CostTo(move.ChargeTo) - site.CostTo(level) : 0;
            rows.Add((link.Head < 0 ? visits[move.Leg + 1] : stations[link.Head].Node,
                rows[^1].Time + link.Cost + charging, level, move.Site is null ? level : move.ChargeTo));
        }

        if (rows[^1].Time > instance.MaxTime + 1e-9)
        {
            throw PointException.Infeasible(
                $"The best plan takes {rows[^1].Time:G7}, and the instance allows {instance.MaxTime}.");
        }

        Report(point, rows[^1].Time, string.Join(' ', rows.Select(row => row.Node)),
            moves.Count(move => move.Site is not null), found.IsProved, found.Labels);
        point.Outputs = new()
        {
            [StageTables.Series] = new Table(
                ("time", [.. rows.Select(row => row.Time)]),
                ("node", [.. rows.Select(row => row.Node)]),
                (StageTables.Soc, [.. rows.Select(row => row.Arrival)]),
                ("charged", [.. rows.Select(row => instance.Capacity * (row.Departure - row.Arrival))])),
        };
    }

    private static void Report(StagePoint point, double objective, string path, int stops, bool isProved, double labels)
    {
        point.Set("objective", objective);
        point.Set("charge_stops", stops);
        point.Set("labels", labels);
        point.Set("path", path);
        point.Set("optimality", RouteReport.Optimality(isProved));
    }
}
