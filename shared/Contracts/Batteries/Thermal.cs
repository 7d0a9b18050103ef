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

    /// <summary>The heat capacity of the cabin's air.</summary>
    [Range(1000.0, 1e8), JsonPropertyName("cabin_j_k")]
    public double CabinJK { get; init; } = 15_000;

    /// <summary>The heat flow between cabin and air.</summary>
    [Range(0.0, 500.0), JsonPropertyName("cabin_w_k")]
    public double CabinWK { get; init; } = 60;

    /// <summary>The heat flow between cabin and trim, which is too massive to change its temperature.</summary>
    [Range(0.0, 500.0), JsonPropertyName("trim_w_k")]
    public double TrimWK { get; init; } = 50;

    /// <summary>The trim's temperature.</summary>
    [Celsius]
    public double TrimC { get; init; } = 25;

    /// <summary>The heat of sun and passengers.</summary>
    [NotNegative]
    public double CabinGainW { get; init; } = 470;

    /// <summary>The heat that the chiller can take from battery and cabin together.</summary>
    [Range(1.0, 1e6)]
    public double CoolingW { get; init; } = 3500;

    /// <summary>The share of that which either can have.</summary>
    [Range(0.01, 1.0)]
    public double BranchShare { get; init; } = 0.83;

    /// <summary>Heat taken away for each watt of electric power.</summary>
    [Range(0.1, 20.0)]
    public double CoolingCop { get; init; } = 2.5;

    /// <summary>The heat that the battery's heater gives, and the cabin's too.</summary>
    [Range(1.0, 1e6)]
    public double HeatingW { get; init; } = 5000;

    /// <summary>Heat given for each watt of electric power.</summary>
    [Range(0.1, 20.0)]
    public double HeatingCop { get; init; } = 1;
}
