using System.ComponentModel.DataAnnotations;
using System.Text.Json.Serialization;

namespace BatteryPlatform.Contracts;

/// <summary>The controller's problem. Its weights go with heat in kW, time in s and temperature in K.</summary>
public sealed record MpcSettings
{
    /// <summary>The battery is to be at least this warm while it charges.</summary>
    [Celsius]
    public double MinBatteryC { get; init; } = 15;

    /// <summary>
    /// The battery's upper limit. Default: the vehicle's max_battery_c, or its derate_above_c if it has no cooling.
    /// </summary>
    [Celsius, JsonPropertyName("max_battery_c")]
    public double? StatedMaxBatteryC { get; init; }

    /// <summary>Sets <see cref="StatedMaxBatteryC"/>, and reads as 35 where that is not set.</summary>
    [JsonIgnore]
    public double MaxBatteryC
    {
        get => StatedMaxBatteryC ?? 35;
        init => StatedMaxBatteryC = value;
    }

    /// <summary>The cabin's lower limit.</summary>
    [Celsius]
    public double MinCabinC { get; init; } = 23;

    /// <summary>The cabin's upper limit.</summary>
    [Celsius]
    public double MaxCabinC { get; init; } = 25;

    /// <summary>The cabin at the start. Default: the air's temperature before a drive, unless preheated.</summary>
    [Celsius]
    public double? InitialCabinC { get; init; }

    /// <summary>
    /// Preparing for a stop must not take the battery below this. Default: the route's reserve, or 0.1.
    /// </summary>
    [Fraction]
    public double? MinSoc { get; init; }

    /// <summary>The time between solves, and the step of the prediction while driving and waiting.</summary>
    [Range(1.0, 120.0)]
    public double StepS { get; init; } = 30;

    /// <summary>The most steps of driving that it looks ahead.</summary>
    [Range(1, 2000)]
    public int DrivingSteps { get; init; } = 60;

    /// <summary>The steps of a charge, whose common length is free.</summary>
    [Range(2, 2000)]
    public int ChargingSteps { get; init; } = 30;

    /// <summary>α, the weight on the squared length of each charging step.</summary>
    [Range(1.0, 1e9)]
    public double TimeWeight { get; init; } = 1.5e4;

    /// <summary>β₁, the weight on the squared excess of the battery's temperature at each step.</summary>
    [Range(1e-3, 1e13)]
    public double BatteryWeight { get; init; } = 1e11;

    /// <summary>
    /// The weight on its squared lack of warmth. One far greater would make it waste power to heat itself.
    /// </summary>
    [Range(1e-3, 1e13)]
    public double ColdWeight { get; init; } = 1e4;

    /// <summary>The price of electricity, as a cost beside time.</summary>
    [Range(0.0, 1e4)]
    public double PricePerKwh { get; init; }

    /// <summary>The price of losing all of the battery's capacity, as a cost beside time.</summary>
    [Range(0.0, 1e9)]
    public double WearPrice { get; init; }

    /// <summary>What an hour of charging is worth in those prices.</summary>
    [Range(0.01, 1e6)]
    public double TimePricePerH { get; init; } = 20;
}

/// <summary>What a controller does not know.</summary>
public sealed record PlantSettings
{
    /// <summary>The controller expects each stop this much later than it comes. Negative: earlier.</summary>
    [Range(-36_000.0, 36_000.0)]
    public double ArrivalErrorS { get; init; }

    /// <summary>A wait at each stop that it does not expect.</summary>
    [Range(0.0, 36_000.0)]
    public double QueueS { get; init; }

    /// <summary>The cells' true resistance over the controller's.</summary>
    [Range(0.1, 10.0)]
    public double ResistanceScale { get; init; } = 1;

    /// <summary>
    /// The paper's plant: it draws the mean power of each step and not that of each second, and starts preheated.
    /// </summary>
    public bool MeanPower { get; init; }
}
