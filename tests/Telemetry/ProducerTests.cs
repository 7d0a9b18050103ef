using System.Text.Json;

namespace BatteryPlatform.Tests.Telemetry;

/// <summary>Payloads and clocks as real producers have them.</summary>
public sealed class ProducerTests : IAsyncLifetime
{
    /// <summary>A pack of 100 Ah whose rest voltage is 300 V + 100 V × SOC, with 0.1 Ω.</summary>
    private const string Linear = """
        {"cell": {"capacity_ah": 100, "ocv_v": [3, 4], "r0_ohm": 0.001, "min_voltage_v": 2.5}, "series": 100}
        """;

    private readonly Sandbox _box = new();
    private Served _server = null!;

    private static long Now => DateTimeOffset.UtcNow.ToUnixTimeSeconds();

    public async ValueTask InitializeAsync()
    {
        _server = await Served.StartAsync(_box);
        await _server.SendAsync<LiveVehicle>("PUT", "/api/v1/fleet/defaults", Linear);
        await _server.SendAsync<FieldMapping>("PUT", "/api/v1/mappings/plain", "{}");
    }

    public async ValueTask DisposeAsync()
    {
        await _server.DisposeAsync();
        _box.Dispose();
    }

    [Theory]
    [InlineData("telegraf", """
        {"metrics": [
          {"fields": {"voltage_v": 317, "current_a": 0}, "name": "bms", "tags": {"vehicle": "a"}, "timestamp": 1000},
          {"fields": {"load": 3}, "name": "cpu", "tags": {"vehicle": "c"}, "timestamp": 3000},
          {"fields": {"voltage_v": 398, "current_a": 0}, "name": "bms", "tags": {"vehicle": "b"}, "timestamp": 2000}]}
        """)]
    [InlineData("plain", """
        {"time": 2000, "cars": {"x": {"vehicle": "a", "time": 1000, "voltage_v": 317, "current_a": 0},
                                "y": {"voltage_v": 398, "current_a": 0, "about": {"vehicle": "b"}}}}
        """)]
    [InlineData("plain", """
        {"vehicle": "b", "items": [{"vehicle": "a", "rows": [{"time": 1000, "voltage_v": 317, "current_a": 0}]},
                                   {"time": 2000, "voltage_v": 398, "current_a": 0}]}
        """)]
    public async Task Each_item_of_a_batch_keeps_its_vehicle_and_time(string mapping, string batch)
    {
        TelemetryReceipt receipt = await _server.PostAsync(batch, $"?mapping={mapping}");

        IReadOnlyList<VehicleStatus> cars = (await _server.GetAsync<VehiclePage>("/api/v1/vehicles")).Vehicles;
        Assert.Equal((2, 0), (receipt.Accepted, receipt.Refused));
        Assert.Equal(
            [("a", 1000, 0.17), ("b", 2000, 0.98)],
            cars.Select(car => (car.Vehicle, car.Time!.Value, Math.Round(car.Soc!.Value, 2))));
    }

    [Fact]
    public async Task An_item_with_no_vehicle_or_a_bad_value_is_refused_alone()
    {
        TelemetryReceipt receipt = await _server.PostAsync(
            """
            {"m": [{"vehicle": "a", "voltage_v": 317}, {"voltage_v": 398}, {"vehicle": "c", "current_a": "none"}]}
            """,
            "?mapping=plain");

        Assert.Equal((1, 2), (receipt.Accepted, receipt.Refused));
        Assert.Equal(317, (await _server.VehicleAsync("a")).VoltageV);
    }

    [Theory]
    [InlineData(false, 7200, 1)]
    [InlineData(false, 600, 2)]
    [InlineData(true, 7200, 1)]
    [InlineData(true, 20 * 86_400, 3)]
    [InlineData(true, 200, 1)]
    public async Task Samples_that_are_stamped_ahead_are_set_aside_and_the_rest_go_on(
        bool isLive, int aheadS, int wrong)
    {
        long start = isLive ? Now - 30 : Lines.Epoch;
        string At(long second, int celsius = 20) => Line("car", start + second, 350, 0, celsius);
        await _server.PostAsync(string.Join('\n', Enumerable.Range(0, 30).Select(second => At(second))));
        foreach (int second in Enumerable.Range(0, wrong))
        {
            await _server.PostAsync(At(aheadS + second));
        }

        TelemetryReceipt after = await _server.PostAsync($"{At(31)}\n{At(32, celsius: 90)}");

        VehicleStatus car = await _server.VehicleAsync("car");
        Assert.Equal((2, 0), (after.Accepted, after.Late));
        Assert.Equal((start + 32, 32, wrong), (car.Time, car.Samples, car.SetAside));
        Assert.Equal([AlertKind.Temperature], car.Alerts);
        Assert.Equal(0.5, car.Soc!.Value, 0.005);
    }

    [Fact]
    public async Task A_clock_that_was_ahead_for_long_is_followed_when_it_is_set_right()
    {
        long now = Now;
        await _server.PostAsync(string.Join('\n', Enumerable.Range(0, 100).Select(second =>
            Line("car", now + 7200 + second, 350, 0))));

        TelemetryReceipt after = await _server.PostAsync(Line("car", now, 350, 0));

        Assert.Equal((1, now), (after.Accepted, (await _server.VehicleAsync("car")).Time));
        Assert.Equal(101, (await _server.HistoryAsync("car")).Rows.Count);
    }

    [Fact]
    public async Task A_straggler_from_before_a_stop_undoes_no_drive()
    {
        int[] seconds = [.. Enumerable.Range(0, 10), .. Enumerable.Range(5000, 15), 10, 5015];

        await _server.PostAsync(string.Join('\n', seconds.Select(second => Line("car", Lines.Epoch + second, 350, 0))));

        IReadOnlyList<HistoryEntry> rows = (await _server.HistoryAsync("car")).Rows;
        Assert.Equal(seconds.Order(), rows.Select(row => (int)(row.Time - Lines.Epoch)));
    }

    [Fact]
    public async Task A_line_with_no_time_among_old_ones_makes_none_late()
    {
        string[] lines = [.. Enumerable.Range(0, 9).Select(second => Line("car", Lines.Epoch + second, 350, 0))];
        lines[4] = lines[4].Replace($"{Lines.Epoch + 4}", "null");

        TelemetryReceipt receipt = await _server.PostAsync(string.Join('\n', lines), "?mapping=plain");

        Assert.Equal((1, 0), (receipt.Untimed, receipt.Late));
        Assert.Equal(Lines.Epoch + 8, (await _server.VehicleAsync("car")).Time);
    }

    [Fact]
    public async Task The_outermost_field_of_a_name_counts_and_any_module_can_raise_an_alert()
    {
        TelemetryReceipt receipt = await _server.PostAsync(
            """
            {"time": 9, "aux": {"voltage_v": 12}, "voltage_v": 350, "m": [{"temperature_c": 20}, {"temperature_c": 70}]}
            {"time": [10, 11], "voltage_v": [351, 352]}
            """,
            "?mapping=plain&vehicle=car");

        VehicleStatus car = await _server.VehicleAsync("car");
        Assert.Equal(350, car.VoltageV);
        Assert.Equal([AlertKind.Temperature], car.Alerts);
        Assert.Contains("time is a list", Assert.Single(receipt.Errors).Message);
    }

    [Fact]
    public async Task New_limits_keep_the_estimate_and_a_temperature_that_was_never_sent_is_not_exported()
    {
        await _server.PostAsync("""{"vehicle": "car", "time": 5, "voltage_v": 350, "current_a": 1}""");

        VehicleStatus car = await _server.PutAsync("car", Linear.Replace("100}", "100, \"max_temperature_c\": 40}"));

        Assert.Equal(1, car.Samples);
        Assert.Equal(
            "time_s,current_a\n0,1\n", await _server.Http.GetStringAsync("/api/v1/vehicles/car/files/load.csv"));
    }

    [Fact]
    public async Task A_car_that_was_parked_goes_on_and_a_late_sample_still_raises_its_alert()
    {
        await _server.PostAsync(string.Join('\n', Enumerable.Range(0, 60).Select(second =>
            Line("car", Lines.Epoch + second + (second < 30 ? 0 : 7200), 350, 0))));

        TelemetryReceipt late = await _server.PostAsync(Line("car", Lines.Epoch + 100, 350, 0, celsius: 90));

        AlertRaised alert = Assert.Single((await _server.GetAsync<AlertPage>("/api/v1/alerts?vehicle=car")).Alerts);
        Assert.Equal((1, 60), (late.Late, (await _server.VehicleAsync("car")).Samples));
        Assert.Equal((AlertKind.Temperature, Lines.Epoch + 100), (alert.Kind, alert.Time));
    }

    [Theory]
    [InlineData("voltage_v", "current_a")]
    [InlineData("current_a", "voltage_v")]
    public async Task Fields_that_come_a_moment_apart_every_five_minutes_give_an_soc(string first, string second)
    {
        for (int round = 0; round < 3; round++)
        {
            double soc = 0.8 - 0.01 * round;
            foreach ((int index, string field) in new[] { first, second }.Index())
            {
                double value = field == "current_a" ? 12 : 300 + 100 * soc - 1.2;
                await _server.PostAsync(
                    $$"""{"time": {{Lines.Epoch + 300 * round + 0.01 * index}}, "{{field}}": {{value}}}""",
                    "?mapping=plain&vehicle=car");
            }

            Assert.Equal(soc, (await _server.VehicleAsync("car")).Soc!.Value, 0.003);
        }
    }

    [Fact]
    public async Task Fields_in_any_order_within_the_window_give_the_estimate_of_ordered_ones()
    {
        var random = new Random(5);
        (double Time, string Json)[] fields = [..
            from second in Enumerable.Range(0, 300)
            from field in new[]
                { (0.0, "voltage_v", 350 - Math.Sin(second)), (0.02, "current_a", 10 * Math.Sin(second)) }
            let time = Lines.Epoch + second + field.Item1
            select (time, $$"""{"time": {{time}}, "{{field.Item2}}": {{field.Item3}}}""")];
        await _server.PostAsync(string.Join('\n', fields.Select(field => field.Json)), "?mapping=plain&vehicle=a");
        foreach (var some in fields.OrderBy(field => field.Time + 3 * Math.Pow(random.NextDouble(), 4)).Chunk(3))
        {
            await _server.PostAsync(string.Join('\n', some.Select(field => field.Json)), "?mapping=plain&vehicle=b");
        }

        Assert.Equal((await _server.VehicleAsync("a")).Soc, (await _server.VehicleAsync("b")).Soc);
        Assert.Equal((await _server.HistoryAsync("a")).Rows, (await _server.HistoryAsync("b")).Rows);
    }

    /// <summary>It charges at 50 A for an hour, and says so once.</summary>
    [Theory]
    [InlineData(300)]
    [InlineData(900)]
    public async Task Teslas_current_holds_until_it_changes(int everyS)
    {
        string Payload(int second, string key, double value) => JsonSerializer.Serialize(new
        {
            vin = "VIN1",
            created_at = new { seconds = Lines.Epoch + second, nanos = 500_000_000 },
            data = new[] { new { key, value = new { string_value = $"{value}" } } },
        });
        await _server.PostAsync(Payload(0, "PackVoltage", 347), "?mapping=tesla");
        await _server.PostAsync(Payload(4, "PackCurrent", 50), "?mapping=tesla");
        Assert.Equal(0.42, (await _server.VehicleAsync("VIN1")).Soc!.Value, 0.005);
        for (int second = everyS; second <= 3600; second += everyS)
        {
            await _server.PostAsync(Payload(second, "PackVoltage", 347 + second / 72.0), "?mapping=tesla");
        }

        VehicleStatus car = await _server.VehicleAsync("VIN1");
        Assert.Equal(0.92, car.Soc!.Value, 0.005);
        Assert.Equal((Lines.Epoch + 3600.5, -50), (car.Time, car.CurrentA));
    }

    /// <summary>At rest at 350 V, it can hold 250 V with (350 − 250) / 0.1 A, less what 10 s take of its SOC.</summary>
    [Fact]
    public async Task A_vehicle_shows_its_packs_health_and_power()
    {
        await _server.PostAsync(Line("car", Lines.Epoch, 350, 0));

        VehicleStatus car = await _server.VehicleAsync("car");

        Assert.Equal(100, car.CapacityAh!.Value, 0.1);
        Assert.Equal(1, car.ResistanceRatio!.Value, 0.01);
        Assert.Equal(250 * (100 - 100 * 975 * 10 / 360_000.0) / 0.1, car.DischargePowerW!.Value, 2500.0);
        Assert.All(
            [car.CapacityDeviationAh, car.ResistanceDeviation, car.DischargePowerDeviationW],
            deviation => Assert.True(deviation > 0));
    }

    [Fact]
    public async Task Lines_with_no_reading_are_counted_and_shown()
    {
        const string Other = """{"vin": "VIN1", "data": [{"key": "PackVoltage", "value": {"invalid": true}}]}""";

        TelemetryReceipt receipt = await _server.PostAsync($"{Other}\n{{\"volts\": 3}}", "?mapping=tesla");

        Assert.Equal((0, 2, Other), (receipt.Accepted, receipt.Unmatched, receipt.UnmatchedExample));
        await Wait.UntilAsync(async () => (await _box.CommandAsync("status", "--server", _server.Url)).Out
            .Contains($"http found no reading in: {Other}"));
    }

    [Fact]
    public async Task Mappings_are_listed_and_deleted_and_a_stored_one_goes_before_a_newer_preset()
    {
        await _server.SendAsync<FieldMapping>("PUT", "/api/v1/mappings/ovms", """{"hold_s": 5}""");
        MappingList before = await _server.GetAsync<MappingList>("/api/v1/mappings");
        await _server.Http.DeleteAsync("/api/v1/mappings/plain");
        await _server.Http.DeleteAsync("/api/v1/mappings/ovms");
        MappingList after = await _server.GetAsync<MappingList>("/api/v1/mappings");

        Assert.Equal(["ovms", "plain"], before.Mappings.Where(each => !each.Preset).Select(each => each.Name));
        Assert.Equal(["ovms", "telegraf", "tesla", "victron", "vss"], after.Mappings.Select(each => each.Name));
        Assert.Equal(409, (await _server.SendAsync<ProblemReply>("DELETE", "/api/v1/mappings/tesla", "")).Status);
    }

    [Fact]
    public async Task Without_defaults_a_new_vehicle_is_refused()
    {
        await _server.Http.DeleteAsync("/api/v1/fleet/defaults");

        ProblemReply refusal = await _server.SendAsync<ProblemReply>("POST", "/api/v1/telemetry", Line("x", 1, 350, 0));

        Assert.Contains("no vehicle x", refusal.Detail);
        Assert.Equal(404, (await _server.GetAsync<ProblemReply>("/api/v1/fleet/defaults")).Status);
    }

    [Theory]
    [InlineData("panasonic-18650pf")]
    [InlineData("li-ion-12v-100ah")]
    public async Task Vehicles_that_share_a_cell_keep_their_own_health_and_settings(string cell)
    {
        string Settings(int car) => $$"""
            {"cell": "{{cell}}", "series": {{(cell[0] == 'p' ? 96 : 30)}}, "health": {{1 - 0.1 * car}},
             "voltage_noise_v": {{0.005 * (1 + car)}}, "model_error": {{1 + car}}}
            """;
        await Task.WhenAll(Enumerable.Range(0, 3).Select(car => _server.PutAsync($"car{car}", Settings(car))));
        for (int first = 0; first < 100; first += 10)
        {
            await _server.PostAsync(
                string.Join('\n', Enumerable.Range(0, 3).Select(car => Lines.Of($"car{car}", first, 10))));
        }

        using var box = new Sandbox();
        await using Served alone = await Served.StartAsync(box);
        await alone.PutAsync("car2", Settings(2));
        await alone.PostAsync(Lines.Of("car2", 0, 100));
        Assert.Equal((await alone.VehicleAsync("car2")).Soc, (await _server.VehicleAsync("car2")).Soc);
        Assert.NotEqual((await _server.VehicleAsync("car1")).Soc, (await _server.VehicleAsync("car2")).Soc);
    }

    private static string Line(string vehicle, double time, double volts, double amps, double celsius = 20) =>
        JsonSerializer.Serialize(new { vehicle, time, voltage_v = volts, current_a = amps, temperature_c = celsius });
}
