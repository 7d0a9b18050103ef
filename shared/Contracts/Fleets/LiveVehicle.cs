using System.ComponentModel.DataAnnotations;

namespace BatteryPlatform.Contracts;

/// <summary>The body of PUT /api/v1/vehicles/{id}: a battery whose telemetry is to be followed.</summary>
public sealed record LiveVehicle : EstimatorSettings
{
    /// <summary>The cell: a built-in, an upload, or its keys. A trained estimator can do without it.</summary>
    public Cell? Cell { get; init; }

    /// <summary>Groups of cells in series.</summary>
    [Range(1, 10_000)]
    public int Series { get; init; } = 1;

    /// <summary>Cells in each group.</summary>
    [Range(0.001, 100_000.0)]
    public double Parallel { get; init; } = 1;

    /// <summary>The capacity, as a share of a new cell's.</summary>
    [Range(0.05, 1.0)]
    public double Health { get; init; } = 1;

    /// <summary>The temperature until one is reported.</summary>
    [Celsius]
    public double AmbientC { get; init; } = 25;

    /// <summary>A sample may be this much older than the vehicle's newest, and still count.</summary>
    [Range(0.0, 3600.0)]
    public double WindowS { get; init; } = 60;

    /// <summary>A lower temperature raises an alert.</summary>
    [Celsius]
    public double MinTemperatureC { get; init; } = -30;

    /// <summary>A higher temperature raises an alert.</summary>
    [Celsius]
    public double MaxTemperatureC { get; init; } = 60;
}
