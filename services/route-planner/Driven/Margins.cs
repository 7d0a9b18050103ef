using BatteryPlatform.Physics.Trips;
using BatteryPlatform.RoutePlanner.Plans;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Driven;

/// <summary>The level that a search keeps above the reserve, because legs take that much more than it thinks.</summary>
/// <param name="First">Before the first stop.</param>
/// <param name="Later">After any stop.</param>
internal readonly record struct Margins(double First, double Later)
{
    /// <summary>The search is not expected to overrate a leg by more than this share.</summary>
    private const double GreatestError = 0.15;

    /// <summary>A vehicle that was stranded is next sent only this share of the way.</summary>
    private const double StrandedShare = 0.9;

    /// <summary>A margin that rules a plan out does so by this much.</summary>
    private const double Clearance = 5e-4;

    /// <summary>Margins under which the search finds any plan that might work.</summary>
    public static Margins Hopeful(Journey journey) => new(
        -GreatestError * Math.Max(journey.Start - journey.Floor, 0) - 10 * Clearance,
        -GreatestError * (1 - journey.Floor));

    /// <summary>What the legs of a plan took when it was driven, less what the search thought.</summary>
    public static Margins Measured(Itinerary plan, Trip trip)
    {
        PlanningBattery battery = plan.Course.Pricing.Battery;
        double Error(int leg)
        {
            double from = leg == 0 ? plan.Course.Journey.Start : battery.Level(trip.Sessions[leg - 1].End.Soc);
            double lowest = double.IsFinite(trip.LowestSoc[leg]) ? battery.Level(trip.LowestSoc[leg]) : from;
            return Math.Max(from - lowest, 0) - plan.Drop(leg, from);
        }

        double later = Enumerable.Range(1, plan.Stops.Length).Select(Error).DefaultIfEmpty(Error(0)).Max();
        return new Margins(Error(0) + Clearance, later + Clearance);
    }

    public double Distance(Margins other) => Math.Max(Math.Abs(First - other.First), Math.Abs(Later - other.Later));

    /// <summary>A search knows one margin. A different one for the first leg is a different start.</summary>
    public Journey AppliedTo(Journey journey) =>
        journey with { Start = Math.Min(journey.Start + Later - First, 1), Margin = Later };

    /// <summary>Margins under which the search no longer finds a plan that broke the reserve.</summary>
    /// <returns>Those that are likely to give a plan that holds, and the least that will do.</returns>
    public (Margins Likely, Margins Least) RulingOut(Itinerary plan)
    {
        Journey journey = plan.Course.Journey;
        Margins likely = this;
        Margins least = this;
        foreach ((int leg, double lack) in plan.Replay.Lack.Index().Where(leg => leg.Item > Itinerary.SocTolerance))
        {
            double from = leg == 0 ? journey.Start : plan.Stops[leg - 1].Station.MostLevel;
            double usable = Math.Max(from - journey.Floor, 0);
            double drop = plan.Drop(leg, from);
            double safeDrop = drop * usable / (usable + lack);
            if (plan.Replay is DrivenReplay { Trip: { IsStranded: true } trip } && trip.Leg == leg)
            {
                safeDrop = Math.Min(safeDrop, StrandedShare * plan.Drop(leg, from, trip.DistanceM));
            }

            likely = likely.AtLeast(leg, usable - safeDrop + Clearance);
            least = least.AtLeast(leg, usable - drop + Clearance);
        }

        return (likely, least);
    }

    private Margins AtLeast(int leg, double margin) =>
        leg == 0 ? this with { First = Math.Max(First, margin) } : this with { Later = Math.Max(Later, margin) };
}
