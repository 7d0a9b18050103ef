using BatteryPlatform.BatterySim.Trips;
using BatteryPlatform.Controllers.Charging;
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

    /// <summary>The power of the stages before, where no vehicle answers to it.</summary>
    private readonly Segment? _timeline;
    private readonly Segment[]? _playing;
    private readonly Dictionary<string, Load>? _cycles;
    private int _steps;

    public Usage(StagePoint point, SharedInputs inputs)
    {
        _settings = point.Scenario.Simulate!;
        Played = _settings.Load is { } file ? inputs.Load(point, file) : null;
        _playing = Played is null ? null : inputs.Playing(Played.Load, _settings);
        _cycles = _settings.Cycles is { } cycles ? inputs.Cycles(point, cycles) : null;
        Battery battery = inputs.Battery(point.Scenario, followsTemperature: Played?.Load.TemperatureC is not null);
        StageOutputs? drive = point.Upstream("drive");
        StageOutputs? charge = point.Upstream("charge");
        if ((charge ?? drive)?.Series is Table timeline && (_settings.Protocol is null || RunsTrip(_settings.Protocol)))
        {
            // A scaled trip is no longer what this vehicle would draw, so it is played as a load.
            if (point.Scenario.Vehicle is null || _settings.LoadScale != 1)
            {
                _timeline = PowerTimeline.Playing(timeline[StageTables.TimeS], timeline[StageTables.PowerW]) with
                {
                    AtVoltageLimit = _settings.AtVoltageLimit ?? LimitAction.Clip,
                };
            }
            else
            {
                bool keepsRows = point.KeepsOutputs && _settings is { Protocol: null, Lifetime: null };
                Vehicle = new TripPlayer(TripInput.Of(point.Scenario, battery, drive), charge, keepsRows);
                battery = Vehicle.Input.Model.Battery;
            }
        }

        Life = _settings.Lifetime is { } lifetime
            ? new LifetimeStudy(lifetime, recharges: _settings.Protocol is null)
            : null;
        StepEnds = point.KeepsOutputs && _settings.Protocol is not null && Life is null ? [] : null;

        // The linear model is defined leg by leg: it keeps the voltage of a leg's start, as the planners that use it
        // do.
        bool byLegs = battery.Cell.Spec.Model == CellModelKind.Linear && _settings.MaxStepS is null;
        Experiment = new Experiment(battery, Duty)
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

    /// <summary>The vehicle, if the battery is in one that makes a trip.</summary>
    public TripPlayer? Vehicle { get; }

    /// <summary>It is the trip or charge of the stages before, once.</summary>
    public bool IsOneTrip => Played is null && _settings.Protocol is null && Life is null;

    public bool PlaysTimeline => _timeline is not null;

    /// <summary>The battery at the end of each step of a protocol, if that is wanted.</summary>
    public List<(string Step, Reading End, Ending Ending)>? StepEnds { get; }

    /// <summary>The first step that the battery's own limits ended before its time or conditions did.</summary>
    public (string Step, Ending Ending)? CutShort { get; private set; }

    private IEnumerable<Segment> Duty(Experiment run) => Life?.Segments(run, Once) ?? Once(run);

    private IEnumerable<Segment> Once(Experiment run)
    {
        if (_settings.Protocol is { } protocol)
        {
            return Steps(run, protocol);
        }

        if (Vehicle is not null)
        {
            return [Vehicle.Segment(run, repeats: false)];
        }

        return _playing ?? [_timeline! with { LoadScale = _settings.LoadScale }];
    }

    private static IEnumerable<Step> Unroll(IReadOnlyList<ProtocolEntry> entries) =>
        entries.SelectMany(entry => entry.Steps is null
        ? Enumerable.Repeat(StepParser.Parse(entry.Step!), entry.Repeat)
        : Enumerable.Range(0, entry.Repeat).SelectMany(_ => Unroll(entry.Steps)));

    private bool RunsTrip(IReadOnlyList<ProtocolEntry> entries) => entries.Any(entry => entry.Steps is null
        ? StepParser.Parse(entry.Step!).Cycle is { } name && _cycles?.ContainsKey(name) != true
        : RunsTrip(entry.Steps));

    private IEnumerable<Segment> Steps(Experiment run, IReadOnlyList<ProtocolEntry> protocol)
    {
        foreach (Step step in Unroll(protocol))
        {
            yield return SegmentOf(step, run);
            if (run.Ending is (>= Ending.MinVoltage and <= Ending.Full) or Ending.Power)
            {
                CutShort ??= (step.Text, run.Ending);
            }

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

        Load? load = _cycles?.GetValueOrDefault(step.Cycle);
        if (load is null && Vehicle is not null)
        {
            Segment trip = Vehicle.Segment(run, repeats: segment.DurationS is not null || segment.Until.Count > 0);
            return trip with
            {
                Name = segment.Name,
                Step = segment.Step,
                DurationS = segment.DurationS,
                Until = segment.Until,
                AtVoltageLimit = step.Clips ? LimitAction.Clip : trip.AtVoltageLimit,
            };
        }

        // A cycle may begin by charging a full battery, which then takes no charge and goes on, as a vehicle's would.
        segment = segment with { LoadScale = _settings.LoadScale, EndsWhenFull = false, RefusesOvercharge = true };
        return load is not null
            ? segment with { Load = load }
            : segment with
            {
                Load = _timeline!.Load,
                AtVoltageLimit = step.Clips ? LimitAction.Clip : _timeline.AtVoltageLimit,
            };
    }

    private double DefaultPeriodS(Step step, Experiment run) =>
        step.DurationS is { } seconds && (double.IsInfinity(run.MaxStepS) || Life is not null) ? seconds
        : Math.Max(
            double.IsInfinity(run.MaxStepS) ? 1 : Math.Max(run.MaxStepS, 1),
            step.IsRest ? Math.Ceiling((step.DurationS ?? 0) / RestRows) : 0);
}
