using System.Text;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Bus;
using BatteryPlatform.SocEstimator.Live.Lines;
using BatteryPlatform.SocEstimator.Live.Storage;
using Microsoft.Extensions.Logging;
using RabbitMQ.Client;
using RabbitMQ.Client.Events;

namespace BatteryPlatform.SocEstimator.Live.Brokers;

/// <summary>
/// Plain JSON from a queue. The broker gives it to one copy of the service at a time, so it stays in order.
/// </summary>
internal sealed class AmqpIntake(
    Fleet fleet, FleetStorage storage, Mappings mappings, Links links, Settings settings, ILogger<AmqpIntake> logger)
    : Bridge([links[Name]], logger)
{
    public const string Queue = "battery.telemetry";
    private const string Name = "amqp";

    /// <summary>The broker gives the queue to another copy when a frozen one has missed a few of these.</summary>
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(3);

    protected override async Task ConnectAsync(CancellationToken stop)
    {
        ConnectionFactory factory = new AmqpBroker(settings).NewFactory();
        factory.RequestedHeartbeat = Heartbeat;
        await using IConnection connection = await factory.CreateConnectionAsync(stop);
        await using IChannel channel = await connection.CreateChannelAsync(cancellationToken: stop);
        using var intake = new Intake(fleet, mappings, storage.Alerts, Logger);
        var arguments = new Dictionary<string, object?>
        {
            ["x-queue-type"] = "quorum",
            ["x-single-active-consumer"] = true,

            // From RabbitMQ 4, a message would be dropped after 20 deliveries, as while the database is away.
            ["x-delivery-limit"] = int.MaxValue,
        };
        await channel.QueueDeclareAsync(Queue, durable: true, exclusive: false, autoDelete: false, arguments,
            cancellationToken: stop);
        await channel.BasicQosAsync(0, Intake.Depth, global: false, stop);

        var consumer = new AsyncEventingBasicConsumer(channel);
        consumer.ReceivedAsync += (_, message) => intake.TakeAsync(new Message
        {
            Body = message.Body,
            From = Queue,
            Link = links[Name],
            Mapping = Header(message, "mapping") ?? settings["BATTERY_AMQP_MAPPING"],
            Source = new LineSource(null, Header(message, "vehicle"), SentMs: SentMs(message)),
            AcknowledgeAsync = () => channel.BasicAckAsync(message.DeliveryTag, multiple: false, stop).AsTask(),
        });
        consumer.UnregisteredAsync += (_, _) => Task.Run(() => intake.End(), CancellationToken.None);
        channel.ChannelShutdownAsync += (_, _) => Task.Run(() => intake.End(), CancellationToken.None);
        await channel.BasicConsumeAsync(Queue, autoAck: false, consumer, stop);
        Set(LinkState.Up);
        await intake.RunAsync(stop);
        throw new IOException("The broker has ended the subscription.");
    }

    /// <summary>
    /// RabbitMQ can stamp each message so. The standard timestamp has whole seconds, which is too coarse.
    /// </summary>
    private static double? SentMs(BasicDeliverEventArgs message) =>
        message.BasicProperties.Headers?.TryGetValue("timestamp_in_ms", out object? value) == true && value is long ms
            ? ms
            : null;

    private static string? Header(BasicDeliverEventArgs message, string name) =>
        message.BasicProperties.Headers?.TryGetValue(name, out object? value) == true && value is byte[] text
            ? Encoding.UTF8.GetString(text)
            : null;
}
