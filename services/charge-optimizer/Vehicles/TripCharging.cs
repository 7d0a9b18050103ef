using BatteryPlatform.Controllers.Charging;
using BatteryPlatform.Controllers.Mpc;
using BatteryPlatform.Controllers.Optimisation;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Trips;

namespace BatteryPlatform.ChargeOptimizer.Vehicles;

/// <summary>A trip, with the run of its battery.</summary>
internal sealed record ChargedTrip(Trip Trip, Experiment Run)
{
    public RowList<TripRow> Rows => Trip.Rows!;

    public List<Solution> Solutions => Trip.Controller switch
    {
        MpcController mpc => mpc.Solutions,
        MpcPlayback playback => playback.Solutions,
        _ => [],
    };
}

/// <summary>
/// Runs a vehicle's trip under its strategy, with targets that keep the reserve, and with the fastest set point or a
/// cabin weight that keeps the budget.
/// </summary>
/// <param name="input">The vehicle, its drive and its stops.</param>
/// <param name="strategy">The strategy.</param>
/// <param name="planned">What the MPC decided when the planner drove this trip, if it did.</param>
/// <param name="cancel">Ends the simulation.</param>
internal sealed class TripCharging(TripInput input, Strategy strategy, MpcDecision[]? planned, CancellationToken cancel)
{
    private const int SpareRounds = 4, Halvings = 8;
    private const double LongestMpcChargeS = 3 * 86_400;
    private const double LeastCabinWeight = 1e-3, GreatestCabinWeight = 1e13;

    /// <summary>A target that is raised gets this much more than its leg lacked, so that once is enough.</summary>
    private const double SpareSoc = 5e-4;

    /// <summary>The rows of trips that run side by side are all in memory at once.</summary>
    private const int MostRowsInLanes = 20_000;

    private readonly ChargeSettings _settings = strategy.Settings;

    /// <summary>Says whether the first run is worth making beside those of other points.</summary>
    public bool SuitsLanes => (planned is not null || !strategy.IsMpc) && input.Cycle.LastRow <= MostRowsInLanes;

    /// <summary>The trip as it was planned, for the caller to run. It is mostly the only run that is needed.</summary>
    public ChargedTrip First()
    {
        Check();
        Stop[] stops = [.. input.Stops.Select(stop => WithTarget(stop, stop.TargetSoc))];
        return Prepare(stops, planned is null ? strategy.NewController(cancel) : new MpcPlayback(planned));
    }

    /// <param name="first">The trip from <see cref="First"/>, which has been run.</param>
    public ChargedTrip Finish(ChargedTrip first)
    {
        if (first.Trip.Controller is MpcPlayback { IsFaithful: false })
        {
            first = Run(first.Trip.Stops, strategy.NewController(cancel));
        }

        if (first.Run.Failure is { } failure)
        {
            throw failure;
        }

        ChargedTrip charged = KeepingReserve(first);
        if (charged.Trip.IsStranded)
        {
            throw TripMessages.Stranded(charged.Trip);
        }

        IReadOnlyList<Stop> stops = charged.Trip.Stops;
        if (_settings.FindSetPoint && !strategy.IsMpc && stops.Count > 0)
        {
            charged = Run(stops, SwitchingAt(FastestSetPoint(stops)));
        }
        else if (_settings.BudgetS is { } budgetS && charged.Trip.ChargingS > budgetS)
        {
            charged = WithinBudget(stops, budgetS);
        }

        return charged.Trip.IsStranded ? throw TripMessages.Stranded(charged.Trip) : charged;
    }

    private void Check()
    {
        if (input.Stops.Length > 0 && _settings.TargetSoc > strategy.HighestSoc)
        {
            throw PointException.Infeasible($"charge.target_soc is {_settings.TargetSoc}, but under the cell's voltage "
                + $"limit the current dies away at {strategy.HighestSoc}.");
        }

        if (input.Stops is [{ ChargerKw: null } stop] && input.Model.PowerAt(null) is { } power)
        {
            double drawW = input.Model.Vehicle.AuxiliaryW;
            double longestS = strategy.IsMpc ? LongestMpcChargeS : Trip.LongestChargeS;
            Battery battery = input.Model.Battery;
            double neededJ = 3600 * (stop.TargetSoc - battery.Start.Soc) * battery.Start.Health * battery.CapacityAh
                * battery.Series * battery.Cell.NominalVoltageV;
            if (power.PeakW <= drawW || neededJ > (power.PeakW - drawW) * longestS)
            {
                throw PointException.Infeasible($"The charger gives {power.PeakW / 1000:0.###} kW, and the vehicle's "
                    + $"auxiliaries take {drawW / 1000:0.###} kW. What is left would take days.");
            }
        }
    }

    /// <summary>A route is planned for a drive with average luck. A target rises by what this drive lacks.</summary>
    private ChargedTrip KeepingReserve(ChargedTrip charged)
    {
        Stop[] stops = [.. charged.Trip.Stops];
        bool mayRaise = input.ReserveSoc is not null && _settings.TargetSoc is null;
        for (int round = 0; mayRaise && round < stops.Length + SpareRounds; round++)
        {
            Stop[] raised = [.. stops.Select((stop, index) => Raised(charged.Trip, index))];
            if (raised.SequenceEqual(stops))
            {
                break;
            }

            stops = raised;
            charged = Run(stops, strategy.NewController(cancel));
        }

        return charged;
    }

    private Stop Raised(Trip trip, int index)
    {
        Stop stop = trip.Stops[index];
        double lack = Reserve.Lack(trip, index + 1, stop.ReserveSoc);
        if (!(lack > Stop.SocTolerance))
        {
            return stop;
        }

        // A charge that ended at the cut-off would end there again.
        double leavingSoc = trip.Sessions[index].End.Soc;
        return leavingSoc < stop.TargetSoc - Stop.SocTolerance ? stop : WithTarget(stop, leavingSoc + lack + SpareSoc);
    }

    private Stop WithTarget(Stop stop, double soc) => stop with { TargetSoc = Math.Min(soc, strategy.HighestSoc) };

    private ChargedTrip Prepare(IReadOnlyList<Stop> stops, ITripController controller)
    {
        var trip = new Trip(input.Model, input.Cycle, stops, controller) { Rows = new() };
        return new ChargedTrip(trip, trip.Alone(new SeriesRecorder(int.MaxValue)));
    }

    private ChargedTrip Run(IReadOnlyList<Stop> stops, ITripController controller)
    {
        ChargedTrip charged = Prepare(stops, controller);
        Simulator.Run(charged.Run, cancel);
        return charged;
    }

    private CcCvController SwitchingAt(double soc) => new(input.Model, _settings) { SetPointSoc = soc };

    private double FastestSetPoint(IReadOnlyList<Stop> stops)
    {
        SetPointTrial Trial(double soc)
        {
            var trip = new Trip(input.Model, input.Cycle, stops, SwitchingAt(soc));
            bool Reached() => !trip.IsStranded && trip.Sessions.Zip(stops)
                .All(pair => pair.First.End.Soc >= pair.Second.TargetSoc - Stop.SocTolerance);
            return new SetPointTrial(trip.Alone(), () => Reached() ? trip.ChargingS : null);
        }

        double lowest = input.Cycle.LastRow == 0 ? input.Model.Battery.Start.Soc : 0;
        return SetPointSearch.Fastest(lowest, stops.Max(stop => stop.TargetSoc), Trial, cancel);
    }

    /// <summary>The cabin gives way as little as it must. The battery's limits do not give way.</summary>
    private ChargedTrip WithinBudget(IReadOnlyList<Stop> stops, double budgetS)
    {
        ChargedTrip RunAt(double cabinWeight) => Run(
            stops, new MpcController(input.Model, strategy.Pack, _settings, cancel) { MostCabinWeight = cabinWeight });

        double low = LeastCabinWeight;
        double high = GreatestCabinWeight;
        ChargedTrip best = RunAt(low);
        if (best.Trip.ChargingS > budgetS)
        {
            throw PointException.Infeasible($"charge.budget_s is {budgetS}, but within the battery's limits the "
                + $"shortest possible charge takes {Math.Ceiling(best.Trip.ChargingS)} s.");
        }

        for (int halving = 0; halving < Halvings; halving++)
        {
            double middle = Math.Sqrt(low * high);
            ChargedTrip tried = RunAt(middle);
            if (tried.Trip.ChargingS <= budgetS)
            {
                low = middle;
                best = tried;
            }
            else
            {
                high = middle;
            }
        }

        return best;
    }
}
