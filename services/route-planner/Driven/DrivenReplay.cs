using BatteryPlatform.Controllers.Charging;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Trips;
using BatteryPlatform.RoutePlanner.Plans;

namespace BatteryPlatform.RoutePlanner.Driven;

/// <summary>A plan on a map as the vehicle drives it: the same trip that the later stages run.</summary>
internal sealed class DrivenReplay : IReplay
{
    private readonly Itinerary _plan;
    private readonly PlannedDrive _drive;
    private readonly List<double> _timeS = [];
    private readonly List<double> _distanceM = [];
    private readonly List<double> _soc = [];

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
        Trip = new Trip(strategy.Model, drive.Cycle, stops, strategy.NewController(cancel)) { OnRow = Note };
        Experiment run = Simulator.Run(Trip.Alone(), cancel);
        Lack = [.. Enumerable.Range(0, Trip.LowestSoc.Count).Select(LackOn)];
        Totals = TotalsOf(run);
    }

    public Trip Trip { get; }

    public IReadOnlyList<double> Lack { get; }

    public Totals Totals { get; }

    public IReadOnlyList<double> Soc => field ??= [.. Rows().Select(row => row.Soc)];

    public IEnumerable<string> Warnings =>
        Trip.IsStranded ? [TripMessages.Stranded(Trip).Message] : TripMessages.Warnings(Trip);

    /// <summary>The plan's rows, with the times and the states of charge of this trip.</summary>
    public List<Itinerary.Row> Rows()
    {
        List<Itinerary.Row> rows = _plan.Forecast().Rows;
        int leg = 0;
        int step = 0;
        for (int index = 0; index < rows.Count; index++)
        {
            Itinerary.Row row = rows[index];
            (double timeS, double soc) = (double.NaN, double.NaN);
            if (row.Station is not null && leg < Trip.Sessions.Count)
            {
                Session session = Trip.Sessions[leg];
                double delayS = _drive.EarlyS(row.DistanceM);
                double arrivalS = session.StartS - row.Station.IdleS - delayS;
                rows[index - 1] = rows[index - 1] with { TimeS = arrivalS, Soc = session.Start.Soc };
                row = row with { Piece = row.Piece with { Seconds = session.DurationS + row.Station.IdleS } };
                (timeS, soc) = (session.EndS - delayS, session.End.Soc);
                step = _timeS.BinarySearch(session.EndS) is >= 0 and var found ? found : step;
            }
            else if (leg <= Trip.Leg && (!Trip.IsStranded || row.DistanceM <= Trip.DistanceM))
            {
                (timeS, soc) = Passing(row.DistanceM, ref step, isLast: index + 1 == rows.Count);
            }

            leg += row.Station is null ? 0 : 1;
            rows[index] = row with { TimeS = timeS, Soc = soc };
        }

        return rows;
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
        bool startsThere = leg == 0 && _plan.Stretches[0].Sum(piece => piece.LengthM) == 0;
        return startsThere ? double.NegativeInfinity : Reserve.Lack(Trip, leg, _plan.ReserveSoc);
    }

    private Totals TotalsOf(Experiment run)
    {
        PlanningBattery model = _plan.Course.Pricing.Battery;
        double storedKwh = model.FullKwh
            * Trip.Sessions.Sum(session => model.Level(session.End.Soc) - model.Level(session.Start.Soc));
        var totals = new Totals
        {
            DistanceM = _drive.LengthM,
            DurationS = run.Now.TimeS,
            Cost = Trip.Sessions.Zip(_plan.Stops, (session, stop) => session.BoughtWh / 1000 * stop.Station.PricePerKwh)
                .Sum(),
            Wear = run.Battery.Start.Health - run.Now.Health,
        };
        return _plan.Close(totals, storedKwh, model.Level(run.Now.Soc));
    }
}
