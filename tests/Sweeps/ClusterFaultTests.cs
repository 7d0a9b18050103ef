using System.Collections.Concurrent;
using RabbitMQ.Client;
using RabbitMQ.Client.Events;

namespace BatteryPlatform.Tests.Sweeps;

/// <summary>Each fault strikes real processes and servers in the middle of a sweep.</summary>
[Collection(nameof(Servers))]
public sealed class ClusterFaultTests(Servers servers) : IAsyncLifetime
{
    private static readonly string[] Queues = ["battery.battery-sim", "battery.coordinator"];

    private readonly Sandbox _box = new();
    private readonly string _coordinatorUrl = Cluster.FreeUrl();
    private Cluster _cluster = null!;

    public async ValueTask InitializeAsync()
    {
        _cluster = new Cluster(await servers.NewClusterAsync(_box));
        _cluster.Settings["BATTERY_SILENCE_S"] = "3";
        _cluster.Settings["DOTNET_PROCESSOR_COUNT"] = "1";
    }

    public ValueTask DisposeAsync()
    {
        _cluster.Dispose();
        _box.Dispose();
        return ValueTask.CompletedTask;
    }

    [Fact]
    public Task A_worker_is_killed_and_another_joins() => DisturbAsync(async (_, worker) =>
    {
        worker.Kill();
        await _cluster.ServeAsync("battery-sim");
    });

    [Fact]
    public Task A_worker_drains_on_sigterm() => DisturbAsync(async (_, worker) =>
    {
        await worker.SignalAsync("TERM");
        Assert.Equal(0, await worker.ExitAsync());
        await Wait.UntilAsync(async () => (await _cluster.NewestAsync())!.Stages[0].Waiting);
        Assert.Contains("waiting for battery-sim", (await Command("runs", "show", "last")).Out);
        await _cluster.ServeAsync("battery-sim");
    });

    [Fact]
    public Task A_worker_is_frozen_and_woken_after_its_batch_has_gone_to_another() => DisturbAsync(async (_, worker) =>
    {
        await worker.SignalAsync("STOP");
        await Task.Delay(4000);
        long before = (await _cluster.NewestAsync())!.Stages[0].Done;
        await _cluster.ServeAsync("battery-sim");
        await Wait.UntilAsync(async () => (await _cluster.NewestAsync())!.Stages[0].Done > before);
        await worker.SignalAsync("CONT");
    });

    [Fact]
    public Task The_coordinator_is_killed_and_started_again() => DisturbAsync(async (coordinator, _) =>
    {
        coordinator.Kill();
        await _cluster.ServeAsync("coordinator", _coordinatorUrl);
    });

    [Fact]
    public async Task One_of_two_coordinators_is_killed_for_good()
    {
        Child second = await _cluster.ServeAsync("coordinator");
        await DisturbAsync((first, _) => Task.Run(first.Kill), await second.UrlAsync());
    }

    [Fact]
    public Task RabbitMQ_restarts() => DisturbAsync((_, _) => RestartAsync(servers.Broker));

    [Fact]
    public Task PostgreSQL_restarts() => DisturbAsync((_, _) => RestartAsync(servers.Database));

    [Fact]
    public Task The_queues_are_purged() => DisturbAsync(async (_, _) =>
    {
        await using IConnection broker = await ConnectAsync();
        IChannel channel = await broker.CreateChannelAsync();
        await Wait.UntilAsync(async () => await channel.QueuePurgeAsync(Queues[0]) > 0);
        await channel.QueuePurgeAsync(Queues[1]);
    });

    [Fact]
    public Task Messages_come_again_late_and_in_reverse() => DisturbAsync(async (_, _) =>
    {
        await using IConnection broker = await ConnectAsync();
        IChannel channel = await broker.CreateChannelAsync();
        string tap = await channel.QueueDeclareAsync();
        ConcurrentStack<(string Exchange, BasicProperties Properties, byte[] Body)> heard = [];
        var listener = new AsyncEventingBasicConsumer(channel);
        listener.ReceivedAsync += (_, message) =>
        {
            heard.Push((message.Exchange, new BasicProperties(message.BasicProperties), message.Body.ToArray()));
            return Task.CompletedTask;
        };
        await Task.WhenAll(Queues.Select(exchange => channel.QueueBindAsync(tap, exchange, "")));
        string listening = await channel.BasicConsumeAsync(tap, autoAck: true, listener);
        await Wait.UntilAsync(() => heard.Count >= 6 && heard.DistinctBy(message => message.Exchange).Count() == 2);
        await channel.BasicCancelAsync(listening);

        foreach ((string exchange, BasicProperties properties, byte[] body) in heard)
        {
            await channel.BasicPublishAsync(exchange, "", mandatory: true, properties, body);
        }
    });

    [Fact]
    public async Task Artifacts_may_lie_in_S3()
    {
        await using LocalS3 bucket = await LocalS3.StartAsync(_cluster.Settings);
        await DisturbAsync((_, _) => Task.CompletedTask);

        Assert.NotEmpty(bucket.Objects);
        (await Command("runs", "delete", "last")).Ok();
        Assert.All(bucket.Objects, left => Assert.Contains("/mark-", left));
    }

    [Fact]
    public async Task A_small_run_overtakes_a_huge_one_which_can_be_read_as_it_goes_and_cancelled()
    {
        await StartAsync();
        using var huge = new StringContent(LongSweep.Scenario.Replace("count: 100", "count: 10000000"));
        (await _cluster.Http.PostAsync($"{_cluster.Gateway}/api/v1/runs", huge)).EnsureSuccessStatusCode();
        RunStatus run = await LongSweep.MidwayAsync(_cluster.NewestAsync);

        await _box.RunOkAsync(
            "{cell: example-18650, simulate: {protocol: [Rest for 1 minute]}}", "--server", _cluster.Gateway);
        Csv partial = (await _box.ExportAsync("runs", "export", run.Id, "--server", _cluster.Gateway)).Ok().Results;

        Assert.InRange(partial.Texts("status").Count(status => status == "ok"), 300, run.Points / 1000);
        Assert.Contains("is cancelled", (await Command("runs", "cancel", run.Id)).Out);
    }

    [Fact]
    public async Task Only_the_point_that_kills_its_workers_fails()
    {
        const string Scenario = """
            cell: example-18650
            simulate: {protocol: [Discharge at 1C for 1 minute]}
            sweep: {ambient_c: {from: 0, to: 49, count: 50}}
            """;
        Task<Outcome> expected = _box.RunOkAsync(Scenario);
        await Task.WhenAll(
            _cluster.ServeAsync("coordinator", _coordinatorUrl), _cluster.StartGatewayAsync(_coordinatorUrl), expected);
        Task<Outcome> running =
            _box.RunAsync(Scenario, "--server", _cluster.Gateway);
        while (!running.IsCompleted)
        {
            using var worker = new Child(
                "dotnet", [typeof(CrashingWorker).Assembly.Location, CrashingWorker.Argument], _cluster.Settings);
            await Task.WhenAny(running, worker.ExitAsync());
        }

        (List<string> sound, List<string> rows) =
            ((await expected).Results.WithoutTimings(), (await running).Results.WithoutTimings());
        Assert.Contains("|failed|This point ended each worker", Assert.Single(rows.Except(sound)));
        Assert.StartsWith($"{CrashingWorker.FatalC}|", Assert.Single(sound.Except(rows)));
    }

    private static async Task RestartAsync(IServer server)
    {
        await server.StopAsync();
        await server.StartAsync();
    }

    private Task<IConnection> ConnectAsync() =>
        new ConnectionFactory { Uri = new Uri(servers.Broker.ConnectionString) }.CreateConnectionAsync();

    private Task<Outcome> Command(params string[] args) => _box.CommandAsync([.. args, "--server", _cluster.Gateway]);

    private async Task<Child[]> StartAsync(params string[] otherCoordinators)
    {
        Task gateway = _cluster.StartGatewayAsync([_coordinatorUrl, .. otherCoordinators]);
        Child[] started = await Task.WhenAll(
            _cluster.ServeAsync("coordinator", _coordinatorUrl), _cluster.ServeAsync("battery-sim"));
        await gateway;
        return started;
    }

    /// <param name="fault">Is given the coordinator and the worker.</param>
    private async Task DisturbAsync(Func<Child, Child, Task> fault, params string[] otherCoordinators)
    {
        Child[] started = await StartAsync(otherCoordinators);
        Task<Outcome> running = _box.RunAsync(LongSweep.Scenario, "--server", _cluster.Gateway);
        await LongSweep.MidwayAsync(_cluster.NewestAsync);
        await fault(started[0], started[1]);

        await LongSweep.AssertUndisturbedAsync(await running);
        Assert.Equal(LongSweep.Points, (await _cluster.NewestAsync())!.Stages[0].Done);
    }
}
