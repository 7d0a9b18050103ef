using System.Buffers.Binary;
using System.Xml.Linq;

namespace BatteryPlatform.Formats.Maps;

/// <summary>Generates the examples' map: two towns, a pass between them, and a longer motorway with a tunnel.</summary>
/// <remarks>It is synthetic. It lies in the Gulf of Guinea, so that nobody takes it for a place.</remarks>
internal sealed class SyntheticMap
{
    public const string RoadsFile = "synthetic.osm";
    public const string HeightsFile = "synthetic-N00E000.hgt";
    private const int Posts = 121;

    private readonly OrderedDictionary<(string Lat, string Lon), XElement> _nodes = [];
    private readonly List<XElement> _ways = [];

    private SyntheticMap()
    {
        Town(0.30, 0.08);
        Town(0.60, 0.90);
        Road((0.32, 0.10), (0.40, 0.35), bends: 0.01, ("highway", "primary"), ("maxspeed", "90"));
        Road((0.40, 0.35), (0.55, 0.65), bends: 0.025, ("highway", "secondary"), ("maxspeed", "60"));
        Road((0.55, 0.65), (0.60, 0.90), bends: 0.01, ("highway", "primary"), ("maxspeed", "90"));
        (string, string)[] motorway = [("highway", "motorway"), ("oneway", "no"), ("maxspeed", "120")];
        Road((0.30, 0.10), (0.16, 0.44), bends: 0.005, motorway);
        Road((0.16, 0.44), (0.17, 0.54), bends: 0, [.. motorway[..2], ("maxspeed", "80"), ("tunnel", "yes")]);
        Road((0.17, 0.54), (0.30, 0.84), bends: 0.005, motorway);
        Road((0.30, 0.84), (0.60, 0.92), bends: 0.005, motorway);
        Road((0.40, 0.35), (0.16, 0.44), bends: 0.01, ("highway", "tertiary"));
        Charger((0.40, 0.35), "22 kW");
        Charger((0.16, 0.44), "50 kW");
        Charger((0.30, 0.84), "150 kW");
    }

    public static void Write(string folder)
    {
        var map = new SyntheticMap();
        var osm = new XElement(
            "osm", new XAttribute("version", "0.6"), new XAttribute("generator", "battery map sample "
            + "(synthetic)"), map._nodes.Values, map._ways);
        File.WriteAllText(Path.Combine(folder, RoadsFile), osm.ToString().ReplaceLineEndings("\n") + "\n");
        byte[] heights = new byte[2 * Posts * Posts];
        for (int post = 0; post < Posts * Posts; post++)
        {
            double metres = GroundM(1 - post / Posts / (Posts - 1.0), post % Posts / (Posts - 1.0));
            BinaryPrimitives.WriteInt16BigEndian(heights.AsSpan(2 * post), (short)Math.Round(metres));
        }

        File.WriteAllBytes(Path.Combine(folder, HeightsFile), heights);
    }

    /// <summary>A ridge from north to south, highest in the middle, on rolling ground that rises to the east.</summary>
    private static double GroundM(double lat, double lon) =>
        150 + 200 * lon + 30 * Math.Sin(40 * lat) * Math.Cos(35 * lon)
        + (300 + 700 * double.SinPi(lat)) * Math.Exp(-Math.Pow((lon - 0.49) / 0.11, 2));

    private static XElement Tag((string Key, string Value) tag) =>
        new("tag", new XAttribute("k", tag.Key), new XAttribute("v", tag.Value));

    private void Town(double lat, double lon)
    {
        for (int street = 0; street <= 2; street++)
        {
            for (int block = 0; block < 2; block++)
            {
                (double along, double across) = (0.01 * block, 0.01 * street);
                Road((lat + along, lon + across), (lat + along + 0.01, lon + across), 0, ("highway", "residential"));
                Road((lat + across, lon + along), (lat + across, lon + along + 0.01), 0, ("highway", "tertiary"));
            }
        }
    }

    private void Road(
        (double Lat, double Lon) from, (double Lat, double Lon) to, double bends, params (string, string)[] tags)
    {
        int pieces = (int)Math.Ceiling(double.Hypot(to.Lat - from.Lat, to.Lon - from.Lon) / 0.0051);
        IEnumerable<XElement> nodes =
            Enumerable.Range(0, pieces + 1).Select(piece => (double)piece / pieces).Select(share => Node(
            double.Lerp(from.Lat, to.Lat, share)
                + bends * double.SinPi(6 * share), double.Lerp(from.Lon, to.Lon, share)));
        _ways.Add(new XElement(
            "way",
            new XAttribute("id", _ways.Count + 1),
            nodes.Select(node => new XElement("nd", new XAttribute("ref", node.Attribute("id")!.Value))),
            tags.Select(Tag)));
    }

    private void Charger((double Lat, double Lon) place, string output) =>
        Node(place.Lat, place.Lon)
            .Add(Tag(("amenity", "charging_station")), Tag(("socket:type2_combo:output", output)));

    private XElement Node(double lat, double lon)
    {
        (string Lat, string Lon) place = ($"{lat:F5}", $"{lon:F5}");
        _nodes.TryAdd(place, new XElement(
            "node", new XAttribute("id", _nodes.Count + 1), new XAttribute("lat", place.Lat), new XAttribute(
                "lon", place.Lon)));
        return _nodes[place];
    }
}
