using System.IO.Pipelines;
using System.Text;
using BatteryPlatform.SocEstimator.Live.Lines;

namespace BatteryPlatform.Tests.Telemetry;

public sealed class LiveTests : IAsyncLifetime
{
    private readonly Sandbox _box = new();
    private Served _server = null!;

    public async ValueTask InitializeAsync()
    {
        _box.Environment["BATTERY_TELEMETRY_MB"] = "1";
        await (_server = await Served.StartAsync(_box)).PutAsync("car");
    }

    public async ValueTask DisposeAsync()
    {
        await _server.DisposeAsync();
        _box.Dispose();
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task Doubled_and_reordered_samples_within_the_window_count_as_clean_ones_and_later_ones_are_counted(
        int seed)
    {
        var random = new Random(seed);
        int[] order = [.. Enumerable.Range(0, 600).Concat(Enumerable.Range(0, 150).Select(_ => random.Next(600)))
            .OrderBy(second => second + 60 * random.NextDouble())];
        foreach (int[] some in order.Chunk(seed == 1 ? 7 : 90))
        {
            await _server.PostAsync(Lines.Of("car", some));
        }

        TelemetryReceipt edge = await _server.PostAsync(Lines.Of("car", [538, 539]));
        VehicleStatus car = await _server.VehicleAsync("car");

        await _server.AssertCleanAsync("car", 600);
        Assert.Equal((1, 1), (edge.Late, edge.Duplicates));
        Assert.Equal((600, 151, 1), (car.Samples, car.Duplicates, car.Late));
    }

    [Fact]
    public async Task A_bad_line_is_refused_with_its_number_and_reason_while_the_good_ones_go_on()
    {
        string good = Lines.Line("car", 1);
        (string Line, string Reason)[] bad =
        [
            ("{\"vehicle\": ", "not valid JSON"),
            (good + " x", "not valid JSON"),
            ("[1]", "JSON object"),
            (Lines.Line("van", 1), "no vehicle van"),
            (Lines.Line("<b>", 1), "letters, digits"),
            (good.Replace("voltage_v", "volts"), "voltage_v is missing"),
            (good.Replace(":21", ":\"warm\""), "temperature_c must be a number"),
            (good.Replace(":21", ":1e999"), "temperature_c must be a number"),
            (good.Replace(":21", ":294"), "from -100 to 250"),
            (good.Replace("1780000001", "1780000001000"), "30 days ahead"),
            (good.Replace("1780000001", "\"noon\""), "ISO 8601"),
            (good.Replace("}", $",\"note\":\"{new string('x', 1_200_000)}\"}}"), "longer than"),
        ];
        string iso = good.Replace("1780000001", "\"2026-05-28T22:26:41+02:00\"");
        TelemetryReceipt receipt = await _server.PostAsync(
            $"\uFEFF{Lines.Line("car", 0)}\r\n{string.Join("\r\n", bad.Select(each => each.Line))}\r\n\r\n{iso}\r\nx");

        Assert.Equal([.. Enumerable.Range(2, bad.Length), bad.Length + 4], receipt.Errors.Select(error => error.Line));
        Assert.All(bad.Zip(receipt.Errors), pair => Assert.Contains(pair.First.Reason, pair.Second.Message));
        await _server.AssertCleanAsync("car", 2);
        Assert.Equal(400, (await _server.SendAsync<ProblemReply>("POST", "/api/v1/telemetry", "nothing good")).Status);
    }

    [Fact]
    public void Damaged_lines_never_break_the_reader()
    {
        var random = new Random(3);
        string[] samples = [Lines.Of("car", 0, 2), $"[{Lines.Line("car", 0)}]",
            """{"vin":"a","createdAt":"2026-01-01T00:00:00Z","data":"""
            + """[{"key":"PackVoltage","value":{"stringValue":"1"}}]}"""];
        int read = 0;
        for (int round = 0; round < 20_000; round++)
        {
            byte[] body = Encoding.UTF8.GetBytes(samples[round % 3]);
            body[random.Next(body.Length)] = random.Next(2) == 0
                ? (byte)random.Next(256)
                : body[random.Next(body.Length)];
            read += LineReader.Whole(new(round % 3 == 2 ? Presets.All["tesla"] : null), body).Lines.Count;
        }

        Assert.InRange(read, 1000, 25_000);
    }

    [Theory]
    [InlineData("tesla", """{"vin":"car","createdAt":"@T","data":[{"key":"Gear","value":{"shiftStateValue":"D"}},"""
        + """{"key":"@N","value":{"stringValue":"@V"}}]}""",
        "PackVoltage PackCurrent ModuleTempMax")]
    [InlineData("vss&vehicle=car", """{"data":{"path":"Vehicle.Powertrain.TractionBattery.@N","dp":"""
        + """{"value":"@V","ts":"@T"}},"ts":"2026-01-01T00:00:00Z"}""",
        "CurrentVoltage CurrentCurrent Temperature.Average")]
    [InlineData("own", """{"id":"car","at":"@T","bms":{"@N":@V}}""", "u i t")]
    public async Task Fields_that_come_one_at_a_time_under_other_names_and_signs_count_as_whole_samples(
        string mapping, string form, string names)
    {
        await _server.SendAsync<FieldMapping>("PUT", "/api/v1/mappings/own", """
            {"vehicle": {"names": "id"}, "time": {"names": "at"}, "voltage_v": {"names": "bms.u"},
             "current_a": {"names": "i", "scale": -1}, "temperature_c": {"names": "t"}}
            """);
        IEnumerable<string> lines =
            from second in Enumerable.Range(0, 50)
            from field in names.Split(' ').Zip(new[] { Lines.At(second).Volts, -Lines.At(second).Amps, 21 })
            select form.Replace("@N", field.First).Replace("@V", $"{field.Second}")
                .Replace("@T", $"{DateTimeOffset.FromUnixTimeSeconds(Lines.Epoch + second):s}.000000000Z");
        foreach (string[] some in lines.Chunk(4))
        {
            Assert.Empty((await _server.PostAsync(string.Join('\n', some), $"?mapping={mapping}")).Errors);
        }

        await _server.AssertCleanAsync("car", 50);
    }

    [Fact]
    public async Task Alerts_name_a_limit_that_is_crossed_and_a_model_that_does_not_fit()
    {
        await _server.PutAsync("hot", Lines.Pack.Replace("}", ", \"max_temperature_c\": 20}"));
        await _server.PutAsync("short", Lines.Pack.Replace("96", "64"));
        await _server.PostAsync(
            string.Join('\n', Lines.Of("car", 0, 200), Lines.Of("hot", 0, 200), Lines.Of("short", 0, 200)));
        VehiclePage page = await _server.GetAsync<VehiclePage>("/api/v1/vehicles?alerts=true");

        Assert.Equal(["hot Temperature", "short Voltage Misfit"],
            page.Vehicles.Select(v => $"{v.Vehicle} {string.Join(' ', v.Alerts)}"));
    }

    [Fact]
    public async Task The_same_settings_keep_a_vehicles_state_and_bad_ones_are_refused_with_the_way_out()
    {
        await _server.PostAsync(Lines.Of("car", 0, 20));
        VehicleStatus again = await _server.PutAsync("car");
        ProblemReply refusal = await _server.SendAsync<ProblemReply>("PUT", "/api/v1/vehicles/car",
            """{"cell": "/etc/hostname", "seris": 2}""");
        await _server.AssertCleanAsync("car", 20);
        await _server.Http.DeleteAsync("/api/v1/vehicles/car");

        Assert.Equal(20, again.Samples);
        Assert.Matches("(?s)not been uploaded.*Did you mean series", refusal.Detail);
        Assert.Equal(404, (await _server.GetAsync<ProblemReply>("/api/v1/vehicles/car")).Status);
    }

    [Fact]
    public async Task Overload_gets_429_and_passes()
    {
        // Two streams that stay open take all the memory that is allowed.
        Pipe[] pipes = [new(), new()];
        Task<HttpResponseMessage>[] open = [.. pipes.Select(pipe =>
            _server.Http.PostAsync("/api/v1/telemetry", new StreamContent(pipe.Reader.AsStream())))];
        foreach ((int second, Pipe pipe) in pipes.Index())
        {
            await pipe.Writer.WriteAsync(Encoding.UTF8.GetBytes(Lines.Line("car", second) + new string('\n', 100_000)));
        }

        await Wait.UntilAsync(async () => (await _server.VehicleAsync("car")).Samples == 2);
        using HttpResponseMessage refused = await _server.SendAsync("POST", "/api/v1/telemetry", Lines.Line("car", 2));
        Array.ForEach(pipes, pipe => pipe.Writer.Complete());
        await Task.WhenAll(open);

        Assert.Equal((429, 1), ((int)refused.StatusCode, refused.Headers.RetryAfter!.Delta!.Value.TotalSeconds));
        Assert.Equal(1, (await _server.PostAsync(Lines.Line("car", 2))).Accepted);
    }

    [Fact]
    public async Task A_replay_gives_the_estimates_of_the_estimate_stage()
    {
        string log = Repository.Data("cells/panasonic-18650pf/0degC_US06.mat");
        string[] flags = ["--cell", "panasonic-18650pf", "--initial-soc-guess", "0.8"];
        (await _box.CommandAsync(["replay", log, .. flags, "--server", _server.Url, "--out", _box.Path("live.csv")]))
            .Ok();
        Csv stage = (await _box.ExportAsync(["estimate", "--log", log, .. flags])).Ok().Table("estimate");

        Assert.All(["time_s", "soc", "soc_deviation"], column =>
            Assert.Equal(stage[column], new Csv(_box.Path("live.csv"))[column]));
    }
}
