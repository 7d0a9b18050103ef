namespace BatteryPlatform.Contracts;

/// <summary>A live vehicle's state of charge at one moment.</summary>
public record VehicleEstimate
{
    /// <summary>The vehicle's id.</summary>
    public required string Vehicle { get; init; }

    /// <summary>The time of its newest sample, in Unix seconds.</summary>
    public double? Time { get; init; }

    /// <summary>Absent until there is a guess, or a voltage and a current.</summary>
    public double? Soc { get; init; }

    /// <summary>Its standard deviation.</summary>
    public double? SocDeviation { get; init; }
}

/// <summary>All that is known of a live vehicle.</summary>
public sealed record VehicleStatus : VehicleEstimate
{
    /// <summary>The latest voltage.</summary>
    public double? VoltageV { get; init; }

    /// <summary>The latest current.</summary>
    public double? CurrentA { get; init; }

    /// <summary>The latest temperature.</summary>
    public double? TemperatureC { get; init; }

    /// <summary>What the battery's current sensor is thought to read at rest.</summary>
    public double? CurrentBiasA { get; init; }

    /// <summary>The battery's capacity. This and the values after it need a Kalman filter on a cell.</summary>
    public double? CapacityAh { get; init; }

    /// <summary>Its standard deviation.</summary>
    public double? CapacityDeviationAh { get; init; }

    /// <summary>The battery's resistance, over that of a new one at the same SOC and temperature.</summary>
    public double? ResistanceRatio { get; init; }

    /// <summary>Its standard deviation.</summary>
    public double? ResistanceDeviation { get; init; }

    /// <summary>The power that the battery can give for 10 s.</summary>
    public double? DischargePowerW { get; init; }

    /// <summary>Its standard deviation.</summary>
    public double? DischargePowerDeviationW { get; init; }

    /// <summary>The power that the battery can take for 10 s, as a positive number.</summary>
    public double? ChargePowerW { get; init; }

    /// <summary>Its standard deviation.</summary>
    public double? ChargePowerDeviationW { get; init; }

    /// <summary>The samples that have counted.</summary>
    public long Samples { get; init; }

    /// <summary>Those that told nothing new.</summary>
    public long Duplicates { get; init; }

    /// <summary>Those that came after the window.</summary>
    public long Late { get; init; }

    /// <summary>Those whose time was far ahead, and taken to be wrong.</summary>
    public long SetAside { get; init; }

    /// <summary>When it was added or last sent anything new, in Unix seconds by the server's clock.</summary>
    public double? Heard { get; init; }

    /// <summary>That was longer ago than BATTERY_SILENT_VEHICLE_S.</summary>
    public bool Silent { get; init; }

    /// <summary>What has been wrong within a minute of the newest sample.</summary>
    public IReadOnlyList<AlertKind> Alerts { get; init; } = [];
}

/// <summary>A page of the live vehicles, in the order of their ids.</summary>
/// <param name="Total">How many there are on all pages.</param>
/// <param name="Vehicles">Those of this page.</param>
public sealed record VehiclePage(int Total, IReadOnlyList<VehicleStatus> Vehicles);

/// <summary>What became of the lines of one request. Those that were not refused are stored.</summary>
public sealed record TelemetryReceipt
{
    /// <summary>The samples that counted.</summary>
    public long Accepted { get; init; }

    /// <summary>Those that told nothing new.</summary>
    public long Duplicates { get; init; }

    /// <summary>Those that came after their vehicle's window.</summary>
    public long Late { get; init; }

    /// <summary>Those whose time was far ahead, and taken to be wrong.</summary>
    public long SetAside { get; init; }

    /// <summary>The samples in which the mapping found no time, and which took that of their arrival.</summary>
    public long Untimed { get; init; }

    /// <summary>The lines in which the mapping found no reading.</summary>
    public long Unmatched { get; init; }

    /// <summary>The start of the first of them.</summary>
    public string? UnmatchedExample { get; init; }

    /// <summary>The bad lines.</summary>
    public long Refused { get; init; }

    /// <summary>The first hundred of them, with their numbers and reasons.</summary>
    public IReadOnlyList<Problem> Errors { get; init; } = [];

    /// <summary>On request, the vehicle's estimate after each sample.</summary>
    public IReadOnlyList<VehicleEstimate>? Estimates { get; init; }
}
