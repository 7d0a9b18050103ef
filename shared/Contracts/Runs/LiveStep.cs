using System.Text.Json.Serialization;

namespace BatteryPlatform.Contracts;

/// <summary>A moment of driving by hand. The caller keeps the state, so any copy of battery-sim can answer.</summary>
public sealed record LiveStep
{
    /// <summary>The top-level keys of a scenario with a vehicle, as YAML or JSON.</summary>
    public required string Scenario { get; init; }

    /// <summary>That of the last reply. Absent at the start. It is not meant to be read or stored.</summary>
    public IReadOnlyList<double>? State { get; init; }

    /// <summary>The time to pass, up to a minute.</summary>
    public double Seconds { get; init; } = 1;

    /// <summary>From −1, a hard brake, through 0, coasting, to 1, all the traction that there is.</summary>
    public double Pedal { get; init; }

    /// <summary>Rise over run.</summary>
    public double Grade { get; init; }

    /// <summary>The power of a charger, which is used while the vehicle stands.</summary>
    public double ChargerKw { get; init; }
}

/// <summary>The vehicle and its battery after a live step. Positive current discharges.</summary>
/// <param name="State">What the next step needs.</param>
/// <param name="SpeedMS">The speed.</param>
/// <param name="DistanceM">The distance of this step.</param>
/// <param name="CurrentA">The battery's current.</param>
/// <param name="VoltageV">Its voltage.</param>
/// <param name="Soc">Its state of charge.</param>
/// <param name="TemperatureC">Its temperature.</param>
/// <param name="Health">Its capacity, as a share of a new one's.</param>
public sealed record LiveReading(
    IReadOnlyList<double> State,
    [property: JsonPropertyName("speed_m_s")] double SpeedMS,
    double DistanceM,
    double CurrentA,
    double VoltageV,
    double Soc,
    double TemperatureC,
    double Health);
