namespace BatteryPlatform.Physics.Simulation;

/// <summary>What is held at the terminals.</summary>
internal enum Control
{
    Current,
    Power,
    Voltage,
    Resistance,
}

/// <summary>What a condition can watch, for the battery as a whole.</summary>
internal enum Quantity
{
    Voltage,

    /// <summary>The size of the current, in either direction.</summary>
    Current,
    Soc,

    /// <summary>That of the warmest cell.</summary>
    Temperature,
}

/// <summary>Ends a segment when a quantity has risen or fallen to a value.</summary>
/// <param name="Quantity">What to watch.</param>
/// <param name="Value">In volts, amperes, a fraction or °C.</param>
/// <param name="Rising">Null stands for the direction in which the value lies when the segment starts.</param>
internal readonly record struct Until(Quantity Quantity, double Value, bool? Rising);

/// <summary>Why a segment ended.</summary>
internal enum Ending
{
    Voltage,
    Current,
    Soc,
    Temperature,
    MinVoltage,
    MaxVoltage,
    Empty,
    Full,
    Worn,
    Time,

    /// <summary>A vehicle lacked the power to go on.</summary>
    Power,
}

/// <summary>A table of what to hold: the row at time t holds until the next row.</summary>
/// <param name="Control">What the values are.</param>
/// <param name="TimeS">Times that never fall.</param>
/// <param name="Values">A value for each time.</param>
/// <param name="TemperatureC">The cell's temperature at each time, if it is to be followed.</param>
internal sealed record Load(Control Control, double[] TimeS, double[] Values, double[]? TemperatureC = null)
{
    public double DurationS => TimeS[^1] - TimeS[0];
}

/// <summary>One stretch of a simulation. Values are those of the whole battery, and positive ones discharge.</summary>
internal sealed record Segment
{
    public Control Control { get; init; }

    public double Value { get; init; }

    /// <summary>A table to play in place of one value.</summary>
    public Load? Load { get; init; }

    /// <summary>
    /// Steps of power that are decided one by one, each after <see cref="Experiment.Pack"/> has been brought up to
    /// date. There is at least one. The control must be that of power.
    /// </summary>
    public IEnumerable<Order>? Orders { get; init; }

    public double LoadScale { get; init; } = 1;

    /// <summary>
    /// A load starts over to fill a duration or to meet a condition; with neither, it is played once.
    /// </summary>
    public double? DurationS { get; init; }

    /// <summary>The time between rows of the series. A load has a row for each of its own.</summary>
    public double PeriodS { get; init; } = 1;

    public IReadOnlyList<Until> Until { get; init; } = [];

    public LimitAction AtVoltageLimit { get; init; }

    /// <summary>End when a cell is empty on discharge.</summary>
    public bool EndsWhenEmpty { get; init; }

    /// <summary>End when a cell is full on charge.</summary>
    public bool EndsWhenFull { get; init; }

    /// <summary>End when the most worn cell's health has fallen to this.</summary>
    public double? EndsAtHealth { get; init; }

    /// <summary>Take no charge while a cell is full, as a vehicle that then brakes by friction.</summary>
    public bool RefusesOvercharge { get; init; }

    /// <summary>Lower a charging current to this size.</summary>
    public double MaxChargeA { get; init; } = double.PositiveInfinity;

    /// <summary>Lower a charging current so that the voltage stays at or below this.</summary>
    public double CeilingV { get; init; } = double.PositiveInfinity;

    /// <summary>The segment's name in a message.</summary>
    public string Name { get; init; } = "the load";

    /// <summary>A number for the series' step column.</summary>
    public int Step { get; init; }

    /// <summary>Its demand changes from row to row.</summary>
    public bool HasRows => Load is not null || Orders is not null;

    public bool Clamps => AtVoltageLimit == LimitAction.Clip || RefusesOvercharge
        || double.IsFinite(MaxChargeA) || double.IsFinite(CeilingV);

    /// <summary>Something other than time can end it.</summary>
    public bool Watches => Until.Count > 0 || AtVoltageLimit == LimitAction.Stop || EndsWhenEmpty || EndsWhenFull
        || EndsAtHealth is not null || Orders is not null;
}
