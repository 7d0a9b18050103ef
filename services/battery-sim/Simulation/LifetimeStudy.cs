using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.BatterySim.Simulation;

/// <summary>
/// Repeats a day's use, with parking in between, until the battery is worn out. Its memory is bounded.
/// </summary>
/// <param name="settings">When it ends, and how often the use starts.</param>
/// <param name="recharges">
/// The use is a bare load or trip, so a slow charge back to the starting SOC follows it.
/// </param>
internal sealed class LifetimeStudy(Lifetime settings, bool recharges)
{
    public const double YearS = 365.25 * 86_400;

    /// <summary>
    /// The default step under a steady load. The midpoint rule keeps its error far below ageing's own.
    /// </summary>
    public const double StepS = 30;

    private const double RechargeC = 0.25;
    private const int MaxRows = 20_000;

    /// <summary>A row for the start, and for the end of each day.</summary>
    public SeriesRecorder Days { get; } = new(MaxRows);

    /// <summary>The loads and trips that were played to their end.</summary>
    public long Trips { get; private set; }

    /// <summary>
    /// Why it ended: <see cref="Ending.Worn"/>, <see cref="Ending.Time"/>, or a limit that a trip met.
    /// </summary>
    public Ending Ending { get; private set; } = Ending.Time;

    public IEnumerable<Segment> Segments(Experiment run, Func<Experiment, IEnumerable<Segment>> use)
    {
        double endS = settings.MaxYears * YearS;
        Record(run.Now);
        while (run.Now.TimeS < endS - 1e-3 && Ending == Ending.Time)
        {
            double startS = run.Now.TimeS;
            foreach (Segment segment in Day(run, use, endS).TakeWhile(_ => Ending == Ending.Time))
            {
                yield return segment with { EndsAtHealth = settings.UntilHealth };
                bool tripFailed = segment.HasRows && run.Ending is Ending.Empty or Ending.MinVoltage or Ending.Power;
                Ending = tripFailed || run.Ending == Ending.Worn ? run.Ending : Ending;
                Trips += segment.HasRows && Ending == Ending.Time ? 1 : 0;
            }

            Record(run.Now);
            if (run.Now.TimeS < startS + 1 && Ending == Ending.Time && run.Now.TimeS < endS - 1e-3)
            {
                run.Failure = PointException.Failed(
                    "The use takes under a second, so the study would never end. Set lifetime.every_h.");
                yield break;
            }
        }
    }

    private IEnumerable<Segment> Day(Experiment run, Func<Experiment, IEnumerable<Segment>> use, double endS)
    {
        double startS = run.Now.TimeS;
        var recharge = new CcCv(RechargeC * run.Battery.CapacityAh, run.Battery.Start.Soc);
        foreach (Segment segment in use(run)
            .Concat(recharges ? recharge.Segments(run).Select(phase => phase with { PeriodS = StepS }) : []))
        {
            yield return segment;
        }

        // A use that overruns its day starts again on the next whole one.
        double everyS = 3600 * settings.EveryH;
        double nextS = everyS == 0
            ? 0
            : startS + everyS * Math.Max(Math.Ceiling((run.Now.TimeS - startS) / everyS - 1e-9), 1);
        if (Math.Min(nextS, endS) - run.Now.TimeS is > 1e-6 and var parkedS)
        {
            yield return new Segment { Name = "the parking", DurationS = parkedS, PeriodS = parkedS };
        }
    }

    private void Record(Reading now) =>
        Days.Add(new Sample(now.TimeS, now.CurrentA, now.VoltageV, now.Soc, now.TemperatureC, now.Health, 0));
}
