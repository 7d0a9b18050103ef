using System.ComponentModel.DataAnnotations;
using System.Text.Json.Serialization;

namespace BatteryPlatform.Contracts;

/// <summary>A plain graph. An edge that states no power is flown by the drone, between its nodes' positions.</summary>
public sealed record RouteGraph
{
    /// <summary>The edges.</summary>
    public IReadOnlyList<GraphEdge> Edges { get; init; } = [];

    /// <summary>A table of more edges, with the columns from, to, cost, power_w, time_s and distance_m.</summary>
    public TableFile? EdgeFile { get; init; }

    /// <summary>The nodes that have a position or a charger.</summary>
    public IReadOnlyList<GraphNode> Nodes { get; init; } = [];

    /// <summary>Each edge also leads back.</summary>
    public bool TwoWay { get; init; }

    /// <summary>A graph that is drawn from the seed, in place of edges and nodes.</summary>
    public RandomGraph? Random { get; init; }

    /// <summary>The aircraft. Default: a DJI Matrice 100.</summary>
    public Drone? Drone { get; init; }
}

/// <summary>A directed edge.</summary>
public sealed record GraphEdge
{
    /// <summary>The node that it leaves.</summary>
    [Required]
    public string? From { get; init; }

    /// <summary>The node that it reaches.</summary>
    [Required]
    public string? To { get; init; }

    /// <summary>Its cost.</summary>
    [NotNegative]
    public double? Cost { get; init; }

    /// <summary>The power that it takes from the battery.</summary>
    public double? PowerW { get; init; }

    /// <summary>The time that it takes.</summary>
    [Range(0.0, 1e7)]
    public double? TimeS { get; init; }

    /// <summary>Its length. Default: the distance between its nodes.</summary>
    [NotNegative]
    public double? DistanceM { get; init; }
}

/// <summary>A node of a graph.</summary>
public sealed record GraphNode
{
    /// <summary>Its name in edges and visits.</summary>
    [Required]
    public string? Name { get; init; }

    /// <summary>Its position to the east.</summary>
    [JsonPropertyName("x_m")]
    public double XM { get; init; }

    /// <summary>Its position to the north.</summary>
    [JsonPropertyName("y_m")]
    public double YM { get; init; }

    /// <summary>Its height.</summary>
    [JsonPropertyName("z_m")]
    public double ZM { get; init; }

    /// <summary>The power of its charger: a number, or a table over state of charge.</summary>
    [NotNegative]
    public CellParameter? ChargerKw { get; init; }

    /// <summary>The charger's price.</summary>
    [NotNegative]
    public double? PricePerKwh { get; init; }

    /// <summary>The wait before charging.</summary>
    [Range(0.0, 86400.0)]
    public double WaitS { get; init; }
}

/// <summary>
/// Nodes at random in a square, each with edges to and from its nearest. The first and last lie in opposite corners.
/// </summary>
public sealed record RandomGraph
{
    /// <summary>The number of nodes.</summary>
    [Required, Range(2, 20_000)]
    public int Nodes { get; init; }

    /// <summary>The number of nearest nodes that each is joined to.</summary>
    [Range(1, 50)]
    public int Neighbours { get; init; } = 4;

    /// <summary>The side of the square.</summary>
    [Positive]
    public double SizeM { get; init; } = 2000;

    /// <summary>The greatest height of a node.</summary>
    [NotNegative]
    public double HeightM { get; init; } = 50;

    /// <summary>An edge costs its length times a random factor from 1 to this.</summary>
    [Range(1.0, 1000.0)]
    public double MaxCostFactor { get; init; } = 5;
}

/// <summary>A multirotor. The defaults are those of a DJI Matrice 100, fitted to flights by Rodrigues et al.</summary>
public sealed record Drone
{
    /// <summary>The mass with its battery.</summary>
    [Positive]
    public double MassKg { get; init; } = 3.68;

    /// <summary>The mass that it carries.</summary>
    [NotNegative]
    public double PayloadKg { get; init; }

    /// <summary>The area that all rotors sweep.</summary>
    [Positive]
    public double RotorAreaM2 { get; init; } = 0.374;

    /// <summary>The speed over the ground.</summary>
    [Range(0.1, 100.0), JsonPropertyName("speed_m_s")]
    public double SpeedMS { get; init; } = 10;

    /// <summary>The fastest climb or descent.</summary>
    [Range(0.1, 100.0), JsonPropertyName("max_climb_m_s")]
    public double MaxClimbMS { get; init; } = 2.5;

    /// <summary>The speed of the wind.</summary>
    [Range(0.0, 100.0), JsonPropertyName("wind_m_s")]
    public double WindMS { get; init; }

    /// <summary>Where the wind comes from, clockwise from north.</summary>
    [Range(-360.0, 360.0)]
    public double WindFromDeg { get; init; }

    /// <summary>Electric power for each watt of ideal induced power.</summary>
    [NotNegative]
    public double InducedFactor { get; init; } = 0.99;

    /// <summary>The rotors' own drag, as a share of the ideal power in hover.</summary>
    [NotNegative]
    public double ProfileFactor { get; init; } = 1.19;

    /// <summary>Electric power for each watt of climbing.</summary>
    [NotNegative]
    public double ClimbFactor { get; init; } = 0.77;

    /// <summary>The body's drag coefficient times its area, over the drive's efficiency.</summary>
    [NotNegative]
    public double DragAreaM2 { get; init; } = 0.087;

    /// <summary>Logged flights to fit the last four keys to.</summary>
    public IReadOnlyList<Flight>? Flights { get; init; }
}

/// <summary>A logged flight.</summary>
public sealed record Flight
{
    /// <summary>A table of time, voltage, current, airspeed and height.</summary>
    [Required]
    public TableFile? Log { get; init; }

    /// <summary>The mass that it carried.</summary>
    [NotNegative]
    public double PayloadKg { get; init; }
}
