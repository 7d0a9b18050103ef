using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.RoutePlanner.Metropolis;
using BatteryPlatform.RoutePlanner.Plans;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Graphs;

/// <summary>
/// Searches a graph, replays with the full cell, and searches again with a margin if that breaks the reserve.
/// </summary>
internal static class GraphPlanner
{
    private const int MaxReplans = 8;

    public static Planned Plan(Course course, Scenario scenario, Battery battery, CancellationToken cancel)
    {
        RouteSettings route = scenario.Route!;
        Journey journey = course.Journey;
        PlanningBattery model = course.Pricing.Battery;
        Replayer replayer = (plan, adjusts, token) => SteadyReplay.Of(plan, battery, adjusts, token);
        if (!course.Bounds.IsConnected)
        {
            throw PointException.Infeasible(
                "No path leads from the start to the goal with powers that the battery can give.");
        }

        if (route.Algorithm == RouteAlgorithm.Metropolis)
        {
            return new RouteAnnealer(course, replayer, scenario.Seed, cancel).Run(route.Metropolis ?? new());
        }

        long labels = 0;
        Itinerary? first = null;
        for (int replans = 0; replans <= MaxReplans; replans++)
        {
            Found found = Planner.Search(journey, course.Bounds, route.Algorithm, cancel);
            if (found.Moves is null)
            {
                break;
            }

            var plan = new Itinerary(course, found.Moves, replayer, route.Replan, cancel);
            first ??= plan;
            labels += found.Labels;
            if (plan.Shortfall == 0 || !route.Replan)
            {
                return new Planned(plan, Planner.IsProved(found, plan, route.Algorithm), labels, replans);
            }

            double lowest = model.Level(plan.Forecast().Soc.Skip(1).Min());
            double error = lowest - model.Level(plan.ReserveSoc - plan.Shortfall);
            journey = journey with { Margin = Math.Max(error, journey.Margin) + 1e-4 * (1 << replans) };
        }

        if (first is null)
        {
            throw Planner.WhyNot(journey, route.Algorithm, model.Soc, cancel);
        }

        throw PointException.Infeasible(first.Replay is SteadyReplay { Failure: { } failure }
            ? $"The full cell cannot follow the best plan, and no other was found. {failure.Message}"
            : $"With the full cell, the best plan falls {first.Shortfall:0.####} short of the reserve, and no plan "
                + "has that much to spare.");
    }
}
