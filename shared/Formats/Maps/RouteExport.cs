using System.Text.Json.Nodes;
using System.Xml.Linq;
using BatteryPlatform.Formats.Tables;
using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.Formats.Maps;

/// <summary>A planned path and its stops, for other programs.</summary>
internal static class RouteExport
{
    public const string Credit = "© OpenStreetMap contributors";

    public static string GeoJson(Table path, Table stops)
    {
        static JsonObject Feature(string type, JsonNode coordinates, JsonObject properties) => new()
        {
            ["type"] = "Feature",
            ["geometry"] = new JsonObject { ["type"] = type, ["coordinates"] = coordinates },
            ["properties"] = properties,
        };
        JsonArray Position(int row) =>
            [Math.Round(path[Lon][row], 7), Math.Round(path[Lat][row], 7), Math.Round(path[HeightM][row], 1)];

        // A line needs two positions, even for a trip of no length.
        int[] rows = path.Rows > 1 ? [.. Enumerable.Range(0, path.Rows)] : [0, 0];
        JsonObject line = Feature("LineString", new JsonArray([.. rows.Select(Position)]), new()
        {
            [DistanceM] = path[DistanceM][^1],
            ["duration_s"] = path[TimeS][^1],
            [Soc] = new JsonArray([.. rows.Select(row => JsonValue.Create(Math.Round(path[Soc][row], 5)))]),
            ["attribution"] = Credit,
        });
        IEnumerable<JsonObject> points = Enumerable.Range(0, stops.Rows).Select(row => Feature(
            "Point",
            new JsonArray(stops[Lon][row], stops[Lat][row]),
            new(stops.Columns.Select(column => KeyValuePair.Create(column.Name, (JsonNode?)column.Number(row))))));
        return new JsonObject
        {
            ["type"] = "FeatureCollection",
            ["features"] = new JsonArray([line, .. points])
        }.ToJsonString() + "\n";
    }

    public static string Gpx(string name, Table path, Table stops)
    {
        XNamespace gpx = "http://www.topografix.com/GPX/1/1";
        XElement Point(string kind, Table table, int row, string child, string value) => new(
            gpx + kind, new XAttribute("lat", $"{table[Lat][row]:F7}"), new XAttribute("lon", $"{table[Lon][row]:F7}"),
                new XElement(gpx + child, value));

        return "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n" + new XElement(
            gpx + "gpx",
            new XAttribute("version", "1.1"),
            new XAttribute("creator", "BatteryPlatform"),
            new XElement(gpx + "metadata", new XElement(gpx + "desc", Credit)),
            Enumerable.Range(0, stops.Rows).Select(row =>
                Point("wpt", stops, row, "name",
                    $"Charge to {100 * stops[TargetSoc][row]:0} % at {stops[ChargerKw][row]:0.#} kW")),
            new XElement(
                gpx + "trk",
                new XElement(gpx + "name", string.Concat(name.Where(letter => !char.IsControl(letter)))),
                new XElement(gpx + "trkseg", Enumerable.Range(0, path.Rows).Select(row =>
                    Point("trkpt", path, row, "ele", $"{path[HeightM][row]:F1}"))))) + "\n";
    }
}
