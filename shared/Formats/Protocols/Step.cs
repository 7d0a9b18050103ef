using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.Formats.Protocols;

/// <summary>A number of a step's sentence. A C-rate becomes amperes when the battery is known.</summary>
internal readonly record struct Amount(double Value, bool IsCRate)
{
    public double For(Battery battery) => IsCRate ? Value * battery.CapacityAh : Value;
}

/// <summary>A condition as typed. <paramref name="Rising"/> is null unless it was typed with &lt; or &gt;.</summary>
internal sealed record Condition(Quantity Quantity, Amount Amount, bool? Rising);

/// <summary>One step of a protocol, as its sentence states it.</summary>
internal sealed record Step(string Text)
{
    /// <summary>The name under which a protocol plays the trip of the stages before it.</summary>
    public const string Trip = "trip";

    public Control Control { get; init; }

    /// <summary>Positive discharges.</summary>
    public Amount Setting { get; init; }

    /// <summary>The name of a load to play in place of a setting.</summary>
    public string? Cycle { get; init; }

    public double? DurationS { get; init; }

    public double? PeriodS { get; init; }

    public IReadOnlyList<Condition> Conditions { get; init; } = [];

    public bool Clips { get; init; }

    public bool IsRest => Cycle is null && Control <= Control.Power && Setting.Value == 0;

    /// <summary>Whether the step charges, if its sentence says which way it goes.</summary>
    public bool? Charges => Cycle is not null || IsRest || Control == Control.Voltage ? null : Setting.Value < 0;

    /// <summary>The step for one battery. A cycle's load is left for the caller to add.</summary>
    public Segment ToSegment(Battery battery, LimitAction atLimit) => new()
    {
        Name = $"the step \"{Text}\"",
        Control = Control,
        Value = Setting.For(battery),
        DurationS = DurationS,
        AtVoltageLimit = Clips ? LimitAction.Clip : atLimit,
        EndsWhenEmpty = true,
        EndsWhenFull = true,
        Until = [.. Conditions.Select(
            until => new Until(until.Quantity, until.Amount.For(battery), until.Rising ?? Direction(until)))],
    };

    /// <summary>As in PyBaMM, a step whose condition holds from the start is skipped.</summary>
    private bool? Direction(Condition until) => until.Quantity switch
    {
        Quantity.Voltage or Quantity.Soc => Charges,
        Quantity.Current => Cycle is not null ? null : Control == Control.Power && Charges == false && !Clips,
        _ => IsRest ? null : true,
    };
}
