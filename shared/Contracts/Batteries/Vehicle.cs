using System.ComponentModel.DataAnnotations;
using System.Text.Json.Serialization;

namespace BatteryPlatform.Contracts;

/// <summary>An electric road vehicle. In a scenario file, a built-in's name or a path stands for it.</summary>
public sealed record Vehicle
{
    /// <summary>The version of the vehicle format.</summary>
    [Range(1, int.MaxValue)]
    public int Version { get; init; } = 1;

    /// <summary>A name for reports.</summary>
    public string? Name { get; init; }

    /// <summary>Where the numbers come from.</summary>
    public string? Source { get; init; }

    /// <summary>The mass with driver and cargo.</summary>
    [Required, Positive]
    public double MassKg { get; init; }

    /// <summary>The drag coefficient.</summary>
    [Required, Range(0.0, 3.0)]
    public double DragCoefficient { get; init; }

    /// <summary>The frontal area.</summary>
    [Required, Positive]
    public double FrontalAreaM2 { get; init; }

    /// <summary>The coefficient of rolling resistance.</summary>
    [Range(0.0, 0.5)]
    public double RollingResistance { get; init; } = 0.01;

    /// <summary>The rolling radius of the tyres.</summary>
    [Positive]
    public double TyreRadiusM { get; init; } = 0.33;

    /// <summary>Motor turns for each turn of the wheels.</summary>
    [Positive]
    public double GearRatio { get; init; } = 9;

    /// <summary>The motor's greatest power.</summary>
    [Required, Positive]
    public double MaxPowerKw { get; init; }

    /// <summary>The motor's greatest torque. Default: no limit.</summary>
    [Positive]
    public double? MaxTorqueNm { get; init; }

    /// <summary>Wheel power over battery power, when driving.</summary>
    [Range(0.1, 1.0)]
    public double DriveEfficiency { get; init; } = 0.88;

    /// <summary>Battery power over wheel power, when braking.</summary>
    [Fraction]
    public double RegenEfficiency { get; init; } = 0.6;

    /// <summary>Power for lights, pumps and electronics.</summary>
    [NotNegative]
    public double AuxiliaryW { get; init; } = 300;

    /// <summary>Electric power for each kelvin that the air is below 18 °C.</summary>
    [NotNegative, JsonPropertyName("heating_w_k")]
    public double HeatingWK { get; init; } = 90;

    /// <summary>Electric power for each kelvin that the air is above 23 °C.</summary>
    [NotNegative, JsonPropertyName("cooling_w_k")]
    public double CoolingWK { get; init; } = 60;

    /// <summary>The energy of the pack when new. It sets the number of cells in parallel.</summary>
    [Required, Positive]
    public double BatteryKwh { get; init; }

    /// <summary>The nominal voltage of the pack. It sets the number of cells in series.</summary>
    [Positive]
    public double BatteryV { get; init; } = 400;

    /// <summary>The greatest charging current, in capacities an hour. It limits recuperation too.</summary>
    [Positive]
    public double MaxChargeC { get; init; } = 1;

    /// <summary>The greatest discharging current, in capacities an hour.</summary>
    [Positive]
    public double MaxDischargeC { get; init; } = 3;

    /// <summary>The cell of the pack.</summary>
    public Cell? Cell { get; init; }
}
