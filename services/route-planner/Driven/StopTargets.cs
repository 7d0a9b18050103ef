using BatteryPlatform.Controllers.Charging;
using BatteryPlatform.Physics.Trips;
using BatteryPlatform.Physics.Vehicles;
using BatteryPlatform.RoutePlanner.Plans;

namespace BatteryPlatform.RoutePlanner.Driven;

/// <summary>Drives a plan again and again, until each stop charges what the leg after it needs.</summary>
/// <param name="plan">The plan. Its stops get the targets that are found.</param>
/// <param name="drive">Its drive.</param>
/// <param name="cushionSoc">What the legs are to keep on top of the reserve, if they can.</param>
/// <param name="cancel">Ends the simulation.</param>
internal sealed class StopTargets(Itinerary plan, PlannedDrive drive, double cushionSoc, CancellationToken cancel)
{
    private const int SpareRounds = 4;

    /// <summary>A leg is to end within this band above what it must keep. A change aims at its middle.</summary>
    private const double BandSoc = 0.002;

    /// <summary>The MPC is offered the charge for warming the pack to this, if it would arrive colder.</summary>
    private const double WarmC = 30;

    private readonly double[] _targetSoc = [.. plan.Stops.Select(stop => stop.TargetSoc)];

    /// <summary>Drives the plan with the targets that it has.</summary>
    public DrivenReplay AsSearched(Strategy strategy)
    {
        if (strategy.Settings.TargetSoc is { } statedSoc)
        {
            Array.Fill(_targetSoc, statedSoc);
        }

        return Adopt(Run(strategy));
    }

    /// <summary>Raises the targets that are too low.</summary>
    public DrivenReplay Raised(Strategy strategy) =>
        IsFixed(strategy) ? AsSearched(strategy) : Adopt(Settled(strategy, new bool[_targetSoc.Length]));

    /// <summary>Also lowers those that are too high, and offers the MPC charge for preheating.</summary>
    /// <param name="strategy">The scenario's strategy.</param>
    /// <param name="searchFloor">The level that the search kept.</param>
    public DrivenReplay Fitted(Strategy strategy, double searchFloor) =>
        IsFixed(strategy) ? AsSearched(strategy) : Adopt(Adjusted(strategy, searchFloor));

    private bool IsFixed(Strategy strategy) => strategy.Settings.TargetSoc is not null || _targetSoc.Length == 0;

    private DrivenReplay Run(Strategy strategy) => new(plan, drive, strategy, _targetSoc, cancel);

    private DrivenReplay Adopt(DrivenReplay replay)
    {
        for (int stop = 0; stop < _targetSoc.Length; stop++)
        {
            plan.Stops[stop].TargetSoc = replay.Trip.Stops[stop].TargetSoc;
        }

        return replay;
    }

    private DrivenReplay Adjusted(Strategy strategy, double searchFloor)
    {
        bool[] mayFall =
            [.. Enumerable.Range(0, _targetSoc.Length).Select(stop => HasNothingToSpare(stop, searchFloor))];
        if (!strategy.IsMpc)
        {
            return Settled(strategy, mayFall);
        }

        // The MPC is slow to run, and spends on preheating whatever it has to spare. So the thermostat goes first.
        Settled(strategy.AsThermostat(), mayFall);
        Array.Fill(mayFall, false);
        DrivenReplay plain = Settled(strategy, mayFall);
        bool mayPreheat = plan.Course.Pricing.Objective == RouteObjective.Time && strategy.Settings.Preview;
        if (!mayPreheat || plain.Lack.Max() > Itinerary.SocTolerance || !AddPreheating(plain.Trip))
        {
            return plain;
        }

        DrivenReplay preheated = Run(strategy);
        bool pays = preheated.Lack.Max() <= Itinerary.SocTolerance
            && preheated.Totals.DurationS < plain.Totals.DurationS;
        return pays ? preheated : plain;
    }

    /// <summary>The search gave the stop only what the next leg takes. Any more that it gave has a reason.</summary>
    private bool HasNothingToSpare(int stop, double searchFloor)
    {
        double level = plan.Course.Pricing.Battery.Level(_targetSoc[stop]);
        return level - plan.Drop(stop + 1, level) < searchFloor + BandSoc;
    }

    private DrivenReplay Settled(Strategy strategy, bool[] mayFall)
    {
        DrivenReplay replay = Run(strategy);
        int rounds = _targetSoc.Length + SpareRounds;
        for (int round = 0; round < rounds; round++)
        {
            bool changed = false;
            for (int stop = 0; stop + 1 < replay.Lack.Count; stop++)
            {
                // A leg that failed for want of power must not be led there again, nor one in the last rounds.
                mayFall[stop] &= round < SpareRounds - 1 && !(replay.Trip.IsStranded && replay.Trip.Leg == stop + 1);
                changed |= Adjust(replay, stop, mayFall[stop], strategy.HighestSoc);
            }

            if (!changed)
            {
                break;
            }

            replay = Run(strategy);
        }

        return replay;
    }

    private bool Adjust(DrivenReplay replay, int stop, bool mayFall, double highestSoc)
    {
        Session session = replay.Trip.Sessions[stop];
        double lack = replay.Lack[stop + 1] + cushionSoc;
        bool isAtTop = session.End.Soc < Math.Min(_targetSoc[stop], highestSoc) - Stop.SocTolerance
            || session.End.Soc >= highestSoc - Stop.SocTolerance;
        bool rises = lack > 0 && !isAtTop;
        bool falls = lack < -BandSoc && mayFall && session.DurationS > 0;
        if (rises || falls)
        {
            _targetSoc[stop] = Math.Clamp(session.End.Soc + lack + BandSoc / 2, 0, highestSoc);
        }

        return rises || falls;
    }

    /// <summary>Gives each stop the charge with which the MPC could warm the pack before the next.</summary>
    /// <returns>False if no stop needs any.</returns>
    private bool AddPreheating(Trip trip)
    {
        const double NoticeableSoc = 0.005;
        HeatModel heat = trip.Model.Heat;
        MpcSettings mpc = trip.Model.Climate.Limits;
        double mostKj = heat.Most.BatteryHeatingKw * mpc.StepS * mpc.DrivingSteps;
        bool added = false;
        for (int stop = 1; stop < trip.Sessions.Count; stop++)
        {
            double lackingK = Math.Min(WarmC, mpc.MaxBatteryC) - trip.Sessions[stop].Start.BatteryC;
            double electricKj = Math.Min(lackingK * heat.BatteryKjK, mostKj) / heat.HeatingCop;
            double soc = electricKj / (3600 * plan.Course.Pricing.Battery.FullKwh);
            if (soc > NoticeableSoc)
            {
                _targetSoc[stop - 1] = Math.Min(_targetSoc[stop - 1] + soc, 1);
                added = true;
            }
        }

        return added;
    }
}
