namespace BatteryPlatform.Contracts;

/// <summary>Is published each second, with the vehicles that have had new samples.</summary>
/// <param name="Estimates">The latest of each.</param>
public sealed record EstimatesUpdated(IReadOnlyList<VehicleEstimate> Estimates);

/// <summary>Is published when something goes wrong that has been right for a minute.</summary>
/// <param name="Vehicle">The vehicle's id, or null for what was refused or lost.</param>
/// <param name="Time">When, in Unix seconds.</param>
/// <param name="Kind">What is wrong.</param>
/// <param name="Message">The same in words.</param>
public sealed record AlertRaised(string? Vehicle, double Time, AlertKind Kind, string Message);

/// <summary>A kind of alert.</summary>
public enum AlertKind
{
    /// <summary>The mean cell's voltage is more than 1 % beyond its limits.</summary>
    Voltage,

    /// <summary>The temperature is beyond the vehicle's limits.</summary>
    Temperature,

    /// <summary>For minutes, the model's errors have been larger than a fitted cell's should be.</summary>
    Misfit,

    /// <summary>A line that came by AMQP or MQTT could not be used.</summary>
    Refused,

    /// <summary>The MQTT broker has dropped messages.</summary>
    Lost,
}
