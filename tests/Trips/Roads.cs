namespace BatteryPlatform.Tests.Trips;

/// <summary>Small maps for trips. They start on the equator, at longitude 0.</summary>
internal static class Roads
{
    public const double DegreeM = 6_371_000 * Math.PI / 180;

    /// <summary>A road due east, with a charger at each inner node if powers are given.</summary>
    public static string Straight(int pieces, double pieceDegrees, int kmH, params int[] chargerKw) => Of(
        [.. Enumerable.Range(0, pieces + 1).Select(node => (0.0, node * pieceDegrees))],
        kmH,
        node => node == 0 || node == pieces || chargerKw.Length == 0
            ? ""
            : "<tag k='amenity' v='charging_station'/>"
                + $"<tag k='charging_station:output' v='{chargerKw[node % chargerKw.Length]} kW'/>");

    public static string Of((double Lat, double Lon)[] places, int kmH, Func<int, string>? tags = null)
    {
        IEnumerable<string> nodes = places.Select((place, node) =>
            $"<node id='{node + 1}' lat='{place.Lat:F7}' lon='{place.Lon:F7}'>{tags?.Invoke(node)}</node>");
        return $"""
            <osm version='0.6'>{string.Concat(nodes)}
            <way id='1'>{string.Concat(places.Select((_, node) => $"<nd ref='{node + 1}'/>"))}
            <tag k='highway' v='primary'/><tag k='maxspeed' v='{kmH}'/></way></osm>
            """;
    }
}
