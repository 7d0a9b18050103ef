using System.ComponentModel.DataAnnotations;

namespace BatteryPlatform.Contracts;

/// <summary>The drive stage: speed, slope and battery power over time.</summary>
public sealed record DriveSettings
{
    /// <summary>Travel time over free-flow time.</summary>
    [Range(1.0, 10.0)]
    public double Traffic { get; init; } = 1;

    /// <summary>Electric power for heating and cooling, in place of the vehicle's cabin model.</summary>
    [NotNegative]
    public double? ClimateW { get; init; }
}
