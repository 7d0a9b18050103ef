using System.ComponentModel.DataAnnotations;

namespace BatteryPlatform.Contracts;

/// <summary>The route stage: a path on a map, with the charging stops that it needs.</summary>
public sealed record RouteSettings
{
    /// <summary>An OpenStreetMap file: .osm.pbf, .osm or .osm.gz.</summary>
    [Required]
    public FileRef? Map { get; init; }

    /// <summary>SRTM tiles, .hgt or .hgt.zip. Without them the map is flat.</summary>
    public IReadOnlyList<FileRef> Elevation { get; init; } = [];

    /// <summary>The start.</summary>
    [Required]
    public GeoPoint? From { get; init; }

    /// <summary>The goal.</summary>
    [Required]
    public GeoPoint? To { get; init; }

    /// <summary>What to minimise.</summary>
    public RouteObjective Objective { get; init; }

    /// <summary>How to search.</summary>
    public RouteAlgorithm Algorithm { get; init; }

    /// <summary>The plan never lets the state of charge fall below this.</summary>
    [Fraction]
    public double ReserveSoc { get; init; } = 0.1;

    /// <summary>The power of a charger whose map entry states none.</summary>
    [Positive]
    public double DefaultChargerKw { get; init; } = 22;

    /// <summary>The time that a stop takes besides charging.</summary>
    [Range(0.0, 86400.0)]
    public double StopOverheadS { get; init; } = 120;

    /// <summary>A start or goal farther than this from every road is off the map.</summary>
    [Positive]
    public double MaxSnapM { get; init; } = 1000;
}

/// <summary>A place on Earth. In a scenario file, [lat, lon] stands for it.</summary>
public sealed record GeoPoint
{
    /// <summary>Degrees north.</summary>
    [Required, Range(-90.0, 90.0)]
    public double Lat { get; init; }

    /// <summary>Degrees east.</summary>
    [Required, Range(-180.0, 180.0)]
    public double Lon { get; init; }
}

/// <summary>What a route minimises.</summary>
public enum RouteObjective
{
    /// <summary>Seconds of driving and charging.</summary>
    Time,
}

/// <summary>How a route is found.</summary>
public enum RouteAlgorithm
{
    /// <summary>A search over labels of time and state of charge.</summary>
    Labeling,
}
