using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.Physics.Trips;

/// <summary>What went wrong on a trip, in the same words for every stage.</summary>
internal static class TripMessages
{
    /// <summary>A pack whose voltage gives out below this is called empty.</summary>
    private const double NearlyEmptySoc = 0.05;

    /// <summary>Less lost time than this is not worth a warning, nor is less of the reserve.</summary>
    private const double NoticeableS = 1, NoticeableSoc = 0.005;
    private const double NoticeableCabinOffS = 30;

    /// <summary>A controller that holds the pack at a limit may pass it by this much.</summary>
    private const double ToleranceK = 0.1;

    public static PointException Stranded(Trip trip)
    {
        PackReading pack = trip.Plant.Pack;
        bool isEmpty = RanEmpty(trip);
        string cause = isEmpty ? Cause(Bottleneck.Empty) : $"it lacks the power, as {Cause(trip.Bottleneck)}";
        return PointException.Infeasible(
            $"The vehicle stops after {trip.DistanceM / 1000:0.###} km of {trip.Cycle.DistanceM[^1] / 1000:0.###} km: "
            + $"{cause} (SOC {Math.Max(pack.LowestSoc, 0):0.###}, {pack.Celsius:0.#} °C, {pack.TimeS:0} s). "
            + WayOut(isEmpty ? Bottleneck.Empty : trip.Bottleneck));
    }

    /// <summary>Says whether a stranded trip ended for want of charge, and not of power.</summary>
    public static bool RanEmpty(Trip trip) => trip.Bottleneck == Bottleneck.Empty
        || (trip.Bottleneck == Bottleneck.Voltage && trip.Plant.Pack.LowestSoc < NearlyEmptySoc);

    public static PointException EndlessCharge(Trip trip)
    {
        PackReading pack = trip.Plant.Pack;
        string wayOut = trip.Model.Limits.Derating(pack.Celsius) < 1
            ? "The pack is beyond its limits of temperature, and derates."
            : "Lower target_soc, or give it more power.";
        return PointException.Infeasible(
            $"After a week of charging the battery has only an SOC of {pack.Soc:0.###}, at {pack.Celsius:0.#} °C. "
            + wayOut);
    }

    /// <summary>The warning for a trip that has fallen below the reserve of its route, if it has one.</summary>
    public static IEnumerable<string> Reserve(Trip trip, double? reserveSoc)
    {
        double lowestSoc = trip.LowestSoc.Min();
        if (lowestSoc < reserveSoc - NoticeableSoc)
        {
            yield return $"The SOC falls to {lowestSoc:0.###}, below the route's reserve of {reserveSoc:0.###}.";
        }
    }

    public static IEnumerable<string> Warnings(Trip trip) => Warnings(trip.Model.Limits, TripTotals.None.With(trip));

    public static IEnumerable<string> Warnings(PackLimits limits, TripTotals trips)
    {
        if (trips.SlowedS >= NoticeableS)
        {
            yield return $"The vehicle goes slower than the drive asks and loses {trips.SlowedS:0} s, as "
                + $"{Cause(trips.Bottleneck)}.";
        }

        if (trips.CabinOffS >= NoticeableCabinOffS)
        {
            yield return $"For want of power, the cabin has little or no heating or cooling for "
                + $"{trips.CabinOffS:0} s.";
        }

        if (trips.HottestC > limits.HottestC + ToleranceK)
        {
            yield return $"The pack reaches {trips.HottestC:0.#} °C, above its limit of {limits.HottestC:0.#} °C, "
                + "and derates.";
        }

        if (trips.ColdestC < limits.ColdestC - ToleranceK)
        {
            yield return $"The pack is as cold as {trips.ColdestC:0.#} °C, below its limit of "
                + $"{limits.ColdestC:0.#} °C, and derates.";
        }
    }

    private static string Cause(Bottleneck bottleneck) => bottleneck switch
    {
        Bottleneck.Current => "the battery's current is at its limit",
        Bottleneck.Voltage => "the battery's voltage is at its lower limit",
        Bottleneck.Resistance => "the battery's resistance is too high",
        Bottleneck.Empty => "the battery is empty",
        Bottleneck.Heat => "the pack is too hot",
        Bottleneck.Cold => "the pack is too cold",
        _ => "the motor is at its limit",
    };

    private static string WayOut(Bottleneck bottleneck) => bottleneck switch
    {
        Bottleneck.Empty => "Start with more charge, or charge on the way.",
        Bottleneck.Voltage or Bottleneck.Resistance => "Start with more charge or a warmer pack, or charge on the way.",
        Bottleneck.Heat or Bottleneck.Cold => "Check initial_temperature_c and the limits under vehicle.thermal.",
        Bottleneck.Current => "Check vehicle.max_discharge_c and the size of the pack.",
        _ => "Check the slope, and the vehicle's mass, power and torque.",
    };
}
