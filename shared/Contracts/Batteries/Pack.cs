using System.ComponentModel.DataAnnotations;

namespace BatteryPlatform.Contracts;

/// <summary>Groups of parallel cells, in series. With a spread, every cell is simulated on its own.</summary>
public sealed record Pack
{
    /// <summary>Groups in series. Default: what the vehicle's voltage needs, or 1.</summary>
    [Range(1, 10_000)]
    public int? Series { get; init; }

    /// <summary>Cells in each group. Default: what the vehicle's energy needs, or 1.</summary>
    [Range(1, 10_000)]
    public int? Parallel { get; init; }

    /// <summary>The standard deviation of the cells' capacities, as a share of the mean.</summary>
    [Range(0.0, 0.25)]
    public double CapacitySpread { get; init; }

    /// <summary>The standard deviation of the cells' resistances, as a share of the mean.</summary>
    [Range(0.0, 0.25)]
    public double ResistanceSpread { get; init; }
}
