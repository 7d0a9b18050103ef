using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Physics;
using BatteryPlatform.RoutePlanner.Labeling;
using BatteryPlatform.RoutePlanner.Milp;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Plans;

/// <summary>A plan that holds under the full model, unless the user has asked for the search's own.</summary>
internal sealed record Planned(Itinerary Itinerary, bool IsProved, long Labels, int Replans, Table? Trials = null);

/// <summary>What planning on a graph and on a map have in common.</summary>
internal static class Planner
{
    public static Found Search(
        Journey journey, JourneyBounds bounds, RouteAlgorithm algorithm, CancellationToken cancel) =>
        algorithm == RouteAlgorithm.Milp
            ? BatteryProgram.Run(journey, cancel)
            : LabelingSearch.Run(journey, bounds, cancel);

    /// <summary>The MILP plans no stops, so its plan is the best of all only if stops cannot pay.</summary>
    public static bool IsProved(Found found, Itinerary plan, RouteAlgorithm algorithm)
    {
        bool ignoresStops = algorithm == RouteAlgorithm.Milp && plan.Course.Journey.Network.Sites.Count > 0;
        return found.IsProved && !(ignoresStops && StopsMayPay(plan));
    }

    /// <summary>Why a search found no plan.</summary>
    public static PointException WhyNot(
        Journey journey, RouteAlgorithm algorithm, Func<double, double> soc, CancellationToken cancel)
    {
        double need = new LeastCharge(journey, cancel).At(0, Link.Outside);
        if (need <= journey.Start && algorithm == RouteAlgorithm.Milp)
        {
            return PointException.Failed("The trip needs a charging stop, and the MILP plans none. Use labeling.");
        }

        return TooLittleCharge(journey, need, soc);
    }

    /// <param name="journey">The journey.</param>
    /// <param name="need">The least level at the start with which it can be made.</param>
    /// <param name="soc">Turns a level into a state of charge.</param>
    public static PointException TooLittleCharge(Journey journey, double need, Func<double, double> soc)
    {
        string reserve = $"with a reserve of {soc(journey.Floor):0.###}";
        bool hasChargers = journey.Network.Sites.Count > 0;
        if (need <= 1)
        {
            return PointException.Infeasible(
                $"Reaching {(hasChargers ? "a charger or " : "")}the goal {reserve} needs an SOC of "
                + $"{Math.Ceiling(1000 * soc(need) - 1e-6) / 1000:0.###} or more, but the trip starts at "
                + $"{soc(journey.Start):0.###}.");
        }

        return PointException.Infeasible(hasChargers
            ? $"The chargers lie too far apart for this battery {reserve}."
            : $"There is no charger, and reaching the goal {reserve} needs more than the battery can give.");
    }

    /// <summary>A plan without stops is the best of all if it is as good as the plain shortest path.</summary>
    private static bool StopsMayPay(Itinerary plan)
    {
        Journey journey = plan.Course.Journey;
        return journey.HomePrice > journey.Network.LeastPrice || journey.Network.LeastPerM(journey.HomePrice) < 0
            || plan.Forecast().Totals[plan.Course.Pricing.Objective]
                > (1 + 1e-9)
                    * journey.Legs.Sum(leg => new CostToGo(journey.Network, leg, journey.HomePrice).Whole().Weight);
    }
}
