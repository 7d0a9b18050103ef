using BatteryPlatform.Formats.Maps;
using BatteryPlatform.RoutePlanner.Labeling;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Plans;

/// <summary>A point of a path: on a map by latitude and longitude, and on a graph by its node.</summary>
internal readonly record struct Place(double Lat, double Lon, double HeightM, PointKind Kind = default, int Node = -1);

/// <summary>A stretch at steady power. Its length is NaN on a graph that states none.</summary>
internal readonly record struct Piece(
    double LengthM, double Seconds, double PowerW, Place End, double LimitMS = 0, double Fee = 0, double Grade = 0);

/// <summary>A journey on a map or a graph, and what its links are made of.</summary>
/// <param name="Journey">What a search sees.</param>
/// <param name="Pricing">The battery and the objective.</param>
/// <param name="Start">Where it begins.</param>
/// <param name="AddPieces">Adds the pieces of a move to a list.</param>
internal sealed record Course(Journey Journey, Pricing Pricing, Place Start, Action<Move, List<Piece>> AddPieces)
{
    /// <summary>The names of a graph's nodes.</summary>
    public IReadOnlyList<string>? Names { get; init; }

    /// <summary>On a map: names the places that it joins. With the pricing, it says what a move's link is.</summary>
    public string? Places { get; init; }

    public JourneyBounds Bounds => field ??= new JourneyBounds(Journey);

    public Course WithFreshBounds() => new(Journey, Pricing, Start, AddPieces) { Names = Names, Places = Places };
}
