using BatteryPlatform.Controllers.Charging;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Trips;
using BatteryPlatform.RoutePlanner.Plans;

namespace BatteryPlatform.RoutePlanner.Driven;

/// <summary>A plan on a map as the vehicle drives it: the same trip that the later stages run.</summary>
internal sealed class DrivenReplay : IReplay
{
    private const int UsualStopSteps = 1800;

    private readonly Itinerary _plan;
    private readonly PlannedDrive _drive;
    private readonly List<double> _timeS;
    private readonly List<double> _distanceM;
    private readonly List<double> _soc;

    public DrivenReplay(
        Itinerary plan, PlannedDrive drive, Strategy strategy, double[] targetSoc, CancellationToken cancel)
    {
        _plan = plan;
        _drive = drive;
        int likelySteps = drive.Cycle.TimeS.Length + UsualStopSteps * plan.Stops.Length;
        _timeS = new List<double>(likelySteps);
        _distanceM = new List<double>(likelySteps);
        _soc = new List<double>(likelySteps);
        Stop[] stops = [.. plan.Stops.Select((stop, index) => new Stop(
            drive.StopRows[index],
            stop.Station.ChargerKw,
            Math.Min(targetSoc[index], strategy.HighestSoc),
            plan.ReserveSoc,
            stop.Station.IdleS))];
        Trip = new Trip(strategy.Model, drive.Cycle, stops, strategy.NewController(cancel)) { OnRow = Note };
        Experiment run = Simulator.Run(Trip.Alone(), cancel);
        Lack = [.. Enumerable.Range(0, Trip.LowestSoc.Count).Select(LackOn)];
        Totals = TotalsOf(run);
    }

    public Trip Trip { get; }

    public IReadOnlyList<double> Lack { get; }

    public Totals Totals { get; }

    public double[] Soc => Schedule.Soc;

    /// <summary>The times and the states of charge of this trip along the plan's path.</summary>
    public Schedule Schedule => field ??= MakeSchedule();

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
                step = _timeS.BinarySearch(session.EndS) is >= 0 and var found ? found : step;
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
            return (_timeS[^1], _soc[^1]);
        }

        while (step + 2 < _timeS.Count && _distanceM[step + 1] < atM)
        {
            step++;
        }

        int next = Math.Min(step + 1, _timeS.Count - 1);
        double stepM = _distanceM[next] - _distanceM[step];
        double share = stepM > 0 ? Math.Clamp((atM - _distanceM[step]) / stepM, 0, 1) : 0;
        double timeS = double.Lerp(_timeS[step], _timeS[next], share) - _drive.EarlyS(atM);
        return (Math.Max(timeS, 0), double.Lerp(_soc[step], _soc[next], share));
    }

    private void Note(TripRow row)
    {
        _timeS.Add(row.TimeS);
        _distanceM.Add(row.DistanceM);
        _soc.Add(row.State.Soc);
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
