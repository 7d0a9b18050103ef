namespace BatteryPlatform.Contracts;

/// <summary>A live vehicle's past.</summary>
/// <param name="Vehicle">Its id.</param>
/// <param name="Rows">At most one a second, oldest first.</param>
/// <param name="Next">If there are more rows: the time of the next, to ask from.</param>
public sealed record VehicleHistory(string Vehicle, IReadOnlyList<HistoryEntry> Rows, double? Next);

/// <summary>A battery's readings and estimates at one time. The current holds until the next row.</summary>
public sealed record HistoryEntry
{
    /// <summary>Unix seconds, by the vehicle's clock.</summary>
    public double Time { get; init; }

    /// <summary>The state of charge.</summary>
    public double? Soc { get; init; }

    /// <summary>Its standard deviation.</summary>
    public double? SocDeviation { get; init; }

    /// <summary>The voltage.</summary>
    public double? VoltageV { get; init; }

    /// <summary>The current, positive on discharge.</summary>
    public double? CurrentA { get; init; }

    /// <summary>The temperature.</summary>
    public double? TemperatureC { get; init; }

    /// <summary>The capacity, where that is tracked.</summary>
    public double? CapacityAh { get; init; }

    /// <summary>Nothing is known of the time since the row before.</summary>
    public bool FollowsGap { get; init; }
}

/// <summary>A page of the alerts that have been raised.</summary>
/// <param name="Total">How many there are on all pages.</param>
/// <param name="Alerts">Those of this page, oldest first.</param>
public sealed record AlertPage(long Total, IReadOnlyList<AlertRaised> Alerts);
