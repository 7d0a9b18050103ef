using BatteryPlatform.Controllers.Charging;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Trips;
using BatteryPlatform.Physics.Vehicles;
using BatteryPlatform.RoutePlanner.Plans;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Driven;

/// <summary>Says why a trip on a map has no plan.</summary>
internal static class NoPlan
{
    /// <param name="course">The trip.</param>
    /// <param name="strategy">The vehicle and its way of charging.</param>
    /// <param name="route">The route's settings.</param>
    /// <param name="nearestMiss">Of the plans that were driven, the one that came nearest.</param>
    /// <param name="hasChargers">The map has chargers, whether or not the vehicle takes charge there.</param>
    /// <param name="cancel">Ends a search.</param>
    public static PointException Explain(
        Course course, Strategy strategy, RouteSettings route, Itinerary? nearestMiss, bool hasChargers,
        CancellationToken cancel)
    {
        Journey journey = course.Journey;
        PlanningBattery battery = course.Pricing.Battery;
        PackLimits limits = strategy.Model.Limits;
        double startC = strategy.Model.Battery.Start.Celsius;
        if (limits.Derating(startC) == 0)
        {
            return PointException.Infeasible($"The pack starts at {startC:0.#} °C, so far beyond its limits of "
                + $"{limits.ColdestC:0.#} to {limits.HottestC:0.#} °C that it neither gives nor takes current.");
        }

        PointException reason;
        if (nearestMiss?.Replay is not DrivenReplay miss
            || (route.Algorithm == RouteAlgorithm.Milp && journey.Network.Sites.Count > 0))
        {
            reason = Planner.WhyNot(journey, route.Algorithm, battery.Soc, cancel);
        }
        else if (miss.Trip.IsStranded && miss.Trip.Plant.Pack.LowestSoc > nearestMiss.ReserveSoc)
        {
            reason = PointException.Infeasible(
                $"No plan was found that the vehicle can drive. {TripMessages.Stranded(miss.Trip).Message}");
        }
        else
        {
            double need = miss.Lack[0] > Itinerary.SocTolerance
                ? battery.Level(battery.Soc(journey.Start) + miss.Lack[0])
                : double.PositiveInfinity;
            reason = Planner.TooLittleCharge(journey, need, battery.Soc);
        }

        return hasChargers ? WithCharging(reason, journey, strategy.Settings) : reason;
    }

    private static PointException WithCharging(PointException reason, Journey journey, ChargeSettings charge)
    {
        (string Key, double? Value)[] limits =
        [
            ("target_soc", charge.TargetSoc), ("max_power_kw", charge.MaxPowerKw), ("voltage_v", charge.VoltageV),
            ("set_point_soc", charge.SetPointSoc), ("cutoff_a", charge.CutoffA), ("current_a", charge.CurrentA),
        ];
        string stated = string.Join(
            " and ", limits.Where(limit => limit.Value is not null).Select(limit => $"charge.{limit.Key}"));
        string message = journey.Network.Sites.Count == 0
            ? "The trip needs a stop, but the vehicle takes no charge at any charger of the map."
            : reason.Message;
        return new PointException(
            reason.Status, stated.Length == 0 ? message : $"{message} Charging is limited by {stated}.");
    }
}
