using System.IO.Compression;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Maps;
using BatteryPlatform.Formats.Maps.Osm;
using BatteryPlatform.Physics;

namespace BatteryPlatform.Tests.Routes;

public sealed class MapTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task The_reproducible_reference_routes_have_their_lengths()
    {
        string[][] rows = [.. new Csv(Repository.Data("maps/reference-routes.csv")).Rows.Where(row =>
            row[7] is not ("1048" or "25323"))];
        Outcome outcome = await _box.RunAsync("sweep:\n  cases:\n" + string.Concat(rows.Select(row =>
            $"    - {{route: {{objective: distance, map: {Repository.Data($"maps/{row[0]}")}, from: [{row[1]}, "
                + $"{row[2]}], to: [{row[3]}, {row[4]}]}}}}\n")));

        Assert.Equal(17, rows.Length);
        Assert.True(outcome.Status == 1, outcome.Error);
        Assert.Equal("infeasible", outcome.Results.Texts("status")[^1]);
        Assert.All(rows[..^1].Zip(outcome.Results["route.distance_m"]), row =>
            Assert.Equal(double.Parse(row.First[7]), row.Second, Math.Max(5, 0.005 * row.Second)));
    }

    [Theory]
    [InlineData("andorra-2025.osm.pbf", 554, 76)]
    [InlineData("heidelberg-2024.osm.pbf", 1362, 476)]
    [InlineData("porto-2015.osm.pbf", 9442, 357)]
    [InlineData("moscow-2013.osm.gz", 86, 106)]
    [InlineData("campo-grande-2013.osm.gz", 1445, 1)]
    public void A_map_has_its_roads_and_restrictions_less_those_that_are_closed_or_clipped(
        string name, double km, int turns)
    {
        RoadMap map = OsmReader.Read(new DiskFiles(), DiskFiles.At(Repository.Data($"maps/{name}")));

        Assert.InRange(map.Points.Sum(point => (double)point.StepM) / 1000, 0.85 * km, km + 1);
        Assert.InRange(map.Turns.Length, turns * 2 / 3, turns);
    }

    [Fact]
    public void A_damaged_map_is_refused_or_read_and_never_breaks_the_reader()
    {
        byte[] whole = File.ReadAllBytes(Repository.Data("maps/andorra-2013.osm.pbf"));
        var random = new Random(1);
        Assert.Throws<InputException>(() => OsmReader.Read(new MemoryStream(whole[..^100])));
        for (int round = 0; round < 60; round++)
        {
            byte[] bytes = [.. whole];
            bytes[random.Next(round % 2 == 0 ? 200 : bytes.Length)] = (byte)random.Next(256);
            Assert.True(Record.Exception(() => OsmReader.Read(new MemoryStream(bytes))) is null or InputException);
        }
    }

    [Theory]
    [InlineData("30 mph", 30, 48.28032)]
    [InlineData("none", 120, 130)]
    [InlineData("none", 40, 40)]
    [InlineData("walk", 30, 7)]
    [InlineData("DE:urban", 70, 50)]
    [InlineData("DE:rural", 70, 100)]
    [InlineData("DE:zone30", 50, 30)]
    [InlineData("GB:nsl_dual", 90, 112.65408)]
    [InlineData("50; 40", 70, 40)]
    [InlineData("variable", 70, -1)]
    public void Speed_limits_are_read_as_they_are_spelt(string text, float assumed, double kmH) =>
        Assert.Equal(kmH, SpeedLimits.KmH(text, assumed) ?? -1, 1e-4);

    [Theory]
    [InlineData("22 kW", 22)]
    [InlineData("50 kW;150 kW", 150)]
    [InlineData("22+11+3,7 kW", 22)]
    [InlineData("24x 11kW", 11)]
    [InlineData("400 V 32 A 22000 W", 22)]
    [InlineData("yes", double.NaN)]
    public void Charger_power_is_read_as_it_is_tagged(string text, double kilowatts) =>
        Assert.Equal(kilowatts, ChargerTags.PowerKw([("socket:type2:output", text)]));

    [Theory]
    [InlineData("", true)]
    [InlineData("access=private", false)]
    [InlineData("bicycle=yes", false)]
    [InlineData("bicycle=yes socket:type2=2", true)]
    [InlineData("bicycle=yes motorcar=yes", true)]
    public void Only_public_chargers_for_cars_count(string tags, bool counts) =>
        Assert.Equal(counts, ChargerTags.IsPublicForCars(
        [("amenity", "charging_station"), .. tags.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(tag =>
            (tag.Split('=')[0], tag.Split('=')[1]))]));

    /// <summary>One-way roads 1, 2 and 3 run along the equator, and road 4 goes round road 3 by node 5.</summary>
    [Theory]
    [InlineData("", 0, false)]
    [InlineData("no_straight_on", 3, true)]
    [InlineData("only_left_turn", 4, true)]
    [InlineData("no_left_turn", 4, false)]
    public async Task A_restriction_by_a_via_way_binds_only_those_who_come_by_its_first_way(
        string rule, int to, bool goesRound)
    {
        static string Way(int id, params int[] nodes) =>
            $"<way id='{id}'>{string.Concat(nodes.Select(node => $"<nd ref='{node}'/>"))}<tag k='highway' "
                + $"v='primary'/><tag k='oneway' v='yes'/></way>";
        _box.Write("map.osm", $"""
            <osm><relation id='1'><member type='way' ref='1' role='from'/><member type='way' ref='2' role='via'/>
            <member type='way' ref='{to}' role='to'/>
            <tag k='type' v='restriction'/><tag k='restriction' v='{rule}'/></relation>
            {Way(1, 1, 2)}{Way(2, 2, 3)}{Way(3, 3, 4)}{Way(4, 3, 5, 4)}{Way(5, 6, 7)}
            <node id='5' lat='0.01' lon='0.025'/>
            <node id='6' lat='0.001' lon='0'/><node id='7' lat='0.001' lon='0.001'/>
            {string.Concat(Enumerable.Range(0, 4).Select(n => $"<node id='{n + 1}' lat='0' lon='{n / 100.0}'/>"))}
            </osm>
            """);
        Csv rows = (await _box.RunOkAsync("route: {map: map.osm, to: [0, 0.03]}\nsweep: {route.from: [[0, 0], [0, "
            + "0.015]]}")).Results;

        double stepM = Earth.DistanceM(0, 0, 0, 0.01);
        Assert.Equal(2 * stepM + (goesRound ? 2 * Earth.DistanceM(0, 0.02, 0.01, 0.025) : stepM),
            rows["route.distance_m"][0], 0.01);
        Assert.Equal(1.5 * stepM, rows["route.distance_m"][1], 0.01);
    }

    [Fact]
    public async Task A_place_on_a_stray_island_moves_to_the_road_beside_it_but_a_far_one_is_unreachable()
    {
        static string Road(int id, double lat, int nodes) =>
            string.Concat(Enumerable.Range(id, 2).Select(node =>
                $"<node id='{node}' lat='{lat}' lon='{(node - id) * nodes / 1000.0}'/>"))
            + $"<way id='{id}'><nd ref='{id}'/><nd ref='{id + 1}'/><tag k='highway' v='service'/></way>";
        _box.Write("map.osm", $"""
            <osm>{Road(10, 0, 10)}{Road(20, 0.001, 1)}{Road(30, 0.008, 1)}<node id='12' lat='0' lon='0.02'/>
            <way id='1'><nd ref='11'/><nd ref='12'/><tag k='highway' v='service'/></way></osm>
            """);
        Csv rows = (await _box.RunAsync("route: {map: map.osm, to: [0, 0.02]}\nsweep: {route.from: [[0.001, 0], "
            + "[0.008, 0]]}")).Results;

        Assert.Equal(["ok", "infeasible"], rows.Texts("status"));
        Assert.Contains("cut off from the rest, so one 111 m away", rows.Texts("route.warning")[0]);
    }

    [Theory]
    [InlineData(42.5401763, 1.719381, 2409.4)]
    [InlineData(42.5463595, 1.4197414, 2302.4)]
    [InlineData(42.4593613, 1.4499846, 1906.6)]
    public void Passes_have_their_known_heights(double lat, double lon, double metres) => Assert.Equal(
        metres, HeightTile.Read(new DiskFiles(), DiskFiles.At(Repository.Data("maps/N42E001.hgt.zip")))
            .HeightM(lat, lon), 0.05);

    [Fact]
    public void Smoothing_damps_a_wave_as_its_equation_says()
    {
        double[] distance = [.. Enumerable.Range(0, 2001).Select(point => 5.0 * point)];
        double[] smooth = HeightChain.Smooth(distance, [.. distance.Select(at => 10 * Math.Cos(at * Math.Tau / 1000))]);

        Assert.Equal(10 / (1 + Math.Pow(200 * Math.Tau / 1000, 2)), smooth[1000], 1e-3);
    }

    /// <summary>A file of 3 by 2 posts, written here byte by byte as the TIFF and GeoTIFF standards have it.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_GeoTIFF_has_its_heights_at_its_pixels_centres(bool asCopernicus)
    {
        float[][] rows = [[-20, 0, -9999], [40, 60, 80]];
        byte[] pixels = [.. rows.SelectMany(row => row.SelectMany(metres => BitConverter.GetBytes((short)metres)))];
        if (asCopernicus)
        {
            // Floats, with their bytes in planes and each less the one before, and then deflated.
            using var packed = new MemoryStream();
            using (var zip = new ZLibStream(packed, CompressionLevel.Fastest))
            {
                foreach (byte[] planes in rows.Select(row =>
                    Enumerable.Range(0, 12).Select(at => BitConverter.GetBytes(row[at % 3])[3 - at / 3]).ToArray()))
                {
                    zip.Write([.. planes.Select((value, at) => (byte)(value - (at > 0 ? planes[at - 1] : 0)))]);
                }
            }

            pixels = packed.ToArray();
        }

        byte[] doubles = [.. new double[] { 0.5, 0.25, 0, 0, 0, 0, -10, 5, 0 }.SelectMany(BitConverter.GetBytes)];
        byte[] keys = [.. new short[] { 1, 1, 0, 1, 1024, 0, 1, 2 }.SelectMany(BitConverter.GetBytes), .. "-9999\0"u8];
        (short Tag, short Type, int Count, int Value)[] tags =
        [
            (256, 3, 1, 3), (257, 3, 1, 2), (258, 3, 1, asCopernicus ? 32 : 16), (259, 3, 1, asCopernicus ? 8 : 1),
                (262, 3, 1, 1), (273, 4, 1, 102),
            (279, 4, 1, pixels.Length), (317, 3, 1, asCopernicus ? 3 : 1), (339, 3, 1, asCopernicus ? 3 : 2),
                (unchecked((short)33550), 12, 3, 8),
            (unchecked((short)33922), 12, 6, 32), (unchecked((short)34735), 3, 8, 80),
                (unchecked((short)42113), 2, 6, 96),
        ];
        byte[] file =
        [
            0x49, 0x49, 42, 0, .. BitConverter.GetBytes(102 + pixels.Length), .. doubles, .. keys, .. pixels,
                (byte)tags.Length, 0,
            .. tags.SelectMany(IEnumerable<byte> (tag) => [.. BitConverter.GetBytes(tag.Tag), .. BitConverter.GetBytes(
            tag.Type), .. BitConverter.GetBytes(tag.Count), .. BitConverter.GetBytes(tag.Value)]),
            0, 0, 0, 0,
        ];
        HeightTile tile = GeoTiff.Read(new MemoryStream(file));

        Assert.Equal((-20, 20, 80), (tile.HeightM(4.875, -9.75), tile.HeightM(4.75, -9.5), tile.HeightM(4.75, -8.75)));
        Assert.False(tile.Covers(5.01, -9.75));
    }
}
