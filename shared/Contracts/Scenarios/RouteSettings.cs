using System.ComponentModel.DataAnnotations;
using System.Text.Json.Serialization;

namespace BatteryPlatform.Contracts;

/// <summary>The route stage: a path and its charging stops, on a map, a plain graph or a benchmark instance.</summary>
public sealed record RouteSettings
{
    /// <summary>An OpenStreetMap file: .osm.pbf, .osm or .osm.gz.</summary>
    public FileRef? Map { get; init; }

    /// <summary>
    /// Height tiles: SRTM .hgt, plain or zipped, or GeoTIFF in degrees. Without them the map is flat.
    /// </summary>
    public IReadOnlyList<FileRef> Elevation { get; init; } = [];

    /// <summary>The start.</summary>
    public GeoPoint? From { get; init; }

    /// <summary>The goal.</summary>
    public GeoPoint? To { get; init; }

    /// <summary>Places to pass on the way, in order.</summary>
    public IReadOnlyList<GeoPoint> Via { get; init; } = [];

    /// <summary>Return from the goal to the start.</summary>
    public bool RoundTrip { get; init; }

    /// <summary>A plain graph, in place of a map.</summary>
    public RouteGraph? Graph { get; init; }

    /// <summary>An OR-Library or frvcpy file, in place of a map.</summary>
    public FileRef? Instance { get; init; }

    /// <summary>
    /// The nodes to visit in order, on a graph or a frvcpy instance. Default on a graph: its first and last.
    /// </summary>
    public IReadOnlyList<string>? Visits { get; init; }

    /// <summary>What to minimise. Default: time, or cost on a graph whose edges state one.</summary>
    public RouteObjective? Objective { get; init; }

    /// <summary>How to search.</summary>
    public RouteAlgorithm Algorithm { get; init; }

    /// <summary>How the search models the battery.</summary>
    public RouteBattery BatteryModel { get; init; }

    /// <summary>The plan never lets the state of charge fall below this.</summary>
    [Fraction]
    public double ReserveSoc { get; init; } = 0.1;

    /// <summary>Plan again if the full cell would break the reserve.</summary>
    public bool Replan { get; init; } = true;

    /// <summary>A table of more chargers: lat, lon and power_kw, and optionally price_per_kwh and wait_s.</summary>
    public TableFile? Chargers { get; init; }

    /// <summary>Use the map's own chargers.</summary>
    public bool MapChargers { get; init; } = true;

    /// <summary>The power of a charger that states none.</summary>
    [Range(0.1, 100_000.0)]
    public double DefaultChargerKw { get; init; } = 22;

    /// <summary>The price at a charger that states none, in any currency.</summary>
    [NotNegative]
    public double DefaultPricePerKwh { get; init; } = 0.5;

    /// <summary>
    /// The price of refilling after the trip. Default: 0.25, or 0 on a graph whose edges state a cost.
    /// </summary>
    [NotNegative]
    public double? HomePricePerKwh { get; init; }

    /// <summary>The time that a stop takes besides waiting and charging.</summary>
    [Range(0.0, 86400.0)]
    public double StopOverheadS { get; init; } = 120;

    /// <summary>
    /// The mean time lost at a traffic signal. Default: what the drive loses. With a drive, it only steers the search.
    /// </summary>
    [Range(0.0, 600.0), JsonPropertyName("signal_delay_s")]
    public double? StatedSignalDelayS { get; init; }

    /// <summary>Sets <see cref="StatedSignalDelayS"/>, and reads as 5 where that is not set.</summary>
    [JsonIgnore]
    public double SignalDelayS
    {
        get => StatedSignalDelayS ?? 5;
        init => StatedSignalDelayS = value;
    }

    /// <summary>Obey the map's turn restrictions.</summary>
    public bool TurnRestrictions { get; init; } = true;

    /// <summary>A place farther than this from every road is off the map.</summary>
    [Positive]
    public double MaxSnapM { get; init; } = 1000;

    /// <summary>The settings of the Metropolis search.</summary>
    public MetropolisSettings? Metropolis { get; init; }
}

/// <summary>A Metropolis search. Temperatures are in the objective's unit.</summary>
public sealed record MetropolisSettings
{
    /// <summary>The number of routes to try.</summary>
    [Range(0, 100_000)]
    public int Iterations { get; init; } = 300;

    /// <summary>
    /// A route that is worse by this much is accepted with probability 1/e. Default: 2 % of the first.
    /// </summary>
    [Positive]
    public double? Temperature { get; init; }

    /// <summary>The temperature to anneal to, in even ratios. Default: no annealing.</summary>
    [Positive]
    public double? FinalTemperature { get; init; }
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
    /// <summary>Seconds of driving, waiting and charging.</summary>
    Time,

    /// <summary>Metres.</summary>
    Distance,

    /// <summary>The price of the energy, on the way and at home, and the costs of a graph's edges.</summary>
    Cost,

    /// <summary>Watt-hours of stored energy.</summary>
    Energy,

    /// <summary>The share of its capacity that the battery loses, so that the trip can be made most often.</summary>
    Life,
}

/// <summary>How a route is found.</summary>
public enum RouteAlgorithm
{
    /// <summary>An exact search over labels of cost and charge.</summary>
    Labeling,

    /// <summary>Scott et al.'s mixed-integer program. It plans no charging stops.</summary>
    Milp,

    /// <summary>A random search that scores each route by full simulation.</summary>
    Metropolis,
}

/// <summary>The battery as a search sees it.</summary>
public enum RouteBattery
{
    /// <summary>Stored energy behind the cell's steady resistance.</summary>
    Energy,

    /// <summary>1/V is linear in state of charge and power (Scott et al.).</summary>
    Linear,

    /// <summary>Charge at the nominal voltage.</summary>
    Nominal,
}
