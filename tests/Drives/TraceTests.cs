using System.Text;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Formats.Maps;

namespace BatteryPlatform.Tests.Drives;

public sealed class TraceTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("udds.csv", 11990.4, 0.1, 1369, "")]
    [InlineData("hwfet.csv", 16506.8, 0.1, 765, "")]
    [InlineData("us06.csv", 12887.6, 0.1, 600, "")]
    [InlineData("wltc_3b.csv", 23266.3, 0.1, 1800, "")]
    [InlineData("V_class3b.txt", 23266.3, 0.1, 1800, "read as km/h")]
    [InlineData("V_nedc.txt", 11013.2, 0.1, 1179, "read as km/h")]
    [InlineData("TSDC_tripno_42648_cycle.csv", 3414.8, 0.1, 300, "")]
    [InlineData("chicago-4107032_1-2007-05-22.csv", 52_400, 100, null, "gaps, which are left out")]
    [InlineData("around-visnjan-with-car.gpx", 2733, 2, 514, "")]
    [InlineData("envirocar-track_1.json", 42_956, 5, 1850, "")]
    public void Every_cycle_has_its_distance(string name, double metres, double tolerance, int? seconds, string note)
    {
        SpeedTrace trace = TraceReader.Read(new DiskFiles(),
            new TableFile { Path = Repository.Data($"cycles/{name}") });

        Assert.Equal(metres, trace.DistanceM[^1], tolerance);
        Assert.Equal(seconds ?? trace.TimeS[^1], trace.TimeS[^1]);
        Assert.Contains(note, string.Concat(trace.Notes));
    }

    [Fact]
    public async Task NEDC_from_its_definition_is_the_JRCs_table()
    {
        double[] built = (await _box.RunOkAsync("drive: {trace: nedc}")).Table("drive")["speed_m_s"];
        double[] published = TraceReader.Read(new DiskFiles(),
            new TableFile { Path = Repository.Data("cycles/V_nedc.txt") }).SpeedMS;

        Assert.Equal(1181, built.Length);
        Assert.All(published.Zip(built[1..]), pair => Assert.Equal(pair.First, pair.Second, 0.003));
    }

    [Theory]
    [InlineData("time_s,speed_m_s\n0,0\n10,10\n20,0")]
    [InlineData("Zeit [min];Geschwindigkeit [km/h]\n0;0\n0,16666666667;36\n0,33333333333;0")]
    [InlineData("Distance (km),Speed (mph)\n0,0\n0.05,22.3693629205\n0.1,0")]
    public async Task A_trace_by_time_or_distance_in_any_unit_has_one_energy(string text)
    {
        _box.Write("trace.csv", text);
        Outcome outcome = await _box.RunOkAsync("""
            vehicle: {mass_kg: 1000, coast_down: {a_n: 100, c_n_s2_m2: 0}, max_power_kw: 50, battery_kwh: 40,
              drive_efficiency: 0.8, regen_efficiency: 0.5}
            drive: {trace: trace.csv, climate_w: 700}
            """);

        Assert.Equal((50 * 1100 / 0.8 - 50 * 900 * 0.5 + 20 * 1000) / 3600, outcome["drive.energy_wh"], 1e-4);
    }

    [Theory]
    [InlineData("time_s,speed\n0,0\n1,5", "trace.csv:1: speed states no unit")]
    [InlineData("time_s,speed_m_s\n0,0\n1,130", "data row 2 is 468 km/h")]
    [InlineData("distance_m,speed_m_s\n0,0\n500,0\n600,3", "jumps by 500 m at no speed in data row 2")]
    [InlineData("<gpx><trkpt lat='0' lon='0'><time>2026-01-01T00:00:00Z</time></trkpt><trkpt lat='1' "
        + "lon='0'><time>2026-01-01T00:00:01Z</time></trkpt></gpx>", "point 2 jumps by 111,195 m in 1 s")]
    public async Task A_faulty_trace_is_refused_with_its_row(string text, string reason)
    {
        _box.Write("trace.csv", text);

        Assert.Contains(reason, (await _box.RunAsync("drive: {trace: trace.csv}")).Refusal().Single());
    }

    [Fact]
    public async Task A_vehicle_that_cannot_follow_says_where()
    {
        _box.Write("trace.csv", "time_s,speed_m_s\n0,0\n20,20\n22,30\n40,30");
        Outcome outcome = await _box.RunOkAsync("drive: {trace: trace.csv}");

        Assert.Contains("for 2 s, first at 20 s", outcome.Text("drive.warning"));
    }

    [Fact]
    public void Googles_example_polyline_is_decoded_and_encoded()
    {
        (double, double)[] places = [(38.5, -120.2), (40.7, -120.95), (43.252, -126.453)];

        Assert.Equal(places, Polyline.Decode("_p~iF~ps|U_ulLnnqC_mqNvxq`@", 5));
        Assert.Equal("_p~iF~ps|U_ulLnnqC_mqNvxq`@", Polyline.Encode(places));
    }

    /// <summary>
    /// Each holds a line along the equator of 0.1 degrees, or 11,119.5 m, which the routers drive at 20 m/s.
    /// </summary>
    [Theory]
    [InlineData("???_pR", 50 / 3.6)]
    [InlineData("""
        {"type": "Feature", "geometry": {"type": "LineString", "coordinates": [[0, 0], [0.1, 0]]}}
        """, 50 / 3.6)]
    [InlineData("<gpx xmlns='http://www.topografix.com/GPX/1/1'><rte><rtept lat='0' lon='0'/><rtept lat='0' "
        + "lon='0.1'/></rte></gpx>", 50 / 3.6)]
    [InlineData("""
        {"code": "Ok", "routes": [{"geometry": "???_pR", "distance": 11120, "duration": 556, "legs": []}]}
        """, 20)]
    [InlineData("""
        {"code": "Ok", "routes": [{"distance": 11120, "legs": [{"steps": [{"geometry": "???_ibE",
          "distance": 11120, "duration": 556}]}]}]}
        """, 20)]
    [InlineData("""
        {"trip": {"units": "kilometers", "legs": [{"shape": "???_ibE", "maneuvers": [{"length": 11.12,
          "time": 556}]}]}}
        """, 20)]
    [InlineData("""
        {"routes": [{"distanceMeters": 11120, "duration": "556s", "polyline": {"encodedPolyline": "???_pR"}}]}
        """, 20)]
    public async Task A_path_of_any_source_is_driven_to_its_end(string text, double speedMS)
    {
        _box.Write("path", text);
        Outcome outcome = await _box.RunOkAsync("drive: {path: path, noise: false}");

        Assert.Equal(11119.5, outcome["drive.distance_m"], 0.1);
        Assert.Equal(speedMS, outcome.Table("drive")["speed_m_s"].Max(), 1e-6);
    }

    [Fact]
    public void Damaged_tracks_never_break_the_reader()
    {
        var random = new Random(1);
        string[] samples =
        [
            """
            {"code": "Ok", "routes": [{"distance": 11120, "legs": [{"steps": [{"geometry": "???_ibE",
              "distance": 11120, "duration": 556}]}]}]}
            """,
            """
            {"type": "FeatureCollection", "features": [{"geometry": {"type": "LineString", "coordinates": [[0,
              0], [0.1, 0]]}}]}
            """,
            """{"trip": {"legs": [{"shape": "???_ibE", "maneuvers": [{"length": 11.12, "time": 556}]}]}}""",
            "<gpx><trkpt lat='0' lon='0'><ele>1</ele></trkpt><trkpt lat='0' lon='0.1'/></gpx>",
        ];
        for (int round = 0; round < 4000; round++)
        {
            string text = samples[round % samples.Length];
            text = text.Remove(random.Next(text.Length - 3), random.Next(1, 4));
            Assert.True(Record.Exception(() => TrackReader.Read(new MemoryStream(Encoding.UTF8.GetBytes(text)))) is null
                or InputException, text);
        }
    }
}
