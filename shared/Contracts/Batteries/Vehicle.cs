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

    /// <summary>The mass that would be as hard to speed up as the wheels and the rotor are.</summary>
    [NotNegative]
    public double RotatingMassKg { get; init; }

    /// <summary>The drag coefficient.</summary>
    [Range(0.0, 3.0)]
    public double? DragCoefficient { get; init; }

    /// <summary>The frontal area.</summary>
    [Positive]
    public double? FrontalAreaM2 { get; init; }

    /// <summary>The coefficient of rolling resistance.</summary>
    [Range(0.0, 0.5)]
    public double RollingResistance { get; init; } = 0.01;

    /// <summary>
    /// Cold tyres and oil add this to the coefficient of rolling resistance for each kelvin below 20 °C.
    /// </summary>
    [Range(0.0, 0.01)]
    public double ColdRollingPerK { get; init; }

    /// <summary>A measured road load, in place of drag and rolling resistance.</summary>
    public CoastDown? CoastDown { get; init; }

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

    /// <summary>The top speed. Default: no limit.</summary>
    [Range(1.0, 200.0), JsonPropertyName("max_speed_m_s")]
    public double? MaxSpeedMS { get; init; }

    /// <summary>The losses of motor and inverter that are not in proportion to power.</summary>
    public MotorLosses? MotorLosses { get; init; }

    /// <summary>The greatest power of recuperation at the wheels. Default: the motor's.</summary>
    [NotNegative]
    public double? MaxRegenKw { get; init; }

    /// <summary>Below this speed only the friction brakes work.</summary>
    [NotNegative, JsonPropertyName("min_regen_speed_m_s")]
    public double MinRegenSpeedMS { get; init; }

    /// <summary>Wheel power over battery power when driving, before the motor's losses.</summary>
    [Range(0.1, 1.0)]
    public double DriveEfficiency { get; init; } = 0.88;

    /// <summary>Battery power over wheel power when braking, before the motor's losses.</summary>
    [Fraction]
    public double RegenEfficiency { get; init; } = 0.6;

    /// <summary>Power for lights, pumps and electronics.</summary>
    [NotNegative]
    public double AuxiliaryW { get; init; } = 300;

    /// <summary>Electric power on a long run, for each kelvin that the air is below 18 °C. 0: no heating.</summary>
    [NotNegative, JsonPropertyName("heating_w_k")]
    public double HeatingWK { get; init; } = 90;

    /// <summary>Electric power on a long run, for each kelvin that the air is above 23 °C. 0: no cooling.</summary>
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

    /// <summary>The greatest power that it takes from a charger, as a table over state of charge.</summary>
    [NotNegative]
    public CellParameter? ChargingCurveKw { get; init; }

    /// <summary>The greatest discharging current, in capacities an hour.</summary>
    [Positive]
    public double MaxDischargeC { get; init; } = 3;

    /// <summary>The heat of its pack and its cabin, and their cooling and heating.</summary>
    public Thermal? Thermal { get; init; }

    /// <summary>The cell of the pack.</summary>
    public Cell? Cell { get; init; }
}

/// <summary>The force on a level road, a + b·v + c·v², as a coast-down test gives it for air at 20 °C.</summary>
public sealed record CoastDown
{
    /// <summary>The constant force. One pound-force is 4.4482 N.</summary>
    [Required, NotNegative, JsonPropertyName("a_n")]
    public double AN { get; init; }

    /// <summary>The force for each m/s. One lbf/mph is 9.9504 of these.</summary>
    [JsonPropertyName("b_n_s_m")]
    public double BNSM { get; init; }

    /// <summary>The force for each (m/s)². One lbf/mph² is 22.258 of these.</summary>
    [Required, NotNegative, JsonPropertyName("c_n_s2_m2")]
    public double CNS2M2 { get; init; }
}

/// <summary>
/// The losses of a permanent-magnet motor at torque T and speed ω: copper·T² + friction·ω + eddy·ω² + inverter.
/// </summary>
public sealed record MotorLosses
{
    /// <summary>The loss in the windings, in W/(N·m)².</summary>
    [NotNegative, JsonPropertyName("copper_w_nm2")]
    public double CopperWNm2 { get; init; }

    /// <summary>The torque lost to friction and magnetic hysteresis.</summary>
    [NotNegative]
    public double FrictionNm { get; init; }

    /// <summary>The torque lost to eddy currents, for each rad/s.</summary>
    [NotNegative]
    public double EddyNmS { get; init; }

    /// <summary>The inverter's switching loss while the vehicle moves.</summary>
    [NotNegative]
    public double InverterW { get; init; }
}
