namespace BatteryPlatform.Physics.Simulation;

/// <summary>The battery at one moment, and its totals up to then. Voltage and current are at its terminals.</summary>
internal struct Reading
{
    public double TimeS;
    public double CurrentA;
    public double VoltageV;
    public double Soc;

    /// <summary>That of the warmest cell.</summary>
    public double TemperatureC;

    /// <summary>That of the most worn cell.</summary>
    public double Health;
    public double DischargedAh;
    public double ChargedAh;

    /// <summary>Net energy out of the terminals.</summary>
    public double EnergyWh;

    /// <summary>Irreversible heat.</summary>
    public double LossWh;
}

/// <summary>One cell of a pack at one moment.</summary>
internal readonly record struct CellReading(
    double CurrentA, double VoltageV, double Soc, double TemperatureC, double Health);

/// <summary>The extremes of a simulation. The lowest state of charge is the emptiest cell's.</summary>
internal record struct Extremes(double MinSoc, double MinVoltageV, double MaxVoltageV, double MaxTemperatureC);

/// <summary>One battery and what is done to it. The simulator fills in what happens.</summary>
internal sealed class Experiment(Battery battery, Func<Experiment, IEnumerable<Segment>> duty)
{
    public Battery Battery => battery;

    public Integrator Integrator { get; init; }

    /// <summary>The longest step under load.</summary>
    public double MaxStepS { get; init; } = 1;

    /// <summary>Receives the series, if it is wanted. It has no effect on the results.</summary>
    public SeriesRecorder? Recorder { get; init; }

    /// <summary>The battery at the end of the last segment. A duty may read it to choose the next.</summary>
    public Reading Now { get; set; }

    /// <summary>The battery as the next of a segment's orders finds it.</summary>
    public PackReading Pack { get; set; }

    /// <summary>Why a segment's orders have ended before their time. They set it themselves.</summary>
    public Ending? Interruption { get; set; }

    /// <summary>Each cell at the end of the last segment, for a recorded pack with a spread.</summary>
    public CellReading[]? Cells { get; set; }

    public Ending Ending { get; set; } = Ending.Time;

    public Extremes Extremes { get; set; }

    /// <summary>What its mean cell has been put through, if that cell has a fitted range to compare with.</summary>
    public FittedRange? Covered { get; set; }

    /// <summary>The first time at which a cell's voltage was beyond its limits.</summary>
    public double? LimitCrossedS { get; set; }

    /// <summary>Why it stopped early. A duty may set it too, and then end.</summary>
    public PointException? Failure { get; set; }

    /// <summary>The segments, each asked for when the one before has ended.</summary>
    public IEnumerator<Segment> Segments() => duty(this).GetEnumerator();
}
