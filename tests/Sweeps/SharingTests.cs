using BatteryPlatform.Hosting.Stages;

namespace BatteryPlatform.Tests.Sweeps;

/// <summary>A server that several people use.</summary>
[Collection(nameof(Servers))]
public sealed class SharingTests(Servers servers) : IDisposable
{
    /// <summary>Each point has 3.6e10 steps.</summary>
    private const string Endless = """
        cell: example-18650
        time_limit_s: 1000000
        simulate: {protocol: [Discharge at C/20000 for 10000 hours (1 hour period)], max_step_s: 0.001}
        sweep: {ambient_c: [10, 20, 30, 40]}
        """;

    private const string Small = "cell: example-18650\nsimulate: {protocol: [Discharge at 1C for 1 minute]}";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_small_run_passes_points_that_take_hours_and_cancelling_stops_them(bool isCluster)
    {
        Dictionary<string, string?> settings = isCluster ? await servers.NewClusterAsync(_box) : _box.Environment;
        settings["DOTNET_PROCESSOR_COUNT"] = "1";
        using var child = Child.Program("cli", settings, "serve", "--urls", "http://127.0.0.1:0");
        await using var server = new Served(await child.UrlAsync());
        RunStatus endless = await server.SendAsync<RunStatus>("POST", "/api/v1/runs", Endless);
        await Wait.UntilAsync(async () => await BusyCoresAsync(child) > 0.2);

        RunStatus small = await server.RunAsync(Small);

        Assert.Equal(RunState.Completed, small.State);
        Assert.Equal(0, (await server.GetAsync<RunStatus>($"/api/v1/runs/{endless.Id}")).Stages[0].Done);
        await server.SendAsync<RunStatus>("POST", $"/api/v1/runs/{endless.Id}/cancel", "");
        await Wait.UntilAsync(async () => await BusyCoresAsync(child) < 0.1);
    }

    [Theory]
    [InlineData("BATTERY_MAX_POINT_S", "0.5")]
    [InlineData("BATTERY_MAX_POINT_STEPS", "100000")]
    public async Task A_point_fails_at_the_servers_ceiling_whatever_it_asks(string setting, string value)
    {
        _box.Environment[setting] = value;
        await using Served server = await Served.StartAsync(_box);

        RunStatus run = await server.RunAsync(Endless);

        Assert.Equal(4, run.Failed);
        Assert.Contains(setting, await server.Http.GetStringAsync($"/api/v1/runs/{run.Id}/results"));
        Assert.Equal(0, (await server.RunAsync(Small)).Failed);
    }

    [Theory]
    [InlineData("train: {model: trees, trees: 5000, leaves: 256}")]
    [InlineData("train: {epochs: 100000, layers: [512, 512]}")]
    public async Task Training_stops_when_it_is_told_to(string train)
    {
        Outcome outcome = await _box.RunAsync($$"""
            cell: example-18650
            time_limit_s: 2
            simulate: {protocol: [Discharge at C/30 for 25 hours]}
            {{train}}
            """);

        Assert.Contains("train took over 2 s", outcome.Text("error"));
    }

    [Fact]
    public async Task A_point_that_met_a_ceiling_is_computed_again_under_a_higher_one()
    {
        _box.Environment["BATTERY_MAX_POINT_STEPS"] = "10";
        Outcome stopped = await _box.RunAsync(Small);
        _box.Environment["BATTERY_MAX_POINT_STEPS"] = "1000";

        Assert.Equal("failed", stopped.Text("status"));
        Assert.Equal("ok", (await _box.RunAsync(Small)).Text("status"));
    }

    [Fact]
    public async Task A_free_core_goes_to_the_run_that_has_the_fewest()
    {
        var turns = new Turns(_box.Settings with { IsServer = false }) { Cores = 2 };
        Turns.Turn first = (await turns.TakeAsync("large", alone: false, default))!;
        using Turns.Turn second = (await turns.TakeAsync("large", alone: false, default))!;
        Task<Turns.Turn?> large = turns.TakeAsync("large", alone: false, default);
        Task<Turns.Turn?> small = turns.TakeAsync("small", alone: false, default);

        first.Dispose();

        Assert.Same(small, await Task.WhenAny(large, small));
        (await small)!.Dispose();
        Assert.NotNull(await large);
    }

    private static async Task<double> BusyCoresAsync(Child child)
    {
        TimeSpan before = child.ProcessorTime;
        await Task.Delay(1000);
        return (child.ProcessorTime - before).TotalSeconds;
    }
}
