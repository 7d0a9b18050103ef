using System.ComponentModel.DataAnnotations;

namespace BatteryPlatform.Contracts;

/// <summary>The simulate stage. Without a protocol or a load, it replays the stages before it.</summary>
public sealed record SimulateSettings
{
    /// <summary>Steps such as "Discharge at 1C until 3 V", and repeated groups of them.</summary>
    public IReadOnlyList<ProtocolEntry>? Protocol { get; init; }

    /// <summary>A table of current, power, voltage or resistance over time.</summary>
    public TableFile? Load { get; init; }

    /// <summary>Multiplies the load.</summary>
    public double LoadScale { get; init; } = 1;

    /// <summary>Loads that a protocol plays by name, with the step "Run NAME".</summary>
    public IReadOnlyDictionary<string, TableFile>? Cycles { get; init; }

    /// <summary>What happens at a voltage limit. Default: a protocol stops, a load reports, a trip clips.</summary>
    public LimitAction? AtVoltageLimit { get; init; }

    /// <summary>The time between rows of a protocol's series, for steps that state none. Default: 1.</summary>
    [Range(0.001, double.MaxValue)]
    public double? PeriodS { get; init; }

    /// <summary>How to step through time.</summary>
    public Integrator Integrator { get; init; }

    /// <summary>The longest time step under load. Default: 1, and a whole row or step for the linear model.</summary>
    [Range(0.001, double.MaxValue)]
    public double? MaxStepS { get; init; }

    /// <summary>Repeats the protocol, load or trip as one day's use, until the cell is worn out.</summary>
    public Lifetime? Lifetime { get; init; }

    /// <summary>Also exports one cell's current as a table that a cycler can play.</summary>
    public CyclerTable? Cycler { get; init; }
}

/// <summary>A table for a test bench.</summary>
public sealed record CyclerTable
{
    /// <summary>The time between rows. Each holds the mean current up to the next.</summary>
    [Range(0.01, 3600.0)]
    public double StepS { get; init; } = 1;

    /// <summary>What positive current does on the bench. Most cyclers charge with it.</summary>
    public Direction Positive { get; init; } = Direction.Charge;

    /// <summary>The bench's greatest current, in either direction. Default: no limit.</summary>
    [Positive]
    public double? MaxCurrentA { get; init; }
}

/// <summary>One step, or a repeated group. In a scenario file, a sentence alone stands for a step.</summary>
public sealed record ProtocolEntry
{
    /// <summary>The step's sentence.</summary>
    public string? Step { get; init; }

    /// <summary>How often to do the step or the group.</summary>
    [Range(1, 1_000_000)]
    public int Repeat { get; init; } = 1;

    /// <summary>The group's steps.</summary>
    public IReadOnlyList<ProtocolEntry>? Steps { get; init; }
}

/// <summary>A lifetime study.</summary>
public sealed record Lifetime
{
    /// <summary>The study ends when the capacity has fallen to this share of a new cell's.</summary>
    [Range(0.1, 1.0)]
    public double UntilHealth { get; init; } = 0.8;

    /// <summary>The study ends after this long at the latest.</summary>
    [Range(0.0, 100.0, MinimumIsExclusive = true)]
    public double MaxYears { get; init; } = 30;

    /// <summary>The use starts this often, and the battery is parked in between. 0 repeats it with no pause.</summary>
    [Range(0.0, 8784.0)]
    public double EveryH { get; init; } = 24;
}

/// <summary>What happens when a cell reaches one of its voltage limits.</summary>
public enum LimitAction
{
    /// <summary>Go on, and report the time.</summary>
    Report,

    /// <summary>End the load, or the protocol's step, at the crossing.</summary>
    Stop,

    /// <summary>Lower the current so that the voltage stays at the limit.</summary>
    Clip,
}

/// <summary>A way to step through time.</summary>
public enum Integrator
{
    /// <summary>Exponential: exact for held current, and stable at any step.</summary>
    Exact,

    /// <summary>Forward Euler.</summary>
    Euler,

    /// <summary>Classical fourth-order Runge-Kutta.</summary>
    Rk4,
}
