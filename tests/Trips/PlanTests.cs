using BatteryPlatform.Formats.Scenarios;

namespace BatteryPlatform.Tests.Trips;

/// <summary>The planner beside the stages that drive its plan.</summary>
public sealed class PlanTests : IDisposable
{
    private const string Stages = "drive: {}\ncharge: {}\nsimulate: {}\n";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task Every_vehicle_crosses_the_mountains_as_planned_in_any_weather()
    {
        Outcome outcome = await _box.RunOkAsync(Examples.OverThePass.Replace("estimate: {}", "") + $$"""
            sweep:
              vehicle: [{{string.Join(", ", BuiltIns.Names("vehicle"))}}]
              zip: {ambient_c: [-15, -15, 20, 38], charge.strategy: [cc-cv, mpc, thermostat, cc-cv]}
            """);

        AssertAgree(outcome.Results);
    }

    [Fact]
    public async Task A_long_road_with_several_stops_is_driven_as_planned()
    {
        _box.Write("road.osm", Roads.Straight(pieces: 12, 0.25, kmH: 100, 50));

        Csv rows = (await _box.RunOkAsync(Stages + """
            vehicle: nissan-leaf-40kwh
            initial_soc: 0.9
            route: {map: road.osm, from: [0, 0], to: [0, 3]}
            sweep:
              cases:
                - {ambient_c: -15}
                - {ambient_c: -15, charge.strategy: mpc}
                - {ambient_c: 38, charge.strategy: thermostat, drive.departure: Mon 16:00, drive.driver: brisk}
                - {charge.target_soc: 0.8, charge.max_power_kw: 30}
            """)).Results;

        AssertAgree(rows);
        Assert.All(rows["route.charge_stops"], stops => Assert.InRange(stops, 1, 4));
    }

    [Theory]
    [InlineData("bmw-i3-60ah", -15, 0.7)]
    [InlineData("nissan-leaf-40kwh", 0, 0.24)]
    [InlineData("mini-cooper-se", -20, 0.6)]
    public async Task A_road_that_asks_too_much_of_a_cold_pack_is_driven_slower(
        string vehicle, int ambientC, double soc)
    {
        _box.Write("road.osm", Roads.Straight(pieces: 1, 0.09, kmH: 160));

        Outcome outcome = await _box.RunOkAsync(Stages + $"vehicle: {vehicle}\nambient_c: {ambientC}\n"
            + $"initial_soc: {soc}\nroute: {{map: road.osm, from: [0, 0], to: [0, 0.09]}}");

        Assert.Equal(0.09 * Roads.DegreeM, outcome["simulate.distance_m"], 0.01);
        Assert.True(outcome["simulate.slowed_s"] > 5);
        Assert.Contains("goes slower", outcome.Text("route.warning"));
        AssertAgree(outcome.Results);
    }

    [Fact]
    public async Task The_search_prices_bends_nearly_as_the_driver_takes_them()
    {
        // Ten hairpins of 20 m radius, with 200 m between them.
        List<(double Lat, double Lon)> places = [(0, 0)];
        for (int turn = 0; turn < 10; turn++)
        {
            double side = turn % 2 == 0 ? 1 : -1;
            places.AddRange(Enumerable.Range(0, 7).Select(step => (
                (40 * turn + 20 - 20 * double.CosPi(step / 6.0)) / Roads.DegreeM,
                (100 + side * (100 + 20 * double.SinPi(step / 6.0))) / Roads.DegreeM)));
        }

        _box.Write("road.osm", Roads.Of([.. places], kmH: 80));
        Csv rows = (await _box.RunOkAsync($$"""
            route: {map: road.osm, from: [0, 0], to: [{{places[^1].Lat:F7}}, {{places[^1].Lon:F7}}]}
            drive: {noise: false, random_stops: false}
            sweep: {drive.driver: [calm, brisk], route.replan: [true, false]}
            """)).Results;

        double[] driven = rows["drive.duration_s"];
        Assert.True(driven[2] > 1.5 * rows["route.distance_m"][2] / (80 / 3.6));
        Assert.All(rows["route.duration_s"].Index(), row =>
            Assert.Equal(1, row.Item / driven[row.Index], row.Index % 2 == 0 ? 1e-9 : 0.1));
    }

    [Fact]
    public async Task The_searchs_own_model_is_near_the_full_one_on_a_real_map()
    {
        Csv rows = (await _box.RunOkAsync(Examples.OverThePass.Split("drive:")[0] + """
              replan: false
            drive: {}
            simulate: {}
            sweep: {initial_soc: [0.9], ambient_c: [0, 20], drive.traffic: [1, 1.5]}
            """)).Results;

        Assert.All(rows["route.duration_s"].Zip(rows["simulate.duration_s"]), pair =>
            Assert.Equal(1, pair.First / pair.Second, 0.1));
        Assert.All(rows["route.final_soc"].Zip(rows["simulate.final_soc"]), pair =>
            Assert.Equal(1, (0.9 - pair.First) / (0.9 - pair.Second), 0.1));
    }

    [Fact]
    public async Task The_reserve_holds_before_the_first_stop_however_tight_the_start()
    {
        _box.Write("road.osm", Roads.Straight(pieces: 3, 0.1, kmH: 90, 50));
        const string Trip = Stages + "ambient_c: 0\nroute: {map: road.osm, from: [0, 0], to: [0, 0.3]}\n";

        Csv rows = (await _box.RunAsync(Trip + "sweep: {initial_soc: {from: 0.14, to: 0.26, count: 25}}")).Results;

        // The least start that is ok must just reach the first charger, and every greater one must be ok too.
        int first = Array.IndexOf(rows.Texts("status"), "ok");
        Assert.InRange(first, 1, 20);
        Assert.All(rows.Texts("status")[first..], status => Assert.Equal("ok", status));
        Assert.All(rows["simulate.min_soc"][first..], soc => Assert.True(soc > 0.1 - 1e-6));
        Outcome tightest = await _box.RunOkAsync(Trip + $"initial_soc: {rows["initial_soc"][first]}");
        Assert.InRange(tightest.Table("charge-stops")["arrival_soc"][0], 0.1, 0.107);
    }

    [Fact]
    public async Task A_cold_pack_that_would_fail_after_a_pass_is_charged_on_the_way_down()
    {
        Outcome outcome = await _box.RunOkAsync(Examples.OverThePass.Replace("estimate: {}", "") + """
            sweep:
              cases:
                - {vehicle: bmw-i3-60ah, ambient_c: -15, route.from: [42.5425, 1.7337], route.to: [42.4637, 1.4913],
                   drive: {climate_w: 0}}
            """);

        Assert.Equal(1, outcome["route.charge_stops"]);
        AssertAgree(outcome.Results);
    }

    [Fact]
    public async Task A_full_battery_takes_no_detour_for_recuperation_that_it_refuses()
    {
        double[] wattHours = (await _box.RunOkAsync(
            Examples.OverThePass.Split("drive:")[0] + "sweep: {route.objective: [energy, distance]}",
            "--set", "initial_soc=1", "--set", "route.from=[42.5425, 1.7337]", "--set", "route.to=[42.4637, 1.4913]"))
            .Results["route.energy_wh"];

        Assert.True(wattHours[0] <= wattHours[1] + 1e-6);
    }

    [Fact]
    public async Task All_the_time_that_a_weak_battery_loses_on_a_route_is_reported()
    {
        _box.Write("road.osm", Roads.Straight(pieces: 1, 0.3, kmH: 120));

        Csv rows = (await _box.RunOkAsync(Stages + "route: {map: road.osm, from: [0, 0], to: [0, 0.3]}\n"
            + "sweep: {vehicle.max_discharge_c: [3, 0.3]}")).Results;

        Assert.True(rows["simulate.slowed_s"][1] > 100);
        Assert.Equal(
            rows["simulate.duration_s"][1] - rows["simulate.duration_s"][0], rows["simulate.slowed_s"][1], 0.1);
    }

    [Theory]
    [InlineData("charge: {target_soc: 0.15}", "limited by charge.target_soc")]
    [InlineData("charge: {voltage_v: 300}", "takes no charge at any charger")]
    [InlineData("charge: {}\nambient_c: -40", "neither gives nor takes current")]
    [InlineData("simulate: {}", "only with a charge section")]
    public async Task A_trip_that_fails_for_its_charging_says_so(string keys, string cause)
    {
        _box.Write("road.osm", Roads.Straight(pieces: 6, 0.4, kmH: 100, 50));

        Outcome outcome = await _box.RunAsync(
            $"initial_soc: 0.5\nroute: {{map: road.osm, from: [0, 0], to: [0, 2.4]}}\ndrive: {{}}\n{keys}");

        Assert.Contains(cause, outcome.Text("error"));
    }

    [Fact]
    public async Task Without_a_drive_a_signal_costs_the_delay_that_is_stated()
    {
        (double, double)[] places = [(0, 0), (0, 0.01), (0, 0.02), (0, 0.03)];
        const string Signal = "<tag k='highway' v='traffic_signals'/>";
        _box.Write("road.osm", Roads.Of(places, kmH: 50, node => node % 3 == 0 ? "" : Signal));

        double[] seconds = (await _box.RunOkAsync(
            "route: {map: road.osm, from: [0, 0], to: [0, 0.03]}\nsweep: {route.signal_delay_s: [0, 40]}"))
            .Results["route.duration_s"];

        Assert.Equal(2 * 40, seconds[1] - seconds[0], 1e-6);
    }

    private static void AssertAgree(Csv rows)
    {
        void AssertSame(string planned, string driven, double tolerance) =>
            Assert.All(rows[planned].Zip(rows[driven]), pair => Assert.Equal(pair.First, pair.Second, tolerance));

        AssertSame("route.duration_s", "simulate.duration_s", 0.1);
        AssertSame("route.charging_s", "charge.duration_s", 0.1);
        AssertSame("route.final_soc", "simulate.final_soc", 1e-5);
        AssertSame("route.distance_m", "simulate.distance_m", 1e-3);
        AssertSame("charge.max_battery_c", "simulate.max_temperature_c", 1e-3);
        Assert.All(rows["simulate.min_soc"], soc => Assert.True(soc > 0.1 - 1e-5));
    }
}
