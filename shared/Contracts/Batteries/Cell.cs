using System.ComponentModel.DataAnnotations;
using System.Text.Json.Serialization;

namespace BatteryPlatform.Contracts;

/// <summary>One cell. In a scenario file, a built-in's name or a path stands for it.</summary>
public sealed record Cell
{
    /// <summary>The version of the cell format.</summary>
    [Range(1, int.MaxValue)]
    public int Version { get; init; } = 1;

    /// <summary>A name for reports.</summary>
    public string? Name { get; init; }

    /// <summary>Where the numbers come from.</summary>
    public string? Source { get; init; }

    /// <summary>The equations. A simpler model leaves out the keys that it has no use for.</summary>
    public CellModelKind Model { get; init; }

    /// <summary>The charge from full to empty, when new. 1C is this many amperes.</summary>
    [Required, Positive]
    public double CapacityAh { get; init; }

    /// <summary>The lowest allowed voltage. Default: no limit.</summary>
    [NotNegative]
    public double? MinVoltageV { get; init; }

    /// <summary>The highest allowed voltage. Default: no limit.</summary>
    [Positive]
    public double? MaxVoltageV { get; init; }

    /// <summary>The voltage of the nominal model, and for sizing a pack. Default: the mean rest voltage.</summary>
    [Positive]
    public double? NominalVoltageV { get; init; }

    /// <summary>The open-circuit voltage.</summary>
    [Positive]
    public CellParameter? OcvV { get; init; }

    /// <summary>The series resistance. Default: 0.</summary>
    [NotNegative]
    public CellParameter? R0Ohm { get; init; }

    /// <summary>The RC pairs of the Thevenin model.</summary>
    public IReadOnlyList<RcPair> Rc { get; init; } = [];

    /// <summary>Lags of the surface's state of charge, at which the OCV and the resistances are then read.</summary>
    public IReadOnlyList<Diffusion>? Diffusion { get; init; }

    /// <summary>The hysteresis of the Thevenin model.</summary>
    public Hysteresis? Hysteresis { get; init; }

    /// <summary>Scales every resistance from its value at 25 °C, by Arrhenius' law.</summary>
    [Range(0.0, 200_000.0)]
    public double ActivationEnergyJMol { get; init; }

    /// <summary>The heat capacity. Without it the cell stays at ambient.</summary>
    [Positive, JsonPropertyName("heat_capacity_j_k")]
    public double? HeatCapacityJK { get; init; }

    /// <summary>The heat flow to the air for each kelvin of difference.</summary>
    [NotNegative, JsonPropertyName("heat_transfer_w_k")]
    public double? HeatTransferWK { get; init; }

    /// <summary>The change of open-circuit voltage with temperature, which gives the entropic heat.</summary>
    [Range(-0.1, 0.1), JsonPropertyName("entropic_v_k")]
    public CellParameter? EntropicVK { get; init; }

    /// <summary>The linear model's coefficients, or the grid to fit them on.</summary>
    public LinearFit? Linear { get; init; }

    /// <summary>The Tremblay model's constants.</summary>
    public Tremblay? Tremblay { get; init; }

    /// <summary>How the cell wears. Without it, health stays as it starts.</summary>
    public Ageing? Ageing { get; init; }

    /// <summary>What the measurements covered, for a fitted cell.</summary>
    public FittedRange? FittedRange { get; init; }

    /// <summary>For a pack that was fitted to its telemetry. A Kalman filter on it tracks the capacity.</summary>
    public TelemetryErrors? Telemetry { get; init; }
}

/// <summary>The equations of a cell.</summary>
public enum CellModelKind
{
    /// <summary>Open-circuit voltage behind a resistance and any number of RC pairs.</summary>
    Thevenin,

    /// <summary>Open-circuit voltage alone.</summary>
    Ideal,

    /// <summary>A constant voltage.</summary>
    Nominal,

    /// <summary>Open-circuit voltage behind a resistance.</summary>
    Ohmic,

    /// <summary>1/V is linear in state of charge and power (Scott et al.).</summary>
    Linear,

    /// <summary>The generic model of Tremblay and Dessaint.</summary>
    Tremblay,
}

/// <summary>A resistor and a capacitor in parallel. Give the time constant or the capacitance.</summary>
public sealed record RcPair
{
    /// <summary>The resistance.</summary>
    [Required, NotNegative]
    public CellParameter? ROhm { get; init; }

    /// <summary>The time constant.</summary>
    [Positive]
    public CellParameter? TauS { get; init; }

    /// <summary>The capacitance.</summary>
    [Positive, JsonPropertyName("c_f")]
    public CellParameter? CF { get; init; }

    /// <summary>
    /// With this voltage A, the pair settles at A·asinh(R·I/A) and not at R·I, as Butler and Volmer have it.
    /// </summary>
    [Positive]
    public CellParameter? SaturationV { get; init; }
}

/// <summary>One lag of the surface's state of charge behind the cell's.</summary>
public sealed record Diffusion
{
    /// <summary>The lag at which it settles, for each ampere.</summary>
    [Required, NotNegative]
    public CellParameter? SocPerA { get; init; }

    /// <summary>The time constant.</summary>
    [Required, Positive]
    public CellParameter? TauS { get; init; }
}

/// <summary>A voltage that rises while charging, falls while discharging, and stays at rest.</summary>
public sealed record Hysteresis
{
    /// <summary>Half the gap between the charge and discharge branches.</summary>
    [Required, NotNegative]
    public CellParameter? VoltageV { get; init; }

    /// <summary>The distance to the branch shrinks by e each time 1/rate of the capacity has passed.</summary>
    [Required, Positive]
    public double Rate { get; init; }

    /// <summary>The state at the start: −1 after a long discharge, 1 after a long charge.</summary>
    [Range(-1.0, 1.0)]
    public double Initial { get; init; }
}

/// <summary>1/V = a·SOC + b·P + c. Coefficients that are not given are fitted to the ohmic model.</summary>
public sealed record LinearFit
{
    /// <summary>The coefficient of state of charge, in 1/V.</summary>
    public double? A { get; init; }

    /// <summary>The coefficient of power, in 1/(V·W).</summary>
    [NotNegative]
    public double? B { get; init; }

    /// <summary>The constant, in 1/V.</summary>
    [Positive]
    public double? C { get; init; }

    /// <summary>The fit covers 19 states of charge from this to 1.</summary>
    [Range(0.0, 0.9)]
    public double MinSoc { get; init; } = 0.1;

    /// <summary>The fit covers 11 powers from 0 to this. Default: 2C at the nominal voltage, in whole volts.</summary>
    [Positive]
    public double? MaxPowerW { get; init; }
}

/// <summary>The constants of Tremblay and Dessaint's model. Its R is r0_ohm and its Q is capacity_ah.</summary>
public sealed record Tremblay
{
    /// <summary>E₀, the constant voltage.</summary>
    [Required, Positive]
    public double E0V { get; init; }

    /// <summary>K, the polarisation constant.</summary>
    [Required, NotNegative]
    public double KOhm { get; init; }

    /// <summary>A, the height of the exponential zone.</summary>
    [Required, NotNegative, JsonPropertyName("a_v")]
    public double AV { get; init; }

    /// <summary>B, the inverse of the exponential zone's charge.</summary>
    [Required, NotNegative]
    public double BPerAh { get; init; }

    /// <summary>The exponential zone follows the current's direction, as in lead-acid and NiMH.</summary>
    public bool Hysteresis { get; init; }
}
