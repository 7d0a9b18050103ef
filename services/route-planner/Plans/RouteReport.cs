using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.RoutePlanner.Driven;
using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.RoutePlanner.Plans;

/// <summary>Turns a plan into its point's results, warnings and tables.</summary>
internal static class RouteReport
{
    /// <summary>Repetitions are counted until the battery has this share of its first capacity.</summary>
    private const double WornHealth = 0.8;

    public static string Optimality(bool isProved) => isProved ? "proved" : "best-found";

    public static void Write(StagePoint point, Planned planned)
    {
        (Itinerary plan, Course course) = (planned.Itinerary, planned.Itinerary.Course);
        Schedule schedule = Reported(planned, point.Scenario.Route!.Replan);
        Totals totals = schedule.Totals;
        point.Set("objective", totals[course.Pricing.Objective]);
        point.Set("distance_m", totals.DistanceM);
        point.Set("duration_s", totals.DurationS);
        point.Set("ascent_m", plan.Path.AscentM);
        point.Set("charge_stops", plan.Stops.Length);
        point.Set("charging_s", schedule.ChargingS.Sum());
        point.Set("energy_wh", totals.EnergyWh);
        point.Set("cost", totals.Cost);
        point.Set("final_soc", schedule.Soc[^1]);
        point.Set("replayed_final_soc", plan.Replay.Soc[^1]);
        point.Set("replayed_min_soc", plan.Replay.Soc.Min());
        point.Set("replans", planned.Replans);
        point.Set("labels", planned.Labels > 0 ? planned.Labels : double.NaN);
        point.Set("optimality", Optimality(planned.IsProved));
        point.Set("path", course.Names is null ? null : RouteTables.NodeList(plan));
        if (course.Pricing.Objective == RouteObjective.Life)
        {
            point.Set("repetitions",
                Math.Floor(Math.Max(point.Scenario.InitialHealth - WornHealth, 0) / plan.Replay.Totals.Wear));
        }

        if (course.Pricing.AssumesAgeing)
        {
            point.Warn("The cell states no ageing, so the case study's assumed values are used.");
        }

        if (plan.Shortfall > 0)
        {
            point.Warn($"With the full cell, the plan falls {plan.Shortfall:0.####} short of the reserve.");
        }

        foreach (string warning in plan.Replay.Warnings)
        {
            point.Warn(warning);
        }

        point.Outputs = new()
        {
            [Series] = RouteTables.Path(plan, schedule),
            [Stops] = RouteTables.Stops(plan, schedule),
            [RouteTerms] = new Table((ReserveSoc, [plan.ReserveSoc])),
        };
        if (planned.Trials is { } trials)
        {
            point.Outputs["trials"] = trials;
        }
    }

    /// <summary>
    /// A plan on a map is reported as it was driven, unless the user has asked for the search's own. One on a graph is
    /// the search's, and the Metropolis search minimises what the simulation gives.
    /// </summary>
    private static Schedule Reported(Planned planned, bool replans)
    {
        Itinerary plan = planned.Itinerary;
        if (plan.Replay is DrivenReplay driven && (replans || planned.Trials is not null))
        {
            return driven.Schedule;
        }

        Schedule forecast = plan.Forecast();
        return planned.Trials is null ? forecast : forecast with { Totals = plan.Replay.Totals };
    }
}
