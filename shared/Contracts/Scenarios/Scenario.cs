using System.ComponentModel.DataAnnotations;
using System.Text.Json;

namespace BatteryPlatform.Contracts;

/// <summary>One experiment. Each section that is present is a stage; a sweep turns it into many points.</summary>
public sealed record Scenario
{
    /// <summary>The newest format that this release reads.</summary>
    public const int CurrentVersion = 1;

    /// <summary>The version of the scenario format.</summary>
    [Range(1, int.MaxValue)]
    public int Version { get; init; } = CurrentVersion;

    /// <summary>The release that wrote the file. It has no effect.</summary>
    public string? ProductVersion { get; init; }

    /// <summary>A name for lists and reports. Default: the file's name.</summary>
    public string? Name { get; init; }

    /// <summary>The source of all randomness. Points with one seed draw the same numbers.</summary>
    public long Seed { get; init; }

    /// <summary>The vehicle. Default for a route or a drive: compact-40kwh.</summary>
    public Vehicle? Vehicle { get; init; }

    /// <summary>The cell. It replaces the vehicle's own.</summary>
    public Cell? Cell { get; init; }

    /// <summary>How cells are joined. Default: the vehicle's pack, or one cell.</summary>
    public Pack? Pack { get; init; }

    /// <summary>The temperature of the air.</summary>
    [Celsius]
    public double AmbientC { get; init; } = 25;

    /// <summary>The state of charge at the start. Default: 1.</summary>
    [Fraction]
    public double? InitialSoc { get; init; }

    /// <summary>The battery's rest voltage at the start, in place of a state of charge.</summary>
    [Positive]
    public double? InitialVoltageV { get; init; }

    /// <summary>The battery's temperature at the start. Default: ambient.</summary>
    [Celsius]
    public double? InitialTemperatureC { get; init; }

    /// <summary>The capacity at the start, as a share of a new cell's.</summary>
    [Range(0.05, 1.0)]
    public double InitialHealth { get; init; } = 1;

    /// <summary>Fits a cell to measurements.</summary>
    public FitSettings? Fit { get; init; }

    /// <summary>Plans a path and its charging stops.</summary>
    public RouteSettings? Route { get; init; }

    /// <summary>Turns the path into speed and battery power over time.</summary>
    public DriveSettings? Drive { get; init; }

    /// <summary>Charges at each stop of the drive, or once where there is no drive.</summary>
    public ChargeSettings? Charge { get; init; }

    /// <summary>Simulates the battery.</summary>
    public SimulateSettings? Simulate { get; init; }

    /// <summary>Trains an estimator of the state of charge.</summary>
    public TrainSettings? Train { get; init; }

    /// <summary>Estimates the state of charge from sensor signals.</summary>
    public EstimateSettings? Estimate { get; init; }

    /// <summary>The stages whose series a sweep keeps, or all.</summary>
    public IReadOnlyList<string>? KeepSeries { get; init; }

    /// <summary>The longest that one stage may take over one point, before that point fails.</summary>
    [Range(0.001, 1e6)]
    public double TimeLimitS { get; init; } = 3600;

    /// <summary>
    /// A grid, whose last axis changes fastest. An axis is a key with a list or {from, to, count}; or zip, cases,
    /// repeats or sample.
    /// </summary>
    public IReadOnlyDictionary<string, JsonElement>? Sweep { get; init; }
}
