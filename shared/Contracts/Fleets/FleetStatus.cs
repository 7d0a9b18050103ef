namespace BatteryPlatform.Contracts;

/// <summary>What one copy of soc-estimator holds, and how its links fare.</summary>
/// <param name="Shares">Its shares of the fleet, of 32.</param>
/// <param name="Vehicles">The vehicles in them.</param>
/// <param name="SilentVehicles">Those that have sent nothing for BATTERY_SILENT_VEHICLE_S.</param>
/// <param name="Links">Its ways in and out.</param>
public sealed record FleetStatus(int Shares, int Vehicles, int SilentVehicles, IReadOnlyList<LinkStatus> Links);

/// <summary>One way in or out. Its counts are from the copy's start.</summary>
public sealed record LinkStatus
{
    /// <summary>Such as http, amqp, or mqtt and a topic filter.</summary>
    public required string Name { get; init; }

    /// <summary>Whether it works.</summary>
    public LinkState State { get; init; }

    /// <summary>Why it does not.</summary>
    public string? Cause { get; init; }

    /// <summary>The requests or messages that have come.</summary>
    public long Messages { get; init; }

    /// <summary>The samples that have counted.</summary>
    public long Samples { get; init; }

    /// <summary>Those that told nothing new.</summary>
    public long Duplicates { get; init; }

    /// <summary>Those that came too late, or were stamped far ahead.</summary>
    public long Mistimed { get; init; }

    /// <summary>The lines in which the mapping found no reading.</summary>
    public long Unmatched { get; init; }

    /// <summary>The start of the latest of them.</summary>
    public string? UnmatchedExample { get; init; }

    /// <summary>The bad lines.</summary>
    public long Refused { get; init; }

    /// <summary>Why the latest was refused.</summary>
    public string? RefusedExample { get; init; }

    /// <summary>The messages that the broker says it has dropped.</summary>
    public long Lost { get; init; }
}

/// <summary>The state of a link.</summary>
public enum LinkState
{
    /// <summary>It works.</summary>
    Up,

    /// <summary>It is cut off, and keeps trying.</summary>
    Down,

    /// <summary>It has nothing to do here, as when another copy has it.</summary>
    Standby,
}
