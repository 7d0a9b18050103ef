using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Formats.Protocols;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.BatterySim.Simulation;

/// <summary>
/// What one point does to its battery: a load, a protocol or the trip before it, once or for a lifetime.
/// </summary>
internal sealed class Usage
{
    /// <summary>A rest of more than this many seconds gets this many rows, unless a period is given.</summary>
    private const double RestRows = 3600;
    private const int MaxStepRows = 100_000;

    private readonly SimulateSettings _settings;
    private readonly Segment? _trip;
    private readonly Dictionary<string, Load>? _cycles;
    private int _steps;

    public Usage(StagePoint point, SharedInputs inputs)
    {
        _settings = point.Scenario.Simulate!;
        Played = _settings.Load is { } file ? inputs.Load(point, file) : null;
        _cycles = _settings.Cycles?.DistinctBy(cycle => cycle.Key, StringComparer.OrdinalIgnoreCase).ToDictionary(
            cycle => cycle.Key,
            cycle => inputs.Load(point, cycle.Value).Load with { TemperatureC = null },
            StringComparer.OrdinalIgnoreCase);
        if ((point.Upstream("charge") ?? point.Upstream("drive"))?.Series is Table timeline)
        {
            _trip = Trip.Playing(timeline[StageTables.TimeS], timeline[StageTables.PowerW]);
            _trip = _trip with
            {
                AtVoltageLimit = _settings.AtVoltageLimit ?? _trip.AtVoltageLimit,
                Load = _trip.Load! with
                {
                    TemperatureC = timeline.Find(StageTables.BatteryCoolingW) is null
                    ? null
                    : timeline[StageTables.TemperatureC]
                },
            };
        }

        Battery battery = inputs.Battery(point.Scenario,
            followsTemperature: (Played?.Load ?? _trip?.Load)?.TemperatureC is not null);
        Life = _settings.Lifetime is { } lifetime
            ? new LifetimeStudy(lifetime, recharges: _settings.Protocol is null)
            : null;
        StepEnds = point.KeepsOutputs && _settings.Protocol is not null && Life is null ? [] : null;

        // The linear model is defined leg by leg: it keeps the voltage of a leg's start, as the planners that use it
        // do.
        bool byLegs = battery.Cell.Spec.Model == CellModelKind.Linear && _settings.MaxStepS is null;
        Experiment = new Experiment(battery, run => Life?.Segments(run, Once) ?? Once(run))
        {
            Integrator = byLegs && _settings.Integrator == Integrator.Exact ? Integrator.Euler : _settings.Integrator,
            MaxStepS =
                _settings.MaxStepS ?? (byLegs ? double.PositiveInfinity : Life is null ? 1 : LifetimeStudy.StepS),
            Recorder = point.KeepsOutputs && Life is null ? new SeriesRecorder() : null,
        };
    }

    public Experiment Experiment { get; }

    public PlayedLog? Played { get; }

    public LifetimeStudy? Life { get; }

    public bool IsTrip => Played is null && _settings.Protocol is null;

    /// <summary>The battery at the end of each step of a protocol, if that is wanted.</summary>
    public List<(string Step, Reading End, Ending Ending)>? StepEnds { get; }

    /// <summary>The first step that the battery's own limits ended before its time or conditions did.</summary>
    public (string Step, Ending Ending)? CutShort { get; private set; }

    private IEnumerable<Segment> Once(Experiment run)
    {
        if (_settings.Protocol is { } protocol)
        {
            return Steps(run, protocol);
        }

        LimitAction atLimit = _settings.AtVoltageLimit ?? LimitAction.Report;
        Segment whole = Played is null
            ? _trip!
            : new Segment
            {
                Load = Played.Load,
                AtVoltageLimit = atLimit,
                EndsWhenEmpty = atLimit == LimitAction.Stop || Life is not null,
            };
        return [_settings.LoadScale == 1 ? whole : whole with { LoadScale = _settings.LoadScale }];
    }

    private static IEnumerable<Step> Unroll(IReadOnlyList<ProtocolEntry> entries) =>
        entries.SelectMany(entry => entry.Steps is null
        ? Enumerable.Repeat(StepParser.Parse(entry.Step!), entry.Repeat)
        : Enumerable.Range(0, entry.Repeat).SelectMany(_ => Unroll(entry.Steps)));

    private IEnumerable<Segment> Steps(Experiment run, IReadOnlyList<ProtocolEntry> protocol)
    {
        foreach (Step step in Unroll(protocol))
        {
            yield return SegmentOf(step, run);
            CutShort ??= run.Ending is >= Ending.MinVoltage and <= Ending.Full ? (step.Text, run.Ending) : null;
            if (StepEnds?.Count < MaxStepRows)
            {
                StepEnds.Add((step.Text, run.Now, run.Ending));
            }
        }
    }

    private Segment SegmentOf(Step step, Experiment run)
    {
        Segment segment = step.ToSegment(run.Battery, _settings.AtVoltageLimit ?? LimitAction.Stop) with
        {
            Step = ++_steps,
            PeriodS = step.PeriodS ?? _settings.PeriodS ?? DefaultPeriodS(step, run),
        };
        if (step.Cycle is null)
        {
            return segment;
        }

        // A cycle may begin by charging a full battery, which then takes no charge and goes on, as a vehicle's would.
        segment = segment with { LoadScale = _settings.LoadScale, EndsWhenFull = false, RefusesOvercharge = true };
        return _cycles?.GetValueOrDefault(step.Cycle) is { } load
            ? segment with { Load = load }
            : segment with
            {
                Load = _trip!.Load,
                AtVoltageLimit = step.Clips ? LimitAction.Clip : _trip.AtVoltageLimit,
            };
    }

    private double DefaultPeriodS(Step step, Experiment run) =>
        step.DurationS is { } seconds && (double.IsInfinity(run.MaxStepS) || Life is not null) ? seconds
        : Math.Max(
            double.IsInfinity(run.MaxStepS) ? 1 : Math.Max(run.MaxStepS, 1),
            step.IsRest ? Math.Ceiling((step.DurationS ?? 0) / RestRows) : 0);
}
