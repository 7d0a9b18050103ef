using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.RoutePlanner.Plans;

namespace BatteryPlatform.RoutePlanner.Graphs;

/// <summary>
/// A plan on a graph, simulated with the full cell at each edge's power. It goes on below empty, so that a shortfall
/// can be measured.
/// </summary>
internal sealed class SteadyReplay : IReplay
{
    private const double Steps = 3000, LongestStepS = 10;
    private const int MaxTopUps = 6;

    private readonly Itinerary _plan;
    private readonly bool _meetsVoltageLimit;
    private Totals _totals;
    private double _boughtKwh;

    private SteadyReplay(Itinerary plan, Battery battery, CancellationToken cancel)
    {
        (_plan, Soc) = (plan, [battery.Start.Soc]);
        double stepS = Math.Clamp(Math.Floor(plan.Stretches.Sum(pieces => pieces.Sum(piece => piece.Seconds)) / Steps),
            1, LongestStepS);
        var run = new Experiment(battery, Segments) { MaxStepS = stepS, Recorder = new SeriesRecorder(int.MaxValue) };
        Simulator.Run([run], cancel);

        // A cell that cannot give the power counts as having run empty there.
        int rows = plan.Stretches.Sum(pieces => pieces.Count + 1);
        Soc.AddRange(Enumerable.Repeat(double.NaN, rows - Soc.Count));
        LowestSoc.AddRange(Enumerable.Repeat(Math.Min(run.Now.Soc, 0) - 0.01, plan.Stretches.Count - LowestSoc.Count));
        LeavingSoc.AddRange(new double[plan.Stops.Length - LeavingSoc.Count]);
        (_totals.DurationS, _totals.Wear) = (run.Now.TimeS, battery.Start.Health - run.Now.Health);
        Totals = plan.Close(_totals, _boughtKwh, plan.Course.Pricing.Battery.Level(run.Now.Soc));

        // A plan of no length runs no segment, and so has no extremes.
        Failure = run.Failure;
        _meetsVoltageLimit = run.Extremes != default
            && run.Extremes.MinVoltageV <= battery.Series * battery.Cell.MinVoltageV + 1e-6;
    }

    double[] IReplay.Soc => [.. Soc];

    public IReadOnlyList<double> Lack => [.. LowestSoc.Select(soc => _plan.ReserveSoc - soc)];

    public Totals Totals { get; }

    public IEnumerable<string> Warnings => _meetsVoltageLimit
        ? ["On the way the cell's voltage falls to its limit, so it may not give the power."]
        : [];

    /// <summary>Why the cell could not follow the plan to its end.</summary>
    public PointException? Failure { get; }

    private List<double> Soc { get; }

    /// <summary>For each stretch.</summary>
    private List<double> LowestSoc { get; } = [];

    /// <summary>For each stop.</summary>
    private List<double> LeavingSoc { get; } = [];

    /// <param name="plan">The plan.</param>
    /// <param name="battery">The battery as it starts.</param>
    /// <param name="topsUp">Charge more at a stop if the full cell would break the reserve after it.</param>
    /// <param name="cancel">Ends the simulation.</param>
    public static SteadyReplay Of(Itinerary plan, Battery battery, bool topsUp, CancellationToken cancel)
    {
        var replay = new SteadyReplay(plan, battery, cancel);
        for (int round = 0; topsUp && round < MaxTopUps && replay.TopUp(); round++)
        {
            replay = new SteadyReplay(plan, battery, cancel);
        }

        return replay;
    }

    private bool TopUp()
    {
        bool raised = false;
        for (int stop = 0; stop < _plan.Stops.Length; stop++)
        {
            double lacking = _plan.ReserveSoc - LowestSoc[stop + 1];
            double targetSoc = _plan.Stops[stop].TargetSoc;
            if (lacking > Itinerary.SocTolerance && targetSoc + lacking < 1)
            {
                _plan.Stops[stop].TargetSoc =
                    Math.Max(targetSoc, LeavingSoc[stop]) + lacking + 10 * Itinerary.SocTolerance;
                raised = true;
            }
        }

        return raised;
    }

    private IEnumerable<Segment> Segments(Experiment run)
    {
        PlanningBattery model = _plan.Course.Pricing.Battery;
        foreach ((int stretch, List<Piece> pieces) in _plan.Stretches.Index())
        {
            (List<double> times, List<double> watts, double fromS, int row) = ([0], [], run.Now.TimeS,
                run.Recorder!.Rows.Count);
            foreach (Piece piece in pieces)
            {
                times.Add(times[^1] + piece.Seconds);
                watts.Add(piece.PowerW);
                (_totals.DistanceM, _totals.Cost) = (_totals.DistanceM + piece.LengthM, _totals.Cost + piece.Fee);
            }

            if (times[^1] > 0)
            {
                // Lowering the current at the voltage limit would hide what the stretch takes.
                yield return PowerTimeline.Playing([.. times], [.. watts, 0]) with
                {
                    EndsWhenEmpty = false,
                    AtVoltageLimit = LimitAction.Report
                };
            }

            (IReadOnlyList<Sample> samples, double lowest) = (run.Recorder.Rows, double.PositiveInfinity);
            foreach (double timeS in times.Skip(1))
            {
                while (row + 1 < samples.Count && samples[row].TimeS < fromS + timeS - 1e-7)
                {
                    row++;
                }

                Soc.Add(timeS > 0 ? samples[row].Soc : Soc[^1]);
                lowest = timeS > 0 ? Math.Min(lowest, Soc[^1]) : lowest;
            }

            LowestSoc.Add(lowest);
            if (_plan.Stops.ElementAtOrDefault(stretch) is ({ } station, var targetSoc))
            {
                Segment[] idle = station.IdleS > 0 ? [new Segment { DurationS = station.IdleS }] : [];
                foreach (Segment phase in idle.Concat((station.Charge! with { TargetSoc = targetSoc }).Segments(run)))
                {
                    yield return phase with { PeriodS = run.MaxStepS };
                }

                double kwh = (model.Level(run.Now.Soc) - model.Level(Soc[^1])) * model.FullKwh;
                (_boughtKwh, _totals.Cost) = (_boughtKwh + kwh, _totals.Cost + kwh * station.PricePerKwh);
                Soc.Add(run.Now.Soc);
                LeavingSoc.Add(run.Now.Soc);
            }
        }
    }
}
