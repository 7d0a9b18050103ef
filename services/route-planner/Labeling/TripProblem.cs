using BatteryPlatform.RoutePlanner.Roads;

namespace BatteryPlatform.RoutePlanner.Labeling;

/// <summary>One trip to plan. Energies are stored joules.</summary>
internal sealed record TripProblem
{
    public required RoadNetwork Network { get; init; }

    public required double[] ArcSeconds { get; init; }

    /// <summary>Negative where the vehicle recuperates.</summary>
    public required double[] ArcJoules { get; init; }

    public required IReadOnlyDictionary<int, ChargingCurve> Chargers { get; init; }

    public required int From { get; init; }

    public required int To { get; init; }

    public required double StartJ { get; init; }

    public required double ReserveJ { get; init; }

    public required double FullJ { get; init; }

    public required double StopOverheadS { get; init; }
}

/// <summary>A state of the search. One that follows another at the same node is the end of a charging stop.</summary>
/// <param name="Node">Where it is.</param>
/// <param name="TimeS">The time since the start.</param>
/// <param name="Joules">The stored energy.</param>
/// <param name="Arc">The arc that it came by, or −1.</param>
/// <param name="Parent">The index of the label before it, or −1.</param>
internal readonly record struct Label(int Node, double TimeS, double Joules, int Arc, int Parent);
