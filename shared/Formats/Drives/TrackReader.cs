using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Xml;
using System.Xml.Linq;
using BatteryPlatform.Formats.Maps;

namespace BatteryPlatform.Formats.Drives;

/// <summary>Reads a line from GPX, GeoJSON, an encoded polyline or a router's reply, told apart by content.</summary>
internal static class TrackReader
{
    public static Track Read(IInputFiles files, FileRef file) => files.Read(file, Read);

    public static bool Recognises(Stream stream)
    {
        char[] head = new char[64];
        using StreamReader reader = TextEncodings.Open(stream);
        bool marked = head.AsSpan(0, reader.ReadBlock(head)).TrimStart() is ['<' or '{', ..];
        stream.Position = 0;
        return marked;
    }

    public static Track Read(Stream stream)
    {
        using StreamReader reader = TextEncodings.Open(stream);
        string text = stream.Length <= 1 << 28
            ? reader.ReadToEnd().Trim()
            : throw new InputException("a track may have at most 256 MB.");
        try
        {
            // A polyline may begin with a brace, but holds no quotation mark.
            return text.StartsWith('<') ? Gpx(text)
                : !text.Contains('"')
                ? new Track(Polyline.Decode(text, 5).Select(place => new TrackPoint(place.Lat, place.Lon)))
                : JsonNode.Parse(text) is JsonObject json && json["type"] is null ? RouterReplies.Read(json)
                : new Track(GeoJson(JsonNode.Parse(text)));
        }
        catch (Exception error) when (error is JsonException or XmlException or InvalidOperationException
            or FormatException or ArgumentException
            or NullReferenceException)
        {
            throw new InputException(error is NullReferenceException or ArgumentException
                ? "it lacks a value that its format calls for."
                : $"it is cut off or damaged: {error.Message}");
        }
    }

    /// <summary>Its lines, or if it has none, its points in order.</summary>
    public static IEnumerable<TrackPoint> GeoJson(JsonNode? root)
    {
        JsonNode?[] features = root?["features"] is JsonArray many ? [.. many] : [root];
        static JsonNode? Shape(JsonNode? feature) => feature?["geometry"] ?? feature;
        static bool IsLine(JsonNode? feature) => (string?)Shape(feature)?["type"] is "LineString" or "MultiLineString";
        static IEnumerable<JsonNode?> Flat(JsonNode? node, Func<JsonNode?, bool> isLeaf) =>
            isLeaf(node) ? [node] : (node as JsonArray ?? []).SelectMany(item => Flat(item, isLeaf));
        bool hasLines = features.Any(IsLine);
        return
            from feature in features
            where hasLines ? IsLine(feature) : (string?)Shape(feature)?["type"] == "Point"
            let about = feature["properties"]
            let times = Flat(about?["coordTimes"] ?? about?["coordinateProperties"]?["times"]
                ?? (hasLines ? null : about?["time"] ?? about?["timestamp"]), node => node is JsonValue).ToList()
            from place in Flat(Shape(feature)!["coordinates"], node => node is JsonArray and [JsonValue, JsonValue, ..])
                .Index()
            select new TrackPoint(
                (double)place.Item[1]!,
                (double)place.Item[0]!,
                (double?)(place.Item.AsArray().ElementAtOrDefault(2)
                    ?? about?["phenomenons"]?["GPS Altitude"]?["value"]) ?? double.NaN,
                Seconds(times.ElementAtOrDefault(place.Index)?.ToString()));
    }

    private static double Seconds(string? time) => time is null ? double.NaN
        : double.TryParse(time, out double unix) ? unix / (unix > 1e11 ? 1000 : 1)
        : (DateTimeOffset.Parse(time, null, DateTimeStyles.AssumeUniversal) - DateTimeOffset.UnixEpoch).TotalSeconds;

    private static Track Gpx(string text)
    {
        using var xml = XmlReader.Create(new StringReader(text));
        ILookup<string,
            XElement> elements = XDocument.Load(xml).Descendants().ToLookup(element => element.Name.LocalName);
        return new Track(
            (elements.Contains("trkpt") ? elements["trkpt"] : elements["rtept"]).Select(point => new TrackPoint(
            (double)point.Attribute("lat")!,
            (double)point.Attribute("lon")!,
            (double?)point.Element(point.Name.Namespace + "ele") ?? double.NaN,
            Seconds((string?)point.Element(point.Name.Namespace + "time")))));
    }
}
