using System.ComponentModel.DataAnnotations;
using System.Text.Json.Serialization;

namespace BatteryPlatform.Contracts;

/// <summary>
/// The drive stage: speed, slope and battery power over time. It follows the route, unless it names its own input.
/// </summary>
public sealed record DriveSettings
{
    /// <summary>
    /// Speeds to follow: a table by time or distance, a timed GPX or GeoJSON, or nedc, wltc, udds, hwfet or us06.
    /// </summary>
    public TableFile? Trace { get; init; }

    /// <summary>
    /// A line to drive: GPX, GeoJSON, an encoded polyline, or the reply of OSRM, Valhalla or Google Routes.
    /// </summary>
    public FileRef? Path { get; init; }

    /// <summary>Height tiles for a path. Default: its own heights.</summary>
    public IReadOnlyList<FileRef> Elevation { get; init; } = [];

    /// <summary>The speed limit on a path. Default: its own speeds, or 50 km/h.</summary>
    [Range(1.0, 100.0), JsonPropertyName("speed_limit_m_s")]
    public double? SpeedLimitMS { get; init; }

    /// <summary>Travel time over free-flow time. It multiplies the traffic of any other source.</summary>
    [Range(1.0, 10.0)]
    public double Traffic { get; init; } = 1;

    /// <summary>
    /// When the drive begins, as Mon 08:00 or 2026-03-02 08:00 in local time, for an assumed weekly pattern of traffic.
    /// </summary>
    public string? Departure { get; init; }

    /// <summary>A table of segments: distance_m, where each ends, and duration_s, the time that it takes.</summary>
    public TableFile? SegmentTimes { get; init; }

    /// <summary>How hard the driver speeds up, brakes and corners.</summary>
    public Driver Driver { get; init; }

    /// <summary>Let the speed wander above 50 km/h.</summary>
    public bool Noise { get; init; } = true;

    /// <summary>Stop at random at signals and junctions.</summary>
    public bool RandomStops { get; init; } = true;

    /// <summary>
    /// Electric power for heating and cooling, in place of a trace's own or the vehicle's cabin model.
    /// </summary>
    [NotNegative]
    public double? ClimateW { get; init; }

    /// <summary>The cabin starts heated or cooled, and not at the air's temperature.</summary>
    public bool Preheated { get; init; }

    /// <summary>Chains random trips, rests and charges for this many hours, from a full battery.</summary>
    [Range(0.1, 500.0)]
    public double? DatasetHours { get; init; }

    /// <summary>Finds the best speeds over one level stretch.</summary>
    public Behaviour? Optimise { get; init; }

    /// <summary>Logs of speed and battery power to fit the vehicle to first.</summary>
    public IReadOnlyList<TableFile>? Calibrate { get; init; }
}

/// <summary>A stretch from rest to rest, whose acceleration over distance is a Chebyshev series.</summary>
public sealed record Behaviour
{
    /// <summary>Its length.</summary>
    [Required, Range(10.0, 1e6)]
    public double DistanceM { get; init; }

    /// <summary>The order of the series.</summary>
    [Range(1, 30)]
    public int Order { get; init; } = 5;

    /// <summary>The seconds that a joule is worth.</summary>
    [Range(0.0, 1.0), JsonPropertyName("energy_weight_s_j")]
    public double EnergyWeightSJ { get; init; } = 2e-4;

    /// <summary>The greatest speed.</summary>
    [Range(1.0, 100.0), JsonPropertyName("max_speed_m_s")]
    public double MaxSpeedMS { get; init; } = 25;

    /// <summary>The greatest acceleration.</summary>
    [Range(0.01, 20.0), JsonPropertyName("max_acceleration_m_s2")]
    public double MaxAccelerationMS2 { get; init; } = 2;

    /// <summary>The greatest deceleration.</summary>
    [Range(0.01, 20.0), JsonPropertyName("max_braking_m_s2")]
    public double MaxBrakingMS2 { get; init; } = 2.5;
}

/// <summary>A way of driving.</summary>
public enum Driver
{
    /// <summary>The laws of Kalk et al.</summary>
    Normal,

    /// <summary>0.7 times their accelerations.</summary>
    Calm,

    /// <summary>1.4 times their accelerations.</summary>
    Brisk,
}
