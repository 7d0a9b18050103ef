namespace BatteryPlatform.Contracts;

/// <summary>The roads and chargers in an area of a map.</summary>
/// <param name="Bounds">The whole map's south, west, north and east, in degrees.</param>
/// <param name="Complete">False if there were too many roads, and slow ones are left out.</param>
/// <param name="Roads">The roads.</param>
/// <param name="Chargers">The chargers.</param>
public sealed record RoadView(
    IReadOnlyList<double> Bounds, bool Complete, IReadOnlyList<RoadLine> Roads, IReadOnlyList<ChargerPlace> Chargers);

/// <summary>A road between two junctions.</summary>
/// <param name="From">The number of the first.</param>
/// <param name="To">The number of the second.</param>
/// <param name="ForwardKmH">The speed limit from the first to the second, or 0 where cars may not go.</param>
/// <param name="BackwardKmH">The same for the way back.</param>
/// <param name="Line">Its course, as an encoded polyline.</param>
/// <param name="RiseM">How much higher the second is, where heights are known.</param>
public sealed record RoadLine(int From, int To, int ForwardKmH, int BackwardKmH, string Line, double? RiseM);

/// <summary>A charging station.</summary>
/// <param name="Lat">Degrees north.</param>
/// <param name="Lon">Degrees east.</param>
/// <param name="PowerKw">Its power, or the default of routes where the map states none.</param>
public sealed record ChargerPlace(double Lat, double Lon, double PowerKw);
