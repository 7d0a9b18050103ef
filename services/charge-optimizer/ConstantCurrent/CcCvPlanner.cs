using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.ChargeOptimizer.ConstantCurrent;

/// <summary>Chooses how much to charge at each stop, and where to switch to constant voltage.</summary>
internal sealed class CcCvPlanner(Scenario scenario, Battery battery, Table? drive, CancellationToken cancel)
{
    private const int MaxRounds = 8;
    private const int SearchPoints = 32;
    private const int SearchRounds = 3;

    public CcCvTrip Plan(Stop[] stops)
    {
        ChargeSettings settings = scenario.Charge!;
        CcCvTrip trip = Run(stops, settings.SetPointSoc);
        for (int round = 0; round < MaxRounds && drive is not null && settings.TargetSoc is null; round++)
        {
            Stop[] raised = [.. stops.Select((stop, index) =>
                stop.Raised(trip.Sessions[index].End.Soc, trip.LowestSocAfter(index)))];
            if (raised.SequenceEqual(stops))
            {
                break;
            }

            trip = Run(stops = raised, settings.SetPointSoc);
        }

        return settings.FindSetPoint && stops.Length > 0 ? FastestSetPoint(stops) : trip;
    }

    private CcCvTrip Run(Stop[] stops, double? setPointSoc)
    {
        var trip = new CcCvTrip(scenario, battery, drive, stops, setPointSoc);
        Simulator.Run(trip.Experiment, cancel);
        return trip;
    }

    /// <summary>
    /// A grid that closes in on its best point, since time need be neither smooth nor unimodal in the set point.
    /// </summary>
    private CcCvTrip FastestSetPoint(Stop[] stops)
    {
        (double low, double high) = (drive is null ? battery.Start.Soc : 0, stops.Max(stop => stop.TargetSoc));
        CcCvTrip? best = null;
        for (int round = 0; round < SearchRounds; round++)
        {
            double step = (high - low) / (SearchPoints - 1);
            CcCvTrip[] trips = [.. Enumerable.Range(0, SearchPoints)
                .Select(point => new CcCvTrip(scenario, battery, drive, stops, high - point * step))];
            Simulator.Run([.. trips.Select(trip => trip.Experiment)], cancel);

            // Of set points that are equally fast, the earliest is the gentlest.
            best = trips.Append(best).OfType<CcCvTrip>()
                .Where(trip => trip.Experiment.Failure is null
                    && trip.Sessions.Zip(stops)
                    .All(pair => pair.First.End.Soc >= pair.Second.TargetSoc - Stop.SocTolerance))
                .MinBy(trip => (Math.Round(trip.ChargingS, 3), trip.SetPointSoc))
                ?? throw PointException.Infeasible(
                    "No set point reaches the target before the current falls to the cut-off. Lower "
                    + "target_soc or cutoff_a.");
            (low, high) =
                (Math.Max(low, best.SetPointSoc!.Value - step), Math.Min(high, best.SetPointSoc.Value + step));
        }

        return best!;
    }
}
