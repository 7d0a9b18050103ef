using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.RoutePlanner.Labeling;
using BatteryPlatform.RoutePlanner.Metropolis;
using BatteryPlatform.RoutePlanner.Milp;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Plans;

/// <summary>A plan that holds under the full cell, unless the user has asked for the search's own.</summary>
internal sealed record Planned(Itinerary Itinerary, bool IsProved, long Labels, int Replans, Table? Trials = null);

/// <summary>
/// Searches, replays with the full cell, and searches again with a margin if that breaks the reserve.
/// </summary>
internal static class Planner
{
    private const int MaxReplans = 8;

    public static Planned Plan(Course course, Scenario scenario, Battery battery, CancellationToken cancel)
    {
        (RouteSettings route, Journey journey, PlanningBattery model) = (scenario.Route!, course.Journey,
            course.Pricing.Battery);
        if (!course.Bounds.IsConnected)
        {
            throw PointException.Infeasible(course.Names is null
                ? "No road that a car may use leads from the start to the goal."
                : "No path leads from the start to the goal with powers that the battery can give.");
        }

        if (route.Algorithm == RouteAlgorithm.Metropolis)
        {
            return new RouteAnnealer(course, battery, scenario.Seed, cancel).Run(route.Metropolis ?? new());
        }

        (long labels, double shortfall) = (0, 0);
        for (int replans = 0; replans <= MaxReplans; replans++)
        {
            Found found = route.Algorithm == RouteAlgorithm.Milp
                ? BatteryProgram.Run(journey, cancel)
                : LabelingSearch.Run(journey, course.Bounds, cancel);
            if (found.Moves is null)
            {
                _ = replans > 0 ? 0 : throw WhyNot(journey, route.Algorithm, model.Soc, cancel);
                break;
            }

            var plan = new Itinerary(course, found.Moves, battery, route.Replan, cancel);
            (labels, shortfall) = (labels + found.Labels, replans == 0 ? plan.Shortfall : shortfall);
            if (plan.Shortfall == 0 || !route.Replan)
            {
                bool ignoresStops = route.Algorithm == RouteAlgorithm.Milp && journey.Network.Sites.Count > 0;
                return new Planned(plan, found.IsProved && !(ignoresStops && StopsMayPay(course, plan)), labels,
                    replans);
            }

            double lowest = model.Level(plan.Forecast().Rows.Skip(1).Min(row => row.Soc));
            journey = journey with
            {
                Margin = Math.Max(lowest - model.Level(plan.Replay.LowestSoc.Min()),
                journey.Margin) + 1e-4 * (1 << replans)
            };
        }

        throw PointException.Infeasible(
            $"With the full cell, the best plan falls {shortfall:0.####} short of the reserve, and no plan has that "
                + $"much to spare.");
    }

    public static PointException WhyNot(
        Journey journey, RouteAlgorithm algorithm, Func<double, double> soc, CancellationToken cancel)
    {
        double need = new LeastCharge(journey, cancel).At(0, Link.Outside);
        string reserve = $"with a reserve of {soc(journey.Floor):0.###}";
        bool hasChargers = journey.Network.Sites.Count > 0;
        return need <= journey.Start && algorithm == RouteAlgorithm.Milp
            ? PointException.Failed("The trip needs a charging stop, and the MILP plans none. Use labeling.")
            : PointException.Infeasible(need <= 1
                ? $"Reaching {(hasChargers ? "a charger or " : "")}the goal {reserve} needs an SOC of "
                + $"{soc(need):0.###}, but the trip starts at {soc(journey.Start):0.###}."
                : hasChargers ? $"The chargers lie too far apart for this battery {reserve}."
                : $"There is no charger, and reaching the goal {reserve} needs more than the battery can give.");
    }

    /// <summary>A plan without stops is the best of all if it is as good as the plain shortest path.</summary>
    private static bool StopsMayPay(Course course, Itinerary plan)
    {
        Journey journey = course.Journey;
        return journey.HomePrice > journey.Network.LeastPrice || journey.Network.LeastPerM(journey.HomePrice) < 0
            || plan.Forecast().Totals[course.Pricing.Objective]
                > (1 + 1e-9)
                    * journey.Legs.Sum(leg => new CostToGo(journey.Network, leg, journey.HomePrice).Whole().Weight);
    }
}
