namespace BatteryPlatform.Contracts;

/// <summary>The charge stage. Currents and voltages are those of the whole battery.</summary>
public sealed record ChargeSettings
{
    /// <summary>How to charge.</summary>
    public ChargeStrategy Strategy { get; init; }

    /// <summary>Where charging ends. Default: what the rest of the trip needs, or 1 for a lone charge.</summary>
    [Fraction]
    public double? TargetSoc { get; init; }

    /// <summary>The most power to take from a charger.</summary>
    [Positive]
    public double? MaxPowerKw { get; init; }

    /// <summary>The constant current. Default: the vehicle's limit, or 1C.</summary>
    [Positive]
    public double? CurrentA { get; init; }

    /// <summary>Charging ends when the current has fallen to this. Default: 3 % of the constant current.</summary>
    [Positive]
    public double? CutoffA { get; init; }

    /// <summary>The state of charge at which constant voltage takes over. Default: on reaching that voltage.</summary>
    [Fraction]
    public double? SetPointSoc { get; init; }

    /// <summary>Search for the set point that reaches the target soonest.</summary>
    public bool FindSetPoint { get; init; }

    /// <summary>
    /// The constant voltage (fixed mode). Default: the voltage at the set point (hold mode), or the cell's maximum.
    /// </summary>
    [Positive]
    public double? VoltageV { get; init; }
}

/// <summary>A way to charge.</summary>
public enum ChargeStrategy
{
    /// <summary>Constant current, then constant voltage.</summary>
    CcCv,
}
