using System.ComponentModel.DataAnnotations;
using System.Text.Json.Serialization;

namespace BatteryPlatform.Contracts;

/// <summary>A vehicle's heat: one battery and one cabin, which share a chiller. The defaults are assumptions.</summary>
public sealed record Thermal
{
    /// <summary>The pack's heat capacity. Default: 5,800 J/K for each kWh.</summary>
    [Positive, JsonPropertyName("battery_j_k")]
    public double? BatteryJK { get; init; }

    /// <summary>The heat flow between pack and air.</summary>
    [NotNegative, JsonPropertyName("battery_w_k")]
    public double BatteryWK { get; init; } = 40;

    /// <summary>The chiller can cool the pack.</summary>
    public bool BatteryCooling { get; init; } = true;

    /// <summary>The pack has a heater.</summary>
    public bool BatteryHeater { get; init; } = true;

    /// <summary>The temperature that cooling holds the pack to.</summary>
    [Range(20.0, 100.0)]
    public double MaxBatteryC { get; init; } = 35;

    /// <summary>
    /// Above this the pack's limits of current fall, to nothing 10 K higher. Default: 10 K above max_battery_c.
    /// </summary>
    [Range(20.0, 200.0)]
    public double? DerateAboveC { get; init; }

    /// <summary>Below this the pack's limits of current fall, to nothing 10 K lower.</summary>
    [Range(-100.0, 20.0)]
    public double DerateBelowC { get; init; } = -25;

    /// <summary>The heat capacity of the cabin's air.</summary>
    [Range(1000.0, 1e8), JsonPropertyName("cabin_j_k")]
    public double CabinJK { get; init; } = 15_000;

    /// <summary>
    /// The heat flow between cabin and air. Default: what the vehicle's heating_w_k and cooling_w_k imply.
    /// </summary>
    [Range(0.0, 500.0), JsonPropertyName("cabin_w_k")]
    public double? StatedCabinWK { get; init; }

    /// <summary>Sets <see cref="StatedCabinWK"/>, and reads as 60 where that is not set.</summary>
    [JsonIgnore]
    public double CabinWK
    {
        get => StatedCabinWK ?? 60;
        init => StatedCabinWK = value;
    }

    /// <summary>The heat flow between the cabin's air and its trim.</summary>
    [Range(0.0, 500.0), JsonPropertyName("trim_w_k")]
    public double TrimWK { get; init; } = 50;

    /// <summary>The heat capacity of seats, trim and cargo.</summary>
    [Range(1000.0, 1e12), JsonPropertyName("trim_j_k")]
    public double TrimJK { get; init; } = 60_000;

    /// <summary>The trim's temperature in a cabin that starts preheated.</summary>
    [Celsius]
    public double TrimC { get; init; } = 25;

    /// <summary>
    /// The heat of sun and passengers. Default: 470 with cabin_w_k, and else what heating_w_k and cooling_w_k imply.
    /// </summary>
    [NotNegative, JsonPropertyName("cabin_gain_w")]
    public double? StatedCabinGainW { get; init; }

    /// <summary>Sets <see cref="StatedCabinGainW"/>, and reads as 470 where that is not set.</summary>
    [JsonIgnore]
    public double CabinGainW
    {
        get => StatedCabinGainW ?? 470;
        init => StatedCabinGainW = value;
    }

    /// <summary>The heat that the chiller can take from battery and cabin together. 0: there is none.</summary>
    [Range(0.0, 1e6)]
    public double CoolingW { get; init; } = 3500;

    /// <summary>The share of that which either can have.</summary>
    [Range(0.01, 1.0)]
    public double BranchShare { get; init; } = 0.83;

    /// <summary>Heat taken away for each watt of electric power.</summary>
    [Range(0.1, 20.0)]
    public double CoolingCop { get; init; } = 2.5;

    /// <summary>The heat that the battery's heater gives, and the cabin's too. 0: there are none.</summary>
    [Range(0.0, 1e6)]
    public double HeatingW { get; init; } = 5000;

    /// <summary>Heat given for each watt of electric power.</summary>
    [Range(0.1, 20.0)]
    public double HeatingCop { get; init; } = 1;
}
