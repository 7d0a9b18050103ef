using System.Collections.Concurrent;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using RabbitMQ.Client;

namespace BatteryPlatform.Tests.Operations;

[Collection(nameof(Servers))]
public sealed class EventTests(Servers servers) : IAsyncLifetime
{
    private const string Sweep = """
        cell: example-18650
        charge: {target_soc: 0.8}
        sweep: {initial_soc: [0.2, 0.4, 0.6]}
        """;

    private readonly Sandbox _box = new();
    private Cluster _cluster = null!;

    public async ValueTask InitializeAsync()
    {
        (await servers.NewClusterAsync(_box)).ToList().ForEach(pair => _box.Environment[pair.Key] = pair.Value);
        _cluster = new Cluster(_box.Environment);
    }

    public ValueTask DisposeAsync()
    {
        _cluster.Dispose();
        _box.Dispose();
        return ValueTask.CompletedTask;
    }

    [Fact]
    public async Task The_example_subscriber_hears_a_run_with_its_counts_and_its_trace()
    {
        Child subscriber = _cluster.Keep(new Child(
            "/usr/bin/python3", ["-B", Repository.Path("examples/python/events.py"), servers.Broker.ConnectionString]));
        await subscriber.WaitToSayAsync("Waiting for events.");

        // The command's own process is the coordinator here, and ends with the run.
        Outcome run = await _box.RunOkAsync(Sweep);
        await subscriber.WaitToSayAsync("RunFinished");

        string[][] heard = [.. subscriber.Output.Split('\n').Skip(1).Select(line => line.Split(' ', 2))];
        JsonNode[] events = [.. heard.Select(parts => JsonNode.Parse(parts[1])!)];
        string traceId = Regex.Match(run.File("trace.json"), "\"traceId\": ?\"(\\w+)").Groups[1].Value;
        Assert.Equal(["RunSubmitted", "StageFinished", "RunFinished"], heard.Select(parts => parts[0]));
        Assert.All(events, news => Assert.Equal(traceId, (string?)news["traceId"]));
        Assert.Equal("local 3 charge", $"{events[0]["owner"]} {events[0]["points"]} {events[0]["stages"]![0]}");
        Assert.Equal(3, (double)events[1]["computationsPerSolverS"]! * (double)events[1]["solverS"]!, 1e-9);
        Assert.True(1000 * (double)events[1]["solverS"]! >= run.Results["charge.solve_ms"].Sum());
        Assert.Equal("completed 3 0", $"{events[2]["state"]} {events[2]["points"]} {events[2]["failed"]}");
    }

    [Fact]
    public async Task Events_outlive_a_coordinator_that_could_not_reach_the_broker()
    {
        await using IConnection broker =
            await new ConnectionFactory { Uri = new Uri(servers.Broker.ConnectionString) }.CreateConnectionAsync();
        await using IChannel channel = await broker.CreateChannelAsync();
        string queue = await channel.QueueDeclareAsync();
        await channel.ExchangeDeclareAsync("BatteryPlatform.Contracts:RunFinished", "fanout", durable: true);
        await channel.QueueBindAsync(queue, "BatteryPlatform.Contracts:RunFinished", "");
        _cluster.Settings["ConnectionStrings__RabbitMq"] = $"amqp://127.0.0.1:{Child.FreePort()}";
        Child cutOff = await _cluster.ServeAsync("coordinator");
        await using var server = new Served(await cutOff.UrlAsync());
        RunStatus run = await server.SendAsync<RunStatus>("POST", "/api/v1/runs", Sweep);
        await server.SendAsync<RunStatus>("POST", $"/api/v1/runs/{run.Id}/cancel", "");
        cutOff.Kill();

        _cluster.Settings["ConnectionStrings__RabbitMq"] = servers.Broker.ConnectionString;
        await _cluster.ServeAsync("coordinator");
        BasicGetResult? heard = null;
        await Wait.UntilAsync(async () => (heard = await channel.BasicGetAsync(queue, autoAck: true)) is not null);

        JsonNode finished = JsonNode.Parse(heard!.Body.Span)!["message"]!;
        Assert.Equal($"{run.Id} cancelled", $"{finished["runId"]} {finished["state"]}");
        Assert.Contains(run.TraceId, Encoding.ASCII.GetString((byte[])heard.BasicProperties.Headers!["traceparent"]!));
    }

    [Fact]
    public async Task Services_that_share_a_process_export_spans_and_logs_under_their_own_names()
    {
        ConcurrentQueue<(string Path, string Body)> exported = [];
        await using StandIn collector = await StandIn.StartAsync(async http =>
            exported.Enqueue((http.Request.Path, await new StreamReader(http.Request.Body).ReadToEndAsync())));
        _box.Environment["ConnectionStrings__RabbitMq"] = null;
        _box.Environment["OTEL_EXPORTER_OTLP_ENDPOINT"] = collector.Url;
        _box.Environment["OTEL_EXPORTER_OTLP_PROTOCOL"] = "http/protobuf";
        Child all = await _cluster.AdoptAsync(
            Child.Program("cli", _box.Environment, "serve", "--urls", "http://127.0.0.1:0"));
        await _box.RunOkAsync(Sweep, "--server", await all.UrlAsync());
        await all.SignalAsync("TERM");
        await all.ExitAsync();

        string[] NamesOf(string path, string holding) => [.. exported
            .Where(request => request.Path == path && request.Body.Contains(holding))
            .Select(request => Regex.Match(request.Body, @"service\.name[^a-z]+([a-z-]+)").Groups[1].Value)
            .Distinct()
            .Order()];
        Assert.Equal(["charge-optimizer", "coordinator", "gateway"], NamesOf("/v1/traces", ""));
        Assert.Equal(["coordinator"], NamesOf("/v1/logs", "is submitted by local"));
        Assert.NotEmpty(NamesOf("/v1/metrics", "battery.points"));
    }
}
