using BatteryPlatform.Formats.Maps;

namespace BatteryPlatform.Tests.Routes;

public sealed class RouteTests : IDisposable
{
    /// <summary>A hundredth of a degree along the equator.</summary>
    private const double PieceM = 6_371_000 * Math.PI / 18_000;

    // It takes 0.01 · 1000 kg · g for each metre and nothing else, from 1 kWh at 1,000 V without loss.
    private const string Cart = """
        vehicle: {mass_kg: 1000, drag_coefficient: 0, frontal_area_m2: 1, max_power_kw: 50, battery_kwh: 1,
                  battery_v: 1000, drive_efficiency: 1, auxiliary_w: 0, max_charge_c: 100,
                  cell: {capacity_ah: 1, ocv_v: 4}}
        ambient_c: 20

        """;

    private const double SocPerPiece = 98.1 * PieceM / 3.6e6;
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData(42.5401763, 1.719381, 2409.4)]
    [InlineData(42.5463595, 1.4197414, 2302.4)]
    [InlineData(42.4593613, 1.4499846, 1906.6)]
    public void Passes_have_their_known_heights(double lat, double lon, double metres) => Assert.Equal(
        metres, HeightTile.Read(new DiskFiles(), DiskFiles.At(Repository.Data("maps/N42E001.hgt.zip")))
            .HeightM(lat, lon), 0.05);

    [Fact]
    public async Task A_tunnel_does_not_climb_the_mountain_above_it()
    {
        Outcome outcome = await _box.RunOkAsync(Examples.OverThePass, "--set", "initial_soc=1");

        // The Envalira tunnel has its ends near 2,060 m, under ground that reaches 2,458 m.
        Assert.InRange(outcome.Table("route")["height_m"].Max(), 2040, 2160);
    }

    [Fact]
    public async Task It_takes_the_faster_charger_and_only_the_charge_that_it_needs()
    {
        WriteLine(pieces: 30, (5, "11 kW"), (10, "50 kW"));

        Outcome outcome =
            await _box.RunOkAsync(Cart + "initial_soc: 0.5\nroute: {map: line.osm, from: [0, 0], to: [0, 0.3]}");

        double chargingS = (30 * SocPerPiece + 0.1 - 0.5) * 3.6e6 / 50_000;
        Assert.Equal([50], outcome.Table("route-stops")["charger_kw"]);
        Assert.Equal(30 * PieceM / 20 + 120 + chargingS, outcome["route.duration_s"], 0.75);
        Assert.Equal(30 * PieceM, outcome["route.distance_m"], 0.01);
    }

    [Fact]
    public async Task Chargers_too_far_apart_make_a_trip_infeasible()
    {
        WriteLine(pieces: 40, (5, "50 kW"));

        Outcome outcome = await _box.RunAsync(Cart + "route: {map: line.osm, from: [0, 0], to: [0, 0.4]}");

        Assert.Equal("infeasible", outcome.Text("status"));
        Assert.Contains("too far apart", outcome.Text("error"));
    }

    [Fact]
    public async Task A_one_way_road_is_not_driven_backwards()
    {
        WriteLine(pieces: 3);

        Outcome outcome = await _box.RunAsync(Cart + "route: {map: line.osm, from: [0, 0.03], to: [0, 0]}");

        Assert.Contains("No road", outcome.Text("error"));
    }

    [Fact]
    public async Task A_trip_to_where_it_starts_has_no_length_in_any_stage()
    {
        WriteLine(pieces: 3);

        Outcome outcome = await _box.RunOkAsync(
            Cart + "route: {map: line.osm, from: [0, 0], to: [0, 0]}\ndrive:\ncharge:\nsimulate:\nestimate:");

        Assert.Equal(
            (0, 0, 1), (outcome["route.distance_m"], outcome["simulate.duration_s"], outcome["simulate.final_soc"]));
    }

    private void WriteLine(int pieces, params (int Node, string Output)[] chargers)
    {
        string Tags(int node) => string.Concat(chargers.Where(charger => charger.Node == node).Select(charger =>
            $"<tag k='amenity' v='charging_station'/><tag k='socket:type2:output' v='{charger.Output}'/>"));
        IEnumerable<int> nodes = Enumerable.Range(0, pieces + 1);
        _box.Write("line.osm", $"""
            <osm version='0.6'>
            {string.Concat(nodes.Select(n => $"<node id='{n + 1}' lat='0' lon='{n / 100.0}'>{Tags(n)}</node>"))}
            <way id='1'>{string.Concat(nodes.Select(node => $"<nd ref='{node + 1}'/>"))}
            <tag k='highway' v='primary'/><tag k='maxspeed' v='72'/><tag k='oneway' v='yes'/></way></osm>
            """);
    }
}
