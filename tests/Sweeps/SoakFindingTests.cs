using System.Net;
using System.Net.Sockets;
using System.Text;
using BatteryPlatform.Cli.Client;
using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.SocEstimator.Live.Brokers;
using BatteryPlatform.Tests.Telemetry;
using Npgsql;
using RabbitMQ.Client;

namespace BatteryPlatform.Tests.Sweeps;

/// <summary>The ways in which `benchmarks chaos` can make work stand still or get lost, each on its own.</summary>
[Collection(nameof(Servers))]
public sealed class SoakFindingTests(Servers servers) : IDisposable
{
    private const string Charge = "{cell: example-18650, initial_soc: 0.5, charge: {}}";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task Telemetry_that_follows_a_failed_commit_does_not_overtake_it()
    {
        const int Seconds = 1000;
        using var cluster = new Cluster(await servers.NewClusterAsync(_box));
        Child estimator = await cluster.ServeAsync("soc-estimator");
        await using var server = new Served(await estimator.UrlAsync());
        await server.PutAsync("overtaken");
        await cluster.WaitUntilReadyAsync(estimator);
        await using var database = NpgsqlDataSource.Create(cluster.Settings["ConnectionStrings__Postgres"]!);
        await database.CreateCommand("""
            CREATE SEQUENCE writes;
            CREATE FUNCTION fail_once() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
              IF nextval('writes') = 1 THEN PERFORM pg_sleep(2); RAISE 'a fault'; END IF;
              RETURN NULL;
            END $$;
            CREATE TRIGGER fault BEFORE INSERT ON fleet_changes EXECUTE FUNCTION fail_once()
            """).ExecuteNonQueryAsync();
        await using IConnection broker =
            await new ConnectionFactory { Uri = new Uri(servers.Broker.ConnectionString) }.CreateConnectionAsync();
        await using IChannel channel = await broker.CreateChannelAsync();

        for (int second = 0; second < Seconds; second++)
        {
            byte[] line = Encoding.UTF8.GetBytes(Lines.Line("overtaken", second));
            await channel.BasicPublishAsync("", AmqpIntake.Queue, line);
            await Task.Delay(second == 0 ? 500 : 0);
        }

        await estimator.WaitToSayAsync("a fault");
        await Wait.UntilAsync(async () => (await server.VehicleAsync("overtaken")).Samples == Seconds);
        await server.AssertCleanAsync("overtaken", Seconds);
    }

    [Fact]
    public async Task The_command_uploads_a_file_again_that_has_gone_just_before_its_submission()
    {
        await using Served server = await Served.StartAsync(_box);
        int heads = 0;
        await using StandIn before = await StandIn.StartAsync(http =>
        {
            // The first time, it says that the server has the file.
            if (http.Request.Method != "HEAD" || ++heads > 1)
            {
                http.Response.StatusCode = 307;
                http.Response.Headers.Location = server.Url + http.Request.Path + http.Request.QueryString;
            }

            return Task.CompletedTask;
        });
        _box.Write("load.csv", "time_s,current_a\n0,1\n360,0\n");

        Outcome run =
            await _box.RunOkAsync("{cell: example-18650, simulate: {load: load.csv}}", "--server", before.Url);

        Assert.Equal(0.1, run["simulate.discharged_ah"], 1e-9);
        Assert.Equal(2, heads);
    }

    [Fact]
    public async Task A_coordinator_that_falls_silent_in_a_transaction_loses_its_lock_on_the_run()
    {
        using var cluster = new Cluster(await servers.NewClusterAsync(_box));
        cluster.Settings["ConnectionStrings__RabbitMq"] = null;
        await using var other = new Served(await (await cluster.ServeAsync("coordinator")).UrlAsync());
        RunStatus run = await other.SendAsync<RunStatus>("POST", "/api/v1/runs", Charge);
        using var frozen = new RunDatabase(
            _box.Settings.With("ConnectionStrings:Postgres", cluster.Settings["ConnectionStrings__Postgres"]));

        await Assert.ThrowsAnyAsync<NpgsqlException>(() => frozen.WriteAsync(async records =>
        {
            await records.LockRunAsync(run.Id);
            return await other.SendAsync<RunStatus>("POST", $"/api/v1/runs/{run.Id}/cancel", "");
        }));

        Assert.Equal(RunState.Cancelled, (await other.GetAsync<RunStatus>($"/api/v1/runs/{run.Id}")).State);
    }

    [Fact]
    public async Task An_order_that_the_broker_has_not_taken_does_not_wait_as_if_it_lay_in_a_queue()
    {
        using var cluster = new Cluster(await servers.NewClusterAsync(_box));
        cluster.Settings["ConnectionStrings__RabbitMq"] = $"amqp://127.0.0.1:{Child.FreePort()}";
        cluster.Settings["BATTERY_SILENCE_S"] = "3600";
        Child coordinator = await cluster.ServeAsync("coordinator");
        await using var server = new Served(await coordinator.UrlAsync());

        await server.SendAsync<RunStatus>("POST", "/api/v1/runs", Charge);

        await Wait.UntilAsync(
            () => coordinator.Output.Split('\n').Count(line => line.Contains("could not send ComputeBatch")) >= 2,
            () => coordinator.Output);
    }

    [Fact]
    public async Task The_command_asks_again_when_a_server_takes_its_request_and_never_answers()
    {
        using var frozen = new TcpListener(IPAddress.Loopback, 0);
        frozen.Start();
        await using PlatformClient client =
            await PlatformClient.ConnectAsync($"http://{frozen.LocalEndpoint}", _box.Settings, default);

        await Assert.ThrowsAsync<ServerAwayException>(() => client.StatusAsync("any", default));
    }

    [Fact]
    public async Task The_gateways_idle_connections_are_probed()
    {
        await using StandIn coordinator = await StandIn.StartAsync(_ => Task.CompletedTask);
        using var cluster = new Cluster(_box.Environment);
        await cluster.StartGatewayAsync(coordinator.Url);
        await cluster.Http.GetAsync($"{cluster.Gateway}/api/v1/runs");

        // Linux lists each connection's far end, its state (01 is established) and its timer (02 is keep-alive).
        string probed = $":{new Uri(coordinator.Url).Port:X4} 01 00000000:00000000 02:";
        await Wait.UntilAsync(() => (File.ReadAllText("/proc/net/tcp")
            + (File.Exists("/proc/net/tcp6") ? File.ReadAllText("/proc/net/tcp6") : "")).Contains(probed));
    }
}
