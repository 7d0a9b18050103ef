using BatteryPlatform.Controllers.Charging;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Trips;
using BatteryPlatform.RoutePlanner.Plans;

namespace BatteryPlatform.RoutePlanner.Driven;

/// <summary>A plan on a map as the vehicle drives it: the same trip that the later stages run.</summary>
internal sealed class DrivenReplay : IReplay
{
    private readonly Itinerary _plan;
    private readonly PlannedDrive _drive;
    private readonly RowList<TripRow> _steps = new();

    public DrivenReplay(
        Itinerary plan, PlannedDrive drive, Strategy strategy, double[] targetSoc, CancellationToken cancel)
    {
        _plan = plan;
        _drive = drive;
        Stop[] stops = [.. plan.Stops.Select((stop, index) => new Stop(
            drive.StopRows[index],
            stop.Station.ChargerKw,
            Math.Min(targetSoc[index], strategy.HighestSoc),
            plan.ReserveSoc,
            stop.Station.IdleS))];
        Trip = new Trip(strategy.Model, drive.Cycle, stops, strategy.NewController(cancel)) { Rows = _steps };
        Experiment run = Simulator.Run(Trip.Alone(), cancel);
        Lack = [.. Enumerable.Range(0, Trip.LowestSoc.Count).Select(LackOn)];
        Totals = TotalsOf(run);
        Schedule = MakeSchedule();
        _steps.Release();
    }

    public Trip Trip { get; }

    public IReadOnlyList<double> Lack { get; }

    public Totals Totals { get; }

    public double[] Soc => Schedule.Soc;

    /// <summary>The times and the states of charge of this trip along the plan's path.</summary>
    public Schedule Schedule { get; }

    public IEnumerable<string> Warnings =>
        Trip.IsStranded ? [TripMessages.Stranded(Trip).Message] : TripMessages.Warnings(Trip);

    private Schedule MakeSchedule()
    {
        PlanPath path = _plan.Path;
        double[] timeS = new double[path.Rows];
        double[] soc = new double[path.Rows];

        // A stop that was never reached keeps the time that the search gave it.
        bool madeAllStops = Trip.Sessions.Count == _plan.Stops.Length;
        double[] chargingS = madeAllStops ? new double[_plan.Stops.Length] : _plan.Forecast().ChargingS;
        int leg = 0;
        int step = 0;
        for (int row = 0; row < path.Rows; row++)
        {
            double atM = path.DistanceM[row];
            bool isStop = leg < path.StopRows.Length && row == path.StopRows[leg];
            if (isStop && leg < Trip.Sessions.Count)
            {
                Session session = Trip.Sessions[leg];
                double earlyS = _drive.EarlyS(atM);
                timeS[row - 1] = session.StartS - _plan.Stops[leg].Station.IdleS - earlyS;
                soc[row - 1] = session.Start.Soc;
                timeS[row] = session.EndS - earlyS;
                soc[row] = session.End.Soc;
                chargingS[leg] = session.DurationS;
                step = StepAt(session.EndS, step);
            }
            else if (leg <= Trip.Leg && (!Trip.IsStranded || atM <= Trip.DistanceM))
            {
                (timeS[row], soc[row]) = Passing(atM, ref step, isLast: row + 1 == path.Rows);
            }
            else
            {
                timeS[row] = double.NaN;
                soc[row] = double.NaN;
            }

            leg += isStop ? 1 : 0;
        }

        return new Schedule(timeS, soc, chargingS, Totals);
    }

    /// <summary>When the vehicle first passes a place, from a step on.</summary>
    private (double TimeS, double Soc) Passing(double atM, ref int step, bool isLast)
    {
        if (isLast)
        {
            return (_steps[^1].TimeS, _steps[^1].State.Soc);
        }

        while (step + 2 < _steps.Count && _steps[step + 1].DistanceM < atM)
        {
            step++;
        }

        ref readonly TripRow from = ref _steps[step];
        ref readonly TripRow to = ref _steps[Math.Min(step + 1, _steps.Count - 1)];
        double stepM = to.DistanceM - from.DistanceM;
        double share = stepM > 0 ? Math.Clamp((atM - from.DistanceM) / stepM, 0, 1) : 0;
        double timeS = double.Lerp(from.TimeS, to.TimeS, share) - _drive.EarlyS(atM);
        return (Math.Max(timeS, 0), double.Lerp(from.State.Soc, to.State.Soc, share));
    }

    /// <summary>The first step, from one on, that begins at a time or after it.</summary>
    private int StepAt(double timeS, int step)
    {
        while (step + 1 < _steps.Count && _steps[step].TimeS < timeS)
        {
            step++;
        }

        return step;
    }

    /// <summary>A trip that starts at its first charger may start below the reserve.</summary>
    private double LackOn(int leg)
    {
        PlanPath path = _plan.Path;
        bool startsThere = leg == 0 && path.DistanceM[path.StopRows.FirstOrDefault(path.Rows - 1)] == 0;
        return startsThere ? double.NegativeInfinity : Reserve.Lack(Trip, leg, _plan.ReserveSoc);
    }

    private Totals TotalsOf(Experiment run)
    {
        PlanningBattery model = _plan.Course.Pricing.Battery;
        double storedKwh = model.FullKwh
            * Trip.Sessions.Sum(session => model.Level(session.End.Soc) - model.Level(session.Start.Soc));
        var totals = new Totals
        {
            DistanceM = _plan.Path.DistanceM[^1],
            DurationS = run.Now.TimeS,
            Cost = Trip.Sessions.Zip(_plan.Stops, (session, stop) => session.BoughtWh / 1000 * stop.Station.PricePerKwh)
                .Sum(),
            Wear = run.Battery.Start.Health - run.Now.Health,
        };
        return _plan.Close(totals, storedKwh, model.Level(run.Now.Soc));
    }
}
