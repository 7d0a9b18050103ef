using System.Text;
using System.Text.RegularExpressions;
using BatteryPlatform.Hosting.Bus;
using BatteryPlatform.Tests.Sweeps;
using RabbitMQ.Client;

namespace BatteryPlatform.Tests.Operations;

[Collection(nameof(Servers))]
public sealed class HiddenErrorTests(Servers servers) : IAsyncLifetime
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

    [Fact]
    public async Task Copies_with_the_wrong_artifacts_stand_aside_by_name_until_those_are_mended()
    {
        string right = _cluster.Settings["ConnectionStrings__Artifacts"]!;
        string wrong = _box.Path("wrong");
        Child[] sound = await Task.WhenAll(_cluster.ServeAsync("coordinator"), _cluster.ServeAsync("battery-sim"));
        await _cluster.StartGatewayAsync(await sound[0].UrlAsync());
        await Wait.UntilAsync(async () => (await CopiesAsync()).Count(copy => copy.Ready) == 2);
        _cluster.Settings["ConnectionStrings__Artifacts"] = wrong;
        Task<Outcome> running = _box.RunAsync(LongSweep.Scenario, "--server", _cluster.Gateway);
        Child[] astray = await Task.WhenAll(_cluster.ServeAsync("coordinator"), _cluster.ServeAsync("battery-sim"));

        await LongSweep.AssertUndisturbedAsync(await running);
        await Wait.UntilAsync(async () =>
            (await CopiesAsync()).Count(copy => copy.Problem?.Contains(wrong) == true) == 2);
        Assert.Matches(
            $@"battery-sim on \S+:\d+ is not ready, for its artifacts: {wrong} does not hold",
            (await _box.CommandAsync("status", "--server", _cluster.Gateway)).Out);
        Assert.False(await _cluster.IsReadyAsync(astray[0]) || await _cluster.IsReadyAsync(astray[1]));
        Assert.DoesNotContain("battery_points_total", await MetricsAsync(astray[1]));
        await Wait.UntilAsync(async () => await ConsumersAsync("battery-sim") == 1);

        // As when a volume is mounted late.
        Directory.CreateSymbolicLink(wrong, right);
        sound[1].Kill();
        await _cluster.WaitUntilReadyAsync(astray[1]);
        await _box.RunOkAsync(
            "{cell: example-18650, simulate: {protocol: [Rest for 1 minute]}}", "--server", _cluster.Gateway);
    }

    [Fact]
    public async Task A_message_that_cannot_be_handled_gets_a_log_line_and_a_count()
    {
        Child worker = await _cluster.ServeAsync("profile-generator");
        await _cluster.WaitUntilReadyAsync(worker);
        string before = await MetricsAsync(worker);
        await using IConnection broker = await ConnectAsync();
        await using IChannel channel = await broker.CreateChannelAsync();
        string[] bodies =
        [
            "no JSON",
            """{"messageType": ["urn:message:Other:Thing"], "message": {}}""",
            """
            {"messageType": ["urn:message:BatteryPlatform.Contracts:ComputeBatch"], "message": {"plan": "",
             "upstream": {}, "traceParent": "",
             "batch": {"runId": "r", "stage": "fly", "first": 0, "count": 1}}}
            """,
        ];

        foreach (string body in bodies)
        {
            var properties = new BasicProperties { ContentType = "application/vnd.masstransit+json" };
            await channel.BasicPublishAsync(
                "", BusSetup.QueueOf("profile-generator"), true, properties, Encoding.UTF8.GetBytes(body));
        }

        Assert.Matches(@"battery_errors_total{.*place=""receive"".*} 0", before);
        Assert.Matches(@"battery_failures_total{.*reason=""bug"".*} 0", before);
        await Wait.UntilAsync(
            async () => Regex.IsMatch(
                await MetricsAsync(worker), @"battery_errors_total{.*place=""receive"".*} 3"),
            () => worker.Output);
        await worker.WaitToSayAsync("is of no type that this queue takes");
        await worker.WaitToSayAsync("does not compute the stage fly");
    }

    [Fact]
    public async Task A_message_that_cannot_be_sent_gets_a_log_line_and_a_count()
    {
        _cluster.Settings["ConnectionStrings__RabbitMq"] = $"amqp://127.0.0.1:{Child.FreePort()}";
        Child worker = await _cluster.ServeAsync("battery-sim");

        await worker.WaitToSayAsync("battery-sim could not send ServiceAlive to coordinator");
        Assert.Matches(@"battery_errors_total{.*place=""send"".*} [1-9]", await MetricsAsync(worker));
    }

    private Task<IConnection> ConnectAsync() =>
        new ConnectionFactory { Uri = new Uri(servers.Broker.ConnectionString) }.CreateConnectionAsync();

    private async Task<uint> ConsumersAsync(string service)
    {
        await using IConnection broker = await ConnectAsync();
        await using IChannel channel = await broker.CreateChannelAsync();
        return await channel.ConsumerCountAsync(BusSetup.QueueOf(service));
    }

    private async Task<string> MetricsAsync(Child service) =>
        await _cluster.Http.GetStringAsync($"{await service.UrlAsync()}/metrics");

    private async Task<IReadOnlyList<ServiceAlive>> CopiesAsync()
    {
        await using var gateway = new Served(_cluster.Gateway);
        return (await gateway.GetAsync<PlatformStatus>("/api/v1/status")).Services;
    }
}
