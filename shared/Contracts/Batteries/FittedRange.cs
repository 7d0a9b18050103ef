using System.ComponentModel.DataAnnotations;

namespace BatteryPlatform.Contracts;

/// <summary>
/// What the measurements behind a cell covered. A simulation that goes well beyond it gets a warning.
/// </summary>
public sealed record FittedRange
{
    /// <summary>The lowest state of charge.</summary>
    public double MinSoc { get; init; }

    /// <summary>The lowest temperature.</summary>
    [Required, Celsius]
    public double MinTemperatureC { get; init; }

    /// <summary>The highest temperature.</summary>
    [Required, Celsius]
    public double MaxTemperatureC { get; init; }

    /// <summary>The largest charging current.</summary>
    [Required, NotNegative]
    public double MaxChargeA { get; init; }

    /// <summary>The largest discharging current.</summary>
    [Required, NotNegative]
    public double MaxDischargeA { get; init; }
}
