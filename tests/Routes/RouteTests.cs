using BatteryPlatform.Formats.Drives;

namespace BatteryPlatform.Tests.Routes;

public sealed class RouteTests : IDisposable
{
    /// <summary>A hundredth of a degree along the equator.</summary>
    private const double PieceM = 6_371_000 * Math.PI / 18_000;

    // It takes 0.01 · 1000 kg · g for each metre and nothing else, from 1 kWh at 1,000 V without loss.
    private const string Cart = """
        vehicle: {mass_kg: 1000, drag_coefficient: 0, frontal_area_m2: 1, max_power_kw: 50, battery_kwh: 1,
                  battery_v: 1000, drive_efficiency: 1, regen_efficiency: 1, auxiliary_w: 0, max_charge_c: 100,
                  max_discharge_c: 100, cell: {capacity_ah: 1, ocv_v: 4}}
        ambient_c: 20

        """;

    private const double SocPerPiece = 98.1 * PieceM / 3.6e6;
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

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

        Outcome outcome = await _box.RunOkAsync(
            Cart + "initial_soc: 0.5\nroute: {map: line.osm, from: [0, 0], to: [0, 0.3]}\ndrive: {}");

        // The charge is lowest just before it brakes for the goal, which gives back the kinetic energy.
        double neededSoc = 30 * SocPerPiece + 0.1 - 0.5;
        double kineticSoc = 0.5 * 1000 * 22 * 22 / 3.6e6;
        Assert.Equal([50], outcome.Table("route-stops")["charger_kw"]);
        Assert.InRange(outcome["route.charging_s"] * 50_000 / 3.6e6, neededSoc, neededSoc + kineticSoc);
        Assert.Equal(
            outcome["drive.duration_s"] + 120 + outcome["route.charging_s"], outcome["route.duration_s"], 1e-6);
        Assert.Equal(30 * PieceM, outcome["route.distance_m"], 0.01);
    }

    [Fact]
    public async Task A_trip_that_starts_at_its_goal_takes_no_power_and_gives_no_warning()
    {
        WriteLine(pieces: 2);

        Outcome outcome = await _box.RunOkAsync(
            "vehicle: compact-40kwh\nroute: {map: line.osm, from: [0, 0.01], to: [0, 0.01]}\ndrive: {}");

        Assert.Equal((0, 0), (outcome["drive.duration_s"], outcome["drive.max_power_w"]));
        Assert.Equal("", outcome.Text("route.warning"));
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

    [Fact]
    public async Task A_users_own_charger_has_its_wait_and_price_and_the_plan_is_exported()
    {
        WriteLine(pieces: 30);
        _box.Write("own.csv",
            "Lat;Lon;Power (kW);price_per_kwh;wait_min\n0,0001;0,055;20;0,2;1\n0;0,105;200;0,9;0\n5;5;50;0;0\n");
        Outcome outcome = await _box.RunOkAsync(
            Cart + "initial_soc: 0.5\nroute: {map: line.osm, from: [0, 0], to: [0, 0.3], chargers: own.csv, "
                + "objective: cost}");

        // It fills up at 0.2 a kWh, which is cheaper than home, and that is enough.
        double bought = 0.5 + 5.5 * SocPerPiece;
        Assert.Equal([180], outcome.Table("route-stops")["overhead_s"]);
        Assert.Equal(0.2 * bought + 0.25 * (30 * SocPerPiece - bought), outcome["route.objective"], 1e-4);
        Assert.Contains("1 of route.chargers lie off", outcome.Text("route.warning"));
        Assert.All(["route.gpx", "route.geojson"], name => Assert.Equal(
            30 * PieceM, TrackReader.Read(new DiskFiles(), DiskFiles.At(Path.Combine(outcome.Folder, name)))
                .DistanceM[^1], 0.1));
    }

    [Fact]
    public async Task A_round_trip_by_a_waypoint_is_the_sum_of_its_legs()
    {
        string[] places = ["[0.31, 0.08]", "[0.40, 0.35]", "[0.16, 0.44]"];
        string route = Examples.SyntheticRoute + "  objective: distance\n";
        Outcome legs = await _box.RunOkAsync(
            route + $"sweep: {{zip: {{route.from: [{string.Join(',', places)}], route.to: "
                + $"[{string.Join(',', [.. places[1..], places[0]])}]}}}}");
        Outcome whole = await _box.RunOkAsync(route + $"  via: [{places[1]}]\n  round_trip: true", "--set",
            $"route.to={places[2]}");

        Assert.Equal(legs.Results["route.distance_m"].Sum(), whole["route.objective"], 1e-6);
    }

    [Fact]
    public async Task Each_objective_is_least_under_its_own_plan_and_no_other_search_beats_it()
    {
        string trip = Examples.OverThePass.Split("drive:")[0];
        Csv rows = (await _box.RunOkAsync(trip + "sweep: {route.objective: [time, distance, cost, energy, life]}"))
            .Results;
        Csv others = (await _box.RunOkAsync(
            trip + "  metropolis: {iterations: 30}\nsweep: {route.algorithm: [labeling, milp, metropolis]}", "--set",
                "initial_soc=1")).Results;

        string[] measures = ["duration_s", "distance_m", "cost", "energy_wh"];
        Assert.All(measures.Index(), pair =>
            Assert.Equal(1, rows[$"route.{pair.Item}"][pair.Index] / rows[$"route.{pair.Item}"].Min(), 1e-3));
        Assert.All(rows["route.replayed_min_soc"], soc => Assert.InRange(soc, 0.1 - 1e-6, 0.2));
        Assert.InRange(rows["route.repetitions"][4], 1000, 10_000);
        Assert.All(others["route.objective"], seconds => Assert.Equal(others["route.objective"][0], seconds, 1e-3));
        Assert.Equal(["proved", "proved", "best-found"], others.Texts("route.optimality"));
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
