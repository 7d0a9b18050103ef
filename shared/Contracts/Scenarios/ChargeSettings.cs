namespace BatteryPlatform.Contracts;

/// <summary>The charge stage. Currents and voltages are those of the whole battery.</summary>
public sealed record ChargeSettings
{
    /// <summary>How to charge.</summary>
    public ChargeStrategy Strategy { get; init; }

    /// <summary>
    /// Where charging ends. Default: what the rest of the trip needs, or else 1 by CC-CV and 0.8 otherwise.
    /// </summary>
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

    /// <summary>
    /// The cabin is heated or cooled while the vehicle charges. Default: only where it can take over 22 kW.
    /// </summary>
    public bool? Occupied { get; init; }

    /// <summary>The MPC knows of a stop before it gets there, and prepares for it.</summary>
    public bool Preview { get; init; } = true;

    /// <summary>
    /// The MPC's weight on the cabin's limits while it charges: a number, or by-soc to raise it from 10 to 1e11.
    /// </summary>
    [Positive]
    public string CabinWeight { get; init; } = "1e10";

    /// <summary>The longest that the MPC may charge in all. It gives up cabin comfort to keep this.</summary>
    [Positive]
    public double? BudgetS { get; init; }

    /// <summary>The limits, steps and weights of the MPC. A thermostat uses the limits too.</summary>
    public MpcSettings? Mpc { get; init; }

    /// <summary>How the world differs from what the controller believes.</summary>
    public PlantSettings? Plant { get; init; }
}

/// <summary>A way to charge.</summary>
public enum ChargeStrategy
{
    /// <summary>Constant current, then constant voltage, with no cooling or heating of the pack.</summary>
    CcCv,

    /// <summary>Hu et al.'s model predictive control of charging power, cooling and heating.</summary>
    Mpc,

    /// <summary>CC-CV with a thermostat that cools and heats the pack, and throttles the charge.</summary>
    Thermostat,
}
