namespace BatteryPlatform.Tests.Routes;

public sealed class GraphTests : IDisposable
{
    private const string Worked = """
        cell: {model: ohmic, capacity_ah: 2.5, r0_ohm: 0.05, nominal_voltage_v: 3.7,
               ocv_v: [3.00, 3.45, 3.55, 3.62, 3.67, 3.74, 3.83, 3.92, 4.00, 4.09, 4.20]}
        initial_soc: 0.65
        route: {graph: {edge_file: edges.csv}, visits: [S, F], reserve_soc: 0.2, replan: false}

        """;

    private readonly Sandbox _box = new();

    public GraphTests() => _box.Write("edges.csv", """
        from,to,cost,power_w,time_s
        S,a,4,18,300
        S,b,5,10,420
        a,b,2,12,120
        a,c,4,18,300
        b,c,4,10,400
        b,F,12,7,900
        c,F,3,16,240
        c,a,1,10,100
        """);

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("labeling")]
    [InlineData("milp")]
    public async Task The_worked_example_has_its_paths_under_both_constraints(string algorithm)
    {
        Csv rows = (await _box.RunAsync(
            Worked + "sweep: {initial_soc: [0.65, 0.8, 0.6, 0.55, 0.5], route.battery_model: [nominal, linear]}",
                "--set", $"route.algorithm={algorithm}")).Results;

        Assert.Equal([11, 12, 11, 11, 12, 12, 17, 17, double.NaN, double.NaN], rows["route.objective"]);
        Assert.Equal(["S a c F", "S b c F"], rows.Texts("route.path")[..2]);
        Assert.Equal([0.210360, 0.279060], rows["route.final_soc"][..2].Select(soc => Math.Round(soc, 6)));
        Assert.Equal(0.176767, rows["route.replayed_final_soc"][0], 1e-4);
        Assert.Equal(0.273480, rows["route.replayed_final_soc"][1], 1e-4);
        Assert.Contains("short of the reserve", rows.Texts("route.warning")[0]);
    }

    [Fact]
    public async Task A_plan_that_the_full_cell_cannot_keep_is_made_again()
    {
        Outcome outcome = await _box.RunOkAsync(Worked, "--set", "route.battery_model=nominal", "--set",
            "route.replan=true");

        Assert.Equal(("S b c F", 1), (outcome.Text("route.path"), outcome["route.replans"]));
        Assert.Equal(0.273480, outcome.Table("route")["replayed_soc"][^1], 1e-4);
    }

    [Fact]
    public async Task Grannys_House_is_fastest_by_C2_and_cheapest_by_C1_on_the_way_back()
    {
        Csv rows = (await _box.ExportAsync("run", Repository.Path("examples/papers/grannys-house.yaml"))).Ok().Results;

        Assert.All(rows["route.duration_s"][..4].Zip([9788, 9788, 10076, 10076]), pair =>
            Assert.Equal(pair.Second, pair.First, 0.01));
        Assert.All(rows["route.cost"][..4].Zip([14.3, 14.3, 13.1, 13.1]), pair =>
            Assert.Equal(pair.Second, pair.First, 1e-4));
    }

    [Theory]
    [InlineData("C1", "C2", 11025.14)]
    [InlineData("C2", "C1", 9906.79)]
    public async Task Grannys_outward_stops_take_as_long_as_their_tapers_say(string open, string closed, double seconds)
    {
        // The way back is a road of its own, without chargers.
        string scenario = File.ReadAllText(Repository.Path("examples/papers/grannys-house.yaml")).Split("sweep:")[0]
            .Replace("two_way: true", "")
            .Replace("    nodes:",
            "      - {from: granny, to: home, distance_m: 115000, time_s: 4600, power_w: 18000}\n    nodes:")
            .Replace($"- {{name: {closed}", "#");
        Outcome outcome = await _box.RunOkAsync(scenario, "--set", "route.algorithm=metropolis", "--set",
            "route.metropolis.iterations=20");

        Assert.Equal([open], outcome.Table("route-stops").Texts("node"));
        Assert.Equal(seconds, outcome["route.duration_s"], 0.01);
    }

    [Fact]
    public async Task Both_algorithms_agree_throughout_the_timing_study()
    {
        Outcome outcome = await _box.ExportAsync("run", Repository.Path("examples/papers/scott-timing.yaml"), "--set",
            "sweep.repeats=4");
        double[][] halves = [.. outcome.Results["route.objective"].Chunk(56)];

        Assert.InRange(halves[0].Count(double.IsFinite), 45, 56);
        Assert.All(halves[0].Zip(halves[1]), pair => Assert.Equal(pair.First, pair.Second, 1e-6));
    }

    [Fact]
    public async Task The_default_drone_is_the_fit_to_the_Matrice_flights_and_predicts_those_left_out()
    {
        (int Flight, double Kg)[] flights = [(8, 0), (124, 0), (77, 0), (140, 0.5), (115, 0.5), (86, 0), (278, 0.5),
            (221, 0)];
        IEnumerable<string> logs = flights.Select(flight =>
            $"{{log: {Repository.Data($"vehicles/dji-m100/{flight.Flight}.csv")}, payload_kg: {flight.Kg}}}");
        Outcome outcome = await _box.RunOkAsync($$"""
            ambient_c: 21
            route:
              graph:
                random: {nodes: 2}
                drone: {flights: [{{string.Join(", ", logs)}}]}
            """);
        var usual = new Drone();

        Assert.All(outcome.Table("route-flights")["left_out_error_pct"], error => Assert.InRange(error, -8, 8));
        Assert.All(
            outcome.Table("route-drone")
                .Rows[0].Zip([usual.InducedFactor, usual.ProfileFactor, usual.ClimbFactor, usual.DragAreaM2]),
            pair => Assert.Equal(pair.Second, double.Parse(pair.First), 0.005));
    }

    [Fact]
    public async Task A_head_wind_is_as_much_more_airspeed_and_a_hover_follows_momentum_theory()
    {
        Outcome outcome = await _box.RunOkAsync("""
            route:
              graph:
                nodes: [{name: a}, {name: b, x_m: 1000}]
                edges: [{from: a, to: b}]
                two_way: true
                drone: {speed_m_s: 10, wind_m_s: 10, wind_from_deg: 90, induced_factor: 1, profile_factor: 0,
                  mass_kg: 2, rotor_area_m2: 0.5}
              round_trip: true
            ambient_c: 15
            """);

        double weightN = 2 * 9.81;
        double induced = Math.Sqrt(Math.Sqrt(200 * 200 + Math.Pow(weightN / 1.225, 2)) - 200);
        Assert.Equal(weightN * induced + 0.5 * 1.225 * 0.087 * 8000, outcome.Table("route")["power_w"][0], 0.02);
        Assert.Equal(Math.Sqrt(Math.Pow(weightN, 3) / 1.225), outcome.Table("route")["power_w"][1], 0.01);
    }
}
