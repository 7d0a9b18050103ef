using System.Collections.Concurrent;
using System.Text.Json;
using BatteryPlatform.Formats.Maps;
using Microsoft.AspNetCore.Http;

namespace BatteryPlatform.Tests.Routes;

/// <summary>The clients of outside services, against stand-ins that follow their documented replies.</summary>
public sealed class DownloadTests : IDisposable
{
    private const string Key = "secret-key-123";

    private readonly Sandbox _box = new();
    private readonly ConcurrentQueue<string> _asked = [];

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task A_place_is_looked_up_once_and_fetched_after_Overpass_has_a_free_slot()
    {
        await using StandIn server = await OpenStreetMapAsync(
            File.ReadAllText(Repository.Path("examples/maps/synthetic.osm")));
        (await _box.CommandAsync("map", "get", "Jericho, Oxford & more", "--out", _box.Path("a.osm"))).Ok();
        (await _box.CommandAsync("map", "get", "Jericho, Oxford & more", "--out", _box.Path("b.osm"), "--margin-km",
            "0")).Ok();

        Assert.Equal("Jericho, Oxford & more", _asked.First());
        Assert.Equal(4, _asked.Count);
        Assert.Contains("[type=restriction](51.750000,-1.280000,51.770000,-1.260000)", _asked.Last());
        await _box.RunOkAsync("route: {map: a.osm, from: [0.31, 0.08], to: [0.4, 0.35]}");
    }

    [Theory]
    [InlineData("Nowhere", "", "knows no place")]
    [InlineData("France", "", "Download an extract")]
    [InlineData("Oxford", "<osm><remark> runtime error: Query timed out in \"query\" at line 2 </remark></osm>",
        "incomplete")]
    public async Task A_failed_download_says_why_and_writes_nothing(string place, string map, string reason)
    {
        await using StandIn server = await OpenStreetMapAsync(map);
        Outcome outcome = await _box.CommandAsync("map", "get", place, "--out", _box.Path("a.osm"));

        Assert.Contains(reason, outcome.Error);
        Assert.False(outcome.Status == 0 || File.Exists(_box.Path("a.osm")));
    }

    [Fact]
    public async Task A_cycle_is_known_by_name_once_its_hash_has_been_checked()
    {
        string cycles = Repository.Data("cycles");
        await using StandIn server = await StandIn.StartAsync(http =>
            http.Response.SendFileAsync(
                Path.Combine(cycles, http.Request.Path == "/us06.csv" ? "us06.csv" : "udds.csv")));
        _box.Environment["BATTERY_CYCLES_URL"] = server.Url;

        Assert.Contains("battery data get us06", (await _box.RunAsync("drive: {trace: US06}")).Refusal().Single());
        Assert.Contains("hash differs", (await _box.CommandAsync("data", "get", "us06", "hwfet")).Error);
        (await _box.CommandAsync("data", "get", "wltc", "--from", cycles)).Ok();
        Assert.Equal(
            [12887.6, 23266.3],
            (await _box.RunOkAsync("drive: {}\nsweep: {drive.trace: [us06, wltc]}"))
                .Results["drive.distance_m"].Select(metres => Math.Round(metres, 1)));
    }

    [Fact]
    public async Task Googles_route_traffic_and_heights_are_saved_without_the_key()
    {
        await using StandIn server = await GoogleAsync();
        _box.Environment["GOOGLE_MAPS_API_KEY"] = Key;
        (await _box.CommandAsync("map", "google", "0,0", "0,0.3", "--departure", "2027-03-02T08:00+01:00", "--out",
            _box.Path("g.json"))).Ok();
        Outcome drive = await _box.RunOkAsync("drive: {path: g.json}");

        Assert.Contains("2027-03-02T07:00:00Z", _asked.First());
        Assert.Equal(1.5, drive["drive.duration_s"] / drive["drive.free_flow_s"], 0.01);
        Assert.Equal(0.3 * 1000, drive.Table("drive")["height_m"][^1], 2.5);
        Assert.DoesNotContain(Key, File.ReadAllText(_box.Path("g.json")));
    }

    [Fact]
    public async Task Googles_refusal_is_passed_on_without_the_key()
    {
        await using StandIn server = await GoogleAsync();
        _box.Environment["GOOGLE_MAPS_API_KEY"] = "wrong-key";
        Outcome outcome = await _box.CommandAsync("map", "google", "0,0", "0,0.3", "--out", _box.Path("g.json"));

        Assert.Equal("Google Routes answered 400. API key (the key) not valid.", outcome.Error.Trim());
    }

    private static Task RefuseAsync(HttpContext http, int status, string body)
    {
        (http.Response.StatusCode, http.Response.Headers.RetryAfter) = (status, "1");
        return http.Response.WriteAsync(body);
    }

    private async Task<StandIn> OpenStreetMapAsync(string map)
    {
        StandIn server = await StandIn.StartAsync(async http =>
        {
            bool searches = http.Request.Path == "/search";
            _asked.Enqueue(
                (searches ? http.Request.Query["q"] : (await http.Request.ReadFormAsync())["data"]).ToString());
            string box = _asked.Last() == "France"
                ? """["41", "51", "-5", "9"]"""
                : """["51.75", "51.77", "-1.28", "-1.26"]""";
            string found = $$"""[{"display_name": "Found", "boundingbox": {{box}}}]""";
            await (!http.Request.Headers.UserAgent.ToString().Contains("BatteryPlatform")
                ? RefuseAsync(http, 403, "Access blocked")
                : searches ? http.Response.WriteAsync(_asked.Last() == "Nowhere" ? "[]" : found)
                : _asked.Count == 2 ? RefuseAsync(http, 429, "rate_limited")
                : http.Response.WriteAsync(map));
        });
        (_box.Environment["BATTERY_NOMINATIM_URL"], _box.Environment["BATTERY_OVERPASS_URL"]) = (server.Url,
            $"{server.Url}/api/interpreter");
        return server;
    }

    private async Task<StandIn> GoogleAsync()
    {
        StandIn server = await StandIn.StartAsync(async http =>
        {
            _asked.Enqueue(await new StreamReader(http.Request.Body).ReadToEndAsync());
            string key = $"{http.Request.Headers["X-Goog-Api-Key"]}{http.Request.Query["key"]}";
            var places = Polyline.Decode($"{http.Request.Query["locations"]}".Replace("enc:", ""), 5);
            string line = JsonSerializer.Serialize(Polyline.Encode([(0, 0), (0, 0.1), (0, 0.3)]));
            string badKey = $$$"""
                {"error": {"code": 400, "message": "API key {{{key}}} not valid.", "status": "INVALID_ARGUMENT"}}
                """;
            await (key != Key ? RefuseAsync(http, 400, badKey)
                : _asked.Count == 1
                    ? RefuseAsync(http, 429, """{"error": {"code": 429, "status": "RESOURCE_EXHAUSTED"}}""")
                : http.Request.Headers.ContainsKey("X-Goog-FieldMask") ? http.Response.WriteAsync($$"""
                    {"routes": [{"polyline": {"encodedPolyline": {{line}} }, "legs": [{
                      "duration": "2250s", "staticDuration": "1500s",
                      "steps": [{"distanceMeters": 11120, "staticDuration": "700s"},
                                {"distanceMeters": 22239, "staticDuration": "800s"}]}]}]}
                    """)
                : _asked.Count == 3 || places.Count > 512
                    ? http.Response.WriteAsync("""{"results": [], "status": "OVER_QUERY_LIMIT"}""")
                : http.Response.WriteAsync(JsonSerializer.Serialize(
                new { status = "OK", results = places.Select(place => new { elevation = 1000 * place.Lon }) })));
        });
        (_box.Environment["BATTERY_GOOGLE_ROUTES_URL"], _box.Environment["BATTERY_GOOGLE_ELEVATION_URL"]) = (server.Url,
            server.Url);
        return server;
    }
}
