using System.Net;
using BatteryPlatform.Tests.Telemetry;

namespace BatteryPlatform.Tests.Operations;

[Collection(nameof(Servers))]
public sealed class RecoveryTests(Servers servers) : IDisposable
{
    private const string Sweep = "cell: example-18650\ncharge: {}\nsweep: {initial_soc: [0.2, 0.4]}";
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Readiness_follows_the_broker_and_the_database(bool stopsBroker)
    {
        using var cluster = new Cluster(await servers.NewClusterAsync(_box));
        string coordinator = await (await cluster.ServeAsync("coordinator")).UrlAsync();
        await cluster.StartGatewayAsync(coordinator);
        async Task AllAnswerAsync(string path, HttpStatusCode status)
        {
            foreach (string url in new[] { coordinator, cluster.Gateway })
            {
                await Wait.UntilAsync(
                    async () => (await cluster.Http.GetAsync(url + path)).StatusCode == status, () => cluster.Logs);
            }
        }

        IServer server = stopsBroker ? servers.Broker : servers.Database;
        await AllAnswerAsync("/health/ready", HttpStatusCode.OK);
        await server.StopAsync();
        try
        {
            await AllAnswerAsync("/health/ready", HttpStatusCode.ServiceUnavailable);
            await AllAnswerAsync("/health/live", HttpStatusCode.OK);
        }
        finally
        {
            await server.StartAsync();
        }

        await AllAnswerAsync("/health/ready", HttpStatusCode.OK);
    }

    [Fact]
    public async Task A_backup_restores_runs_and_vehicles_on_an_empty_database()
    {
        using Sandbox restored = new();
        foreach (Sandbox box in new[] { _box, restored })
        {
            (await servers.NewClusterAsync(box)).ToList().ForEach(pair => box.Environment[pair.Key] = pair.Value);
        }

        Outcome before;
        await using (Served server = await Served.StartAsync(_box))
        {
            before = await _box.RunOkAsync(Sweep, "--server", server.Url);
            await server.PutAsync("car");
            await server.PostAsync(Lines.Of("car", 0, 200));
            await Child.RunAsync(LocalPostgres.Tool("pg_dump"), "-Fc", "-f", _box.Path("dump"), "-d", UrlOf(_box));
            await Child.RunAsync("cp", "-a", _box.Settings.Artifacts, restored.Settings.Artifacts);
        }

        Directory.Delete(_box.Settings.Artifacts, recursive: true);
        await Child.RunAsync(LocalPostgres.Tool("pg_restore"), "--no-owner", "-d", UrlOf(restored), _box.Path("dump"));

        await using Served again = await Served.StartAsync(restored);
        RunStatus run = Assert.Single(await again.GetAsync<RunStatus[]>("/api/v1/runs"));
        Outcome after = (await restored.ExportAsync("runs", "export", run.Id, "--server", again.Url)).Ok();
        Assert.Equal(before.File("results.csv"), after.File("results.csv"));
        await again.PostAsync(Lines.Of("car", 200, 100));
        await again.AssertCleanAsync("car", 300);
    }

    [Fact]
    public async Task The_passwords_of_servers_that_cannot_be_reached_stay_secret()
    {
        const string Secret = "s3cret-w0rd";
        int closed = Child.FreePort();
        Dictionary<string, string?> settings = await servers.NewClusterAsync(_box);
        settings["ConnectionStrings__RabbitMq"] = $"amqp://user:{Secret}@127.0.0.1:{closed}";
        settings["ConnectionStrings__Mqtt"] = $"mqtt://user:{Secret}@127.0.0.1:{closed}";
        using var cluster = new Cluster(settings);
        Child estimator = await cluster.ServeAsync("soc-estimator");
        await Wait.UntilAsync(() => estimator.Output.Contains($"{closed}"), () => cluster.Logs);
        string[] wrongs = [$"Host=127.0.0.1;Port={closed};Password={Secret}", $"postgres://u:{Secret}@h/d"];
        foreach (string wrong in wrongs)
        {
            settings["ConnectionStrings__Postgres"] = wrong;
            Assert.Equal(2, await cluster.Keep(Child.Program("cli", settings, "serve", "coordinator")).ExitAsync());
        }

        Assert.DoesNotContain(Secret, cluster.Logs);
    }

    private static string UrlOf(Sandbox box) => LocalPostgres.UrlOf(box.Settings.Postgres!);
}
