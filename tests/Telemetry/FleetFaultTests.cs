using System.Collections.Concurrent;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using BatteryPlatform.SocEstimator.Live.Brokers;
using MQTTnet;
using MQTTnet.Protocol;
using RabbitMQ.Client;

namespace BatteryPlatform.Tests.Telemetry;

[Collection(nameof(Servers))]
public sealed class FleetFaultTests(Servers servers) : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    /// <summary>So many samples pass that the states are saved, and the journal is emptied, on the way.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task After_kill_9_no_acknowledged_sample_is_lost_or_counted_twice(bool twoCopies)
    {
        const int Cars = 200, Seconds = 1500, PerRequest = 20;
        using var cluster = new Cluster(twoCopies ? await servers.NewClusterAsync(_box) : _box.Environment);
        Child victim = await cluster.ServeAsync("soc-estimator");
        Served[] copies = [new(await victim.UrlAsync()),
            new(await (twoCopies ? await cluster.ServeAsync("soc-estimator") : victim).UrlAsync())];
        await Task.WhenAll(Enumerable.Range(0, Cars).Select(car => copies[car % 2].PutAsync($"car{car}")));

        for (int first = 0; first < Seconds; first += PerRequest)
        {
            string lines = string.Join('\n',
                Enumerable.Range(0, Cars).Select(car => Lines.Of($"car{car}", first, PerRequest)));
            if (first is 200 or 1240)
            {
                Task cut = copies[0].PostAsync(lines);
                await Task.Delay(15);
                victim.Kill();
                await cut.ConfigureAwait(
                    ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
                copies[0] = new(await (victim = await cluster.ServeAsync("soc-estimator")).UrlAsync());
                copies[1] = twoCopies ? copies[1] : copies[0];
                Assert.InRange((await copies[0].VehicleAsync("car7")).Samples, first, first + PerRequest);
            }

            await copies[first / PerRequest % 2].PostAsync(lines);
        }

        VehiclePage page = await copies[1].GetAsync<VehiclePage>("/api/v1/vehicles?limit=1000");
        Assert.Equal([(Seconds, 0)], page.Vehicles.Select(car => (car.Samples, car.Late)).Distinct());
        Assert.Single(page.Vehicles.DistinctBy(car => car.Soc));
        await copies[0].AssertCleanAsync("car7", Seconds);
    }

    [Fact]
    public async Task Plain_AMQP_and_MQTT_come_in_also_while_the_service_is_dead_and_estimates_and_alerts_go_out()
    {
        Dictionary<string, string?> settings = await servers.NewClusterAsync(_box);
        settings["ConnectionStrings__Mqtt"] = _box.Environment["ConnectionStrings__Mqtt"] = servers.Broker.MqttUrl;
        settings["BATTERY_MQTT_TOPICS"] = "battery/telemetry/+,fleet/+/v/+=tesla";
        using var cluster = new Cluster(settings);
        Child first = await cluster.ServeAsync("soc-estimator");
        var server = new Served(await first.UrlAsync());
        await Task.WhenAll(server.PutAsync("amqp"), server.PutAsync("mqtt"), server.PutAsync("VIN1"));

        ConcurrentQueue<string> heard = [];
        using IMqttClient mqtt = new MqttClientFactory().CreateMqttClient();
        mqtt.ApplicationMessageReceivedAsync += got =>
            Task.Run(() =>
                heard.Enqueue($"{got.ApplicationMessage.Topic} {got.ApplicationMessage.ConvertPayloadToString()}"));
        await mqtt.ConnectAsync(MqttBroker.Options(_box.Settings).Build());
        await mqtt.SubscribeAsync("battery/estimates/#");
        await mqtt.SubscribeAsync("battery/alerts/#");
        Task Publish(string topic, string text) =>
            mqtt.PublishStringAsync(topic, text, MqttQualityOfServiceLevel.AtLeastOnce);
        await using IConnection connection =
            await new ConnectionFactory { Uri = new(servers.Broker.ConnectionString) }.CreateConnectionAsync();
        IChannel amqp = await connection.CreateChannelAsync();
        string own = await amqp.QueueDeclareAsync();
        await amqp.ExchangeDeclareAsync("BatteryPlatform.Contracts:EstimatesUpdated", "fanout", durable: true);
        await amqp.QueueBindAsync(own, "BatteryPlatform.Contracts:EstimatesUpdated", "");

        // Until its first subscription, a broker keeps nothing for the service.
        await Wait.UntilAsync(
            async () =>
            {
                await Publish("fleet/VIN1/v/PackVoltage", "\"500.5\"");
                return heard.Any(news => news.StartsWith("battery/alerts/VIN1", StringComparison.Ordinal));
            },
            () => cluster.Logs);
        for (int second = 0; second < 200; second++)
        {
            await amqp.BasicPublishAsync("", AmqpIntake.Queue,
                Encoding.UTF8.GetBytes(Lines.Line("amqp", second).Replace(",", ",\n  ")));
            await Publish("battery/telemetry/mqtt", Lines.Line("mqtt", second).Replace("\"vehicle\":\"mqtt\",", ""));
            if (second == 100)
            {
                first.Kill();
            }
        }

        await amqp.BasicPublishAsync("", AmqpIntake.Queue, "not JSON"u8.ToArray());
        server = new Served(await (await cluster.ServeAsync("soc-estimator")).UrlAsync());
        string[] wanted = [$"estimates/amqp.*{Lines.Epoch + 199}", $"estimates/mqtt.*{Lines.Epoch + 199}",
            "alerts/_refused.*line 1"];
        await Wait.UntilAsync(() => wanted.All(news => heard.Any(line => Regex.IsMatch(line, news))), () =>
            cluster.Logs + string.Join('\n', heard));

        await server.AssertCleanAsync("amqp", 200);
        await server.AssertCleanAsync("mqtt", 200);
        Assert.Equal(500.5, (await server.VehicleAsync("VIN1")).VoltageV);
        JsonNode envelope = JsonNode.Parse((await amqp.BasicGetAsync(own, autoAck: true))!.Body.Span)!;
        Assert.Equal(JsonValueKind.Number, envelope["message"]!["estimates"]![0]!["time"]!.GetValueKind());
    }

    [Fact]
    public async Task The_queue_of_a_frozen_copy_goes_to_another_and_messages_with_no_time_all_count()
    {
        using var cluster = new Cluster(await servers.NewClusterAsync(_box));
        Child first = await cluster.ServeAsync("soc-estimator");
        var server = new Served(await first.UrlAsync());
        await Task.WhenAll(server.PutAsync("early"), server.PutAsync("car"));
        await using IConnection connection =
            await new ConnectionFactory { Uri = new(servers.Broker.ConnectionString) }.CreateConnectionAsync();
        IChannel amqp = await connection.CreateChannelAsync();
        var headers = new BasicProperties
        {
            Headers = new Dictionary<string, object?> { ["mapping"] = "ovms", ["vehicle"] = "early" },
        };
        async Task PublishAsync(int volts) => await amqp.BasicPublishAsync(
            "", AmqpIntake.Queue, mandatory: false, headers,
            Encoding.UTF8.GetBytes($$"""{"v.b.voltage": {{volts}}}"""));
        await Wait.UntilAsync(async () =>
        {
            await PublishAsync(370);
            return (await server.VehicleAsync("early")).Samples > 0;
        });
        server = new Served(await (await cluster.ServeAsync("soc-estimator")).UrlAsync());
        headers.Headers["vehicle"] = "car";

        await first.SignalAsync("STOP");
        foreach (int volts in Enumerable.Range(300, 100))
        {
            await PublishAsync(volts);
        }

        await Wait.UntilAsync(async () => (await server.HistoryAsync("car")).Rows.Count >= 100, () => cluster.Logs);
        Assert.Equal(
            Enumerable.Range(300, 100), (await server.HistoryAsync("car")).Rows.Select(row => (int)row.VoltageV!));
    }
}
