using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.ChargeOptimizer.ConstantCurrent;

/// <summary>
/// One charge, by the battery's state at its start, at the switch to constant voltage and at its end.
/// </summary>
internal sealed record Session(Reading Start, Reading Switch, Reading End, Ending Ending)
{
    public double DurationS => End.TimeS - Start.TimeS;

    public string StopReason =>
        Ending == Ending.Current ? "current" : End.Soc > 1 - 1e-9 || Ending == Ending.Full ? "full" : "target";
}

/// <summary>A drive with CC-CV at each of its stops, or a lone charge, simulated with the full cell.</summary>
internal sealed class CcCvTrip
{
    /// <summary>The step number of charging in the series. Leg n has the number n, from 0.</summary>
    private const int Charging = -1;

    private readonly Table? _drive;
    private readonly Stop[] _stops;
    private readonly Scenario _scenario;

    public CcCvTrip(Scenario scenario, Battery battery, Table? drive, Stop[] stops, double? setPointSoc)
    {
        (_scenario, _drive, _stops, SetPointSoc) = (scenario, drive, stops, setPointSoc);
        Experiment = new Experiment(battery, Segments) { Recorder = new SeriesRecorder(int.MaxValue) };
    }

    public Experiment Experiment { get; }

    public double? SetPointSoc { get; }

    public List<Session> Sessions { get; } = [];

    public double ChargingS => Sessions.Sum(session => session.DurationS);

    public IReadOnlyList<Sample> Rows => Experiment.Recorder!.Rows;

    /// <summary>The lowest state of charge between a stop and the next, or the goal.</summary>
    public double LowestSocAfter(int stop) =>
        Rows.Where(row => row.Step == stop + 1).Select(row => row.Soc).DefaultIfEmpty(1).Min();

    /// <summary>
    /// The whole timeline. A row's power is the mean up to the next row, so a replay moves the same energy.
    /// </summary>
    public Table Timeline()
    {
        // Where a segment ends and the next begins there are two rows, and the later one holds from then on.
        Sample[] rows =
            [.. Rows.Where((row, index) => index + 1 == Rows.Count || Rows[index + 1].TimeS > row.TimeS + 1e-9)];
        double[] Column(Func<Sample, double> pick) => [.. rows.Select(pick)];
        double MeanW(Sample row, int index) => index + 1 == rows.Length
            ? row.CurrentA * row.VoltageV
            : 3600 * (rows[index + 1].EnergyWh - row.EnergyWh) / (rows[index + 1].TimeS - row.TimeS);
        return new Table(
            (StageTables.TimeS, Column(row => row.TimeS)),
            (StageTables.PowerW, [.. rows.Select(MeanW)]),
            (StageTables.CurrentA, Column(row => row.CurrentA)),
            (StageTables.VoltageV, Column(row => row.VoltageV)),
            (StageTables.Soc, Column(row => row.Soc)),
            (StageTables.TemperatureC, Column(row => row.TemperatureC)));
    }

    private IEnumerable<Segment> Segments(Experiment run)
    {
        for (int leg = 0; leg <= _stops.Length; leg++)
        {
            if (_drive is not null)
            {
                yield return Leg(leg);
            }

            if (leg == _stops.Length)
            {
                break;
            }

            if (_stops[leg].OverheadS > 0)
            {
                yield return new Segment { DurationS = _stops[leg].OverheadS, Step = Charging };
            }

            (Reading start, Reading atSwitch) = (run.Now, run.Now);
            foreach (Segment phase in Charge(_stops[leg], run.Battery).Segments(run, reading => atSwitch = reading))
            {
                yield return phase with { Step = Charging };
            }

            Sessions.Add(new Session(start, atSwitch, run.Now, run.Ending));
        }
    }

    /// <summary>
    /// A leg goes on below empty, so that the caller can see how much more the stop before it must charge.
    /// </summary>
    private Segment Leg(int leg)
    {
        double[] times = _drive![StageTables.TimeS];
        int first = leg == 0 ? 0 : Array.BinarySearch(times, _stops[leg - 1].TimeS);
        int last = leg == _stops.Length ? times.Length - 1 : Array.BinarySearch(times, _stops[leg].TimeS);
        double[] watts = [.. _drive[StageTables.PowerW][first..last], 0];
        return Trip.Playing(times[first..(last + 1)], watts) with { EndsWhenEmpty = false, Step = leg };
    }

    private CcCv Charge(Stop stop, Battery battery)
    {
        ChargeSettings settings = _scenario.Charge!;
        return new CcCv(settings.CurrentA ?? (_scenario.Vehicle?.MaxChargeC ?? 1) * battery.CapacityAh, stop.TargetSoc)
        {
            MaxPower = PowerCurve.Of(PowerCurve.Flat(stop.ChargerKw), PowerCurve.Flat(settings.MaxPowerKw),
                _scenario.Vehicle?.ChargingCurveKw),
            CutoffA = settings.CutoffA,
            SetPointSoc = SetPointSoc,
            VoltageV = settings.VoltageV,
        };
    }
}
