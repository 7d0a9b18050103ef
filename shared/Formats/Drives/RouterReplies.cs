using System.Text.Json.Nodes;
using BatteryPlatform.Formats.Maps;
using BatteryPlatform.Physics;

namespace BatteryPlatform.Formats.Drives;

/// <summary>Reads the first route of a reply from OSRM, Valhalla or Google Routes.</summary>
internal static class RouterReplies
{
    /// <summary>Where <c>battery map google</c> adds evenly spaced heights to Google's reply.</summary>
    public const string Heights = "heights";

    public static Track Read(JsonObject reply) =>
        reply["trip"] is { } trip ? Valhalla(trip)
        : Items(reply["routes"]).FirstOrDefault() is not { } route
        ? throw new InputException("it is not GeoJSON, and holds no route of OSRM, Valhalla or Google.")
        : reply["code"] is not null ? Osrm(route)
        : Google(route, [.. Items(reply[Heights]).Select(height => (double)height)]);

    private static IEnumerable<JsonNode> Items(JsonNode? list) => (list as JsonArray ?? []).OfType<JsonNode>();

    private static IEnumerable<TrackPoint> Line(JsonNode? shape, int decimals) => shape is JsonValue
        ? Polyline.Decode((string)shape!, decimals).Select(place => new TrackPoint(place.Lat, place.Lon))
        : TrackReader.GeoJson(shape);

    private static Track Valhalla(JsonNode trip)
    {
        double unitM = (string?)trip["units"] == "miles" ? 1609.344 : 1000;
        return new Track(
            Items(trip["legs"]).SelectMany(leg => Line(leg["shape"], 6)),
            Items(trip["legs"]).SelectMany(leg =>
                leg["maneuvers"] is null ? Items(new JsonArray(leg["summary"]?.DeepClone())) : Items(leg["maneuvers"]))
                .Select(step => new Section(unitM * (double)step["length"]!, (double)step["time"]!)));
    }

    private static Track Osrm(JsonNode route)
    {
        // The steps' lines are whole, where the route's own is simplified. Only the length tells 5 decimals from 6.
        JsonNode[] steps = [.. Items(route["legs"]).SelectMany(leg => Items(leg["steps"]))];
        TrackPoint[] Points(int decimals) =>
            [.. (steps.Length > 0 ? steps : [route]).SelectMany(part => Line(part["geometry"], decimals))];
        TrackPoint[] points = Points(5);
        double lengthM = points.Zip(points.Skip(1), (a, b) => Earth.DistanceM(a.Lat, a.Lon, b.Lat, b.Lon)).Sum();
        bool isFiner = points.Any(point => Math.Abs(point.Lat) > 90) || lengthM > 3 * (double?)route["distance"];
        return new Track(
            isFiner ? Points(6) : points,
            (steps.Length > 0 ? steps : Items(route["legs"]).DefaultIfEmpty(route)).Select(step =>
                new Section((double)step["distance"]!, (double)step["duration"]!)));
    }

    private static Track Google(JsonNode route, double[] heights)
    {
        static double? Seconds(JsonNode? duration) => (string?)duration is { } text
            ? double.Parse(text.TrimEnd('s'))
            : null;
        static IEnumerable<TrackPoint> LineOf(JsonNode part) =>
            Line(part["polyline"]?["encodedPolyline"] ?? part["polyline"]?["geoJsonLinestring"], 5);
        JsonNode[] legs = [.. Items(route["legs"]).DefaultIfEmpty(route)];
        var track = new Track(
            route["polyline"] is not null ? LineOf(route) : legs.SelectMany(leg =>
                leg["polyline"] is null ? Items(leg["steps"]).SelectMany(LineOf) : LineOf(leg)),
            from leg in legs
            from step in Items(leg["steps"]).DefaultIfEmpty(leg)
            select new Section(
                (double?)step["distanceMeters"] ?? 0,
                Seconds(step["staticDuration"] ?? step["duration"]) ?? 0,
                Math.Clamp(Seconds(leg["duration"]) / Seconds(leg["staticDuration"]) is > 0 and var ratio ? ratio : 1,
                    1, 10)));
        double[] places =
            [.. heights.Select((_, index) => track.DistanceM[^1] * index / Math.Max(heights.Length - 1, 1))];
        return heights.Length == 0 ? track : new Track(
            track.Points.Zip(track.DistanceM, (point, at) =>
                point with { HeightM = RunningIntegral.Interpolate(places, heights, at) }), track.Sections);
    }
}
