using BatteryPlatform.Formats.Maps;

namespace BatteryPlatform.Benchmarks;

/// <summary>Generates a synthetic country of 800 km square, in osmium's text format.</summary>
/// <remarks>
/// Junctions lie on a shaken grid. Each 10th line is a secondary road, each 30th a primary and each 90th a motorway;
/// of the lanes between, one in five are missing. As on real maps, four nodes in five only shape a road.
/// </remarks>
internal static class CountryMap
{
    public const double SpanDegrees = 7.2;
    public const int Chargers = 2000;

    private const int Side = 900, Between = 3;

    /// <returns>The number of nodes.</returns>
    public static int Write(string path)
    {
        var random = new Random(1);
        using var file = new StreamWriter(path);
        double Shaken(int line) => SpanDegrees * (line + 0.6 * random.NextDouble()) / Side;
        (double Lat, double Lon)[] junctions =
            [.. Enumerable.Range(0, Side * Side).Select(node => (Shaken(node / Side), Shaken(node % Side)))];
        int nodes = 0;
        int Node(double lat, double lon, string tags = "")
        {
            file.WriteLine($"n{++nodes} T{tags} x{lon:F6} y{lat:F6}");
            return nodes;
        }

        Array.ForEach(junctions, place => Node(place.Lat, place.Lon));
        List<string> ways = [];
        foreach ((int from, int to, int line) in Enumerable.Range(0, Side * Side)
            .SelectMany(node => new[] { (node, node % Side + 1 < Side ? node + 1 : int.MaxValue, node / Side),
            (node, node + Side, node % Side) })
            .Where(road => road.Item2 < Side * Side && (road.Item3 % 10 == 5 || random.NextDouble() > 0.2)))
        {
            (string kind, int kmH) = line % 90 == 45
                ? ("motorway,oneway=no", 110 + 10 * random.Next(3))
                : line % 30 == 15 ? ("primary", 70 + 10 * random.Next(4))
                : line % 10 == 5 ? ("secondary", 50 + 10 * random.Next(4)) : ("unclassified", 30 + 10 * random.Next(3));
            double Along(double a, double b, int step) =>
                double.Lerp(a, b, (step + 1.0) / (Between + 1)) + 4e-4 * (random.NextDouble() - 0.5);
            IEnumerable<int> shape = Enumerable.Range(0, Between)
                .Select(step => Node(Along(junctions[from].Lat, junctions[to].Lat, step),
                Along(junctions[from].Lon, junctions[to].Lon, step)));
            ways.Add(
                $"w{ways.Count + 1} Thighway={kind},maxspeed={kmH} Nn{from + 1},n{string.Join(",n", shape)},n{to + 1}");
        }

        // The fast chargers lie at motorways, and the others anywhere.
        for (int charger = 0; charger < Chargers; charger++)
        {
            (int line, int along) = (charger % 4 == 0 ? 45 + 90 * random.Next(Side / 90) : random.Next(Side),
                random.Next(Side));
            (double lat, double lon) = junctions[random.Next(2) == 0 ? line * Side + along : along * Side + line];
            int powerKw = charger % 4 == 0 ? 150 : charger % 4 == 1 ? 50 : 22;
            Node(lat + 3e-4, lon + 3e-4, $"amenity=charging_station,socket:type2:output={powerKw}kW");
        }

        ways.ForEach(file.WriteLine);
        return nodes;
    }

    /// <summary>Hills of a few hundred metres, over the whole country.</summary>
    public static HeightTile Ground() =>
        new(new Box(0, 0, SpanDegrees, SpanDegrees), 1000, [.. Enumerable.Range(0, 1000 * 1000)
        .Select(post => (float)(400 + 300 * Math.Sin(post / 1000 / 23.0) * Math.Cos(post % 1000 / 31.0)
        + 25 * Math.Sin(post / 1000 / 1.3 + post % 1000 / 1.7)))]);
}
