using System.IO.Compression;
using System.Text.Json;
using BatteryPlatform.Tests.Telemetry;

namespace BatteryPlatform.Tests.Operations;

[Collection(nameof(Servers))]
public sealed class UpgradeTests(Servers servers) : IAsyncLifetime
{
    private readonly Sandbox _box = new();
    private Cluster _cluster = null!;

    public async ValueTask InitializeAsync() => _cluster = new Cluster(await servers.NewClusterAsync(_box));

    public ValueTask DisposeAsync()
    {
        _cluster.Dispose();
        _box.Dispose();
        return ValueTask.CompletedTask;
    }

    /// <summary>The other build differs by a mistake that shows in every row: it reports 1 K too much.</summary>
    [Fact]
    public async Task A_run_that_outlasts_its_workers_build_has_only_the_next_builds_results()
    {
        const string Scenario = """
            cell: example-18650
            simulate: {protocol: [Discharge at C/8 for 5 hours]}
            estimate: {method: coulomb}
            sweep: {ambient_c: {from: 0, to: 40, count: 60}, initial_soc: {from: 0.8, to: 1, count: 50}}
            """;
        string otherBuild = await Checkout.PublishedWithAsync(
            "battery-sim", "Simulation/SimulationResults.cs", "end.TemperatureC);", "end.TemperatureC + 1);");
        Child[] old = await Task.WhenAll(
            _cluster.ServeAsync("coordinator"),
            _cluster.ServeAsync("battery-sim"),
            _cluster.ServeAsync("soc-estimator"));
        await _cluster.StartGatewayAsync(await old[0].UrlAsync());
        Task<Outcome> running = _box.RunAsync(Scenario, "--server", _cluster.Gateway);
        await Wait.UntilAsync(async () => (await _cluster.NewestAsync())?.Stages[1].Done > 0);

        // It is held still, so that the run cannot end before the two builds have met.
        await old[1].SignalAsync("STOP");
        await _cluster.AdoptAsync(new Child(otherBuild, [], _cluster.Settings));
        await old[1].SignalAsync("CONT");
        await old[1].SignalAsync("TERM");
        Csv replaced = (await running).Ok().Results;
        (await _box.CommandAsync("runs", "delete", "last", "--server", _cluster.Gateway)).Ok();
        Csv afterwards = (await _box.RunOkAsync(Scenario, "--server", _cluster.Gateway)).Results;

        Assert.Contains("begins simulate afresh", old[0].Output);
        Assert.Equal(afterwards.WithoutTimings(), replaced.WithoutTimings());
        Assert.All(
            replaced["simulate.final_temperature_c"].Zip(replaced["ambient_c"]),
            row => Assert.InRange(row.First - row.Second, 1, 1.5));
    }

    [Fact]
    public async Task A_PostgreSQL_database_of_the_first_release_opens_whole_and_its_open_run_ends()
    {
        await ZipFile.ExtractToDirectoryAsync(Sample("cluster.zip"), _box.Path("old"));
        _cluster.Settings["ConnectionStrings__Artifacts"] = _box.Path("old/artifacts");
        await Child.RunAsync(
            LocalPostgres.Tool("psql"), "-q", "-v", "ON_ERROR_STOP=1", "-f", _box.Path("old/database.sql"),
            LocalPostgres.UrlOf(_cluster.Settings["ConnectionStrings__Postgres"]!));
        VehicleStatus car = JsonSerializer.Deserialize<VehicleStatus>(
            await File.ReadAllTextAsync(_box.Path("old/car.json")), ContractJson.Options)!;

        Child all = await _cluster.AdoptAsync(
            Child.Program("cli", _cluster.Settings, "serve", "--urls", "http://127.0.0.1:0"));
        await using var server = new Served(await all.UrlAsync());
        RunStatus[] runs = [];
        await Wait.UntilAsync(async () =>
            (runs = await server.GetAsync<RunStatus[]>("/api/v1/runs")).All(run => run.Finished is not null));
        async Task<Csv> ExportAsync(string name) => (await _box.ExportAsync(
            "runs", "export", runs.Single(run => run.Name == name).Id, "--server", server.Url)).Ok().Results;

        Csv then = new(_box.Path("old/results.csv"));
        Csv now = await ExportAsync("finished");
        Assert.All(then.Header, column => Assert.Equal(then.Texts(column), now.Texts(column)));
        Csv afresh = (await _box.RunOkAsync(await File.ReadAllTextAsync(_box.Path("old/open.yaml")))).Results;
        Assert.Equal(afresh.WithoutTimings(), (await ExportAsync("open")).WithoutTimings());
        Assert.All(runs, run => Assert.Equal((RunState.Completed, null), (run.State, run.Owner)));
        Assert.Equal(car.Samples, (await server.VehicleAsync("car")).Samples);
        Assert.Equal(car.Soc!.Value, (await server.VehicleAsync("car")).Soc!.Value, 1e-6);
    }

    private static string Sample(string name) => Repository.Path($"tests/Promises/Samples/0.1.0/{name}");
}
