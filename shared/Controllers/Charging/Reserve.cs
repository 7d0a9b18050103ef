using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Trips;

namespace BatteryPlatform.Controllers.Charging;

/// <summary>How far the legs of a trip fall short of a reserve.</summary>
internal static class Reserve
{
    /// <summary>A vehicle that was stranded gets this much more than the rest of its leg takes.</summary>
    private const double StrandedSoc = 0.01;

    /// <summary>
    /// The state of charge that a leg lacked. It is negative where some was left, and NaN if the leg was not reached.
    /// </summary>
    public static double Lack(Trip trip, int leg, double reserveSoc)
    {
        if (leg >= trip.LowestSoc.Count)
        {
            return double.NaN;
        }

        double lack = reserveSoc - trip.LowestSoc[leg];
        bool endedHere = trip.IsStranded && leg == trip.Leg;
        return endedHere ? Math.Max(lack, 0) + RestOfLeg(trip) + StrandedSoc : lack;
    }

    /// <summary>The most state of charge that the way from where a trip ended to its next stop takes.</summary>
    private static double RestOfLeg(Trip trip)
    {
        DriveCycle cycle = trip.Cycle;
        double[] loadW = cycle.LoadW(trip.Model.Road);
        int end = trip.Stops.ElementAtOrDefault(trip.Leg)?.Row ?? cycle.LastRow;
        double takenJ = 0;
        double mostJ = 0;
        for (int row = RunningIntegral.Before(cycle.TimeS, trip.CycleS); row < end; row++)
        {
            takenJ += (loadW[row] + trip.Model.Road.ClimateW) * cycle.Seconds(row);
            mostJ = Math.Max(mostJ, takenJ);
        }

        double nominalV = trip.Model.Battery.Series * trip.Model.Battery.Cell.NominalVoltageV;
        return mostJ / (trip.Plant.Pack.Coulombs * nominalV);
    }
}
