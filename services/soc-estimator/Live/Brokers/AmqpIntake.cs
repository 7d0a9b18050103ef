using System.Text;
using BatteryPlatform.Hosting;
using BatteryPlatform.SocEstimator.Live.Lines;
using BatteryPlatform.SocEstimator.Live.Storage;
using Microsoft.Extensions.Logging;
using RabbitMQ.Client;
using RabbitMQ.Client.Events;

namespace BatteryPlatform.SocEstimator.Live.Brokers;

/// <summary>
/// Plain JSON from a queue. The broker gives it to one copy of the service at a time, so it stays in order.
/// </summary>
internal sealed class AmqpIntake(Fleet fleet, Mappings mappings, Settings settings, ILogger<AmqpIntake> logger)
    : Bridge($"The queue {Queue}", logger)
{
    public const string Queue = "battery.telemetry";

    protected override async Task ConnectAsync(CancellationToken stop)
    {
        var factory = new ConnectionFactory { Uri = new Uri(settings.RabbitMq!), AutomaticRecoveryEnabled = false };

        // As for the bus, a lone slash is the default virtual host.
        factory.VirtualHost = factory.VirtualHost.Length == 0 ? "/" : factory.VirtualHost;
        await using IConnection connection = await factory.CreateConnectionAsync(stop);
        await using IChannel channel = await connection.CreateChannelAsync(cancellationToken: stop);
        var intake = new Intake(fleet, mappings, Logger);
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
        consumer.ReceivedAsync += (_, message) => intake.TakeAsync(
            message.Body,
            Queue,
            Header(message, "mapping") ?? settings["BATTERY_AMQP_MAPPING"],
            new LineSource(null, Header(message, "vehicle")),
            () => channel.BasicAckAsync(message.DeliveryTag, multiple: false, stop).AsTask());
        consumer.UnregisteredAsync += (_, _) => Task.Run(() => intake.End(), CancellationToken.None);
        channel.ChannelShutdownAsync += (_, _) => Task.Run(() => intake.End(), CancellationToken.None);
        await channel.BasicConsumeAsync(Queue, autoAck: false, consumer, stop);
        await intake.RunAsync(stop);
    }

    private static string? Header(BasicDeliverEventArgs message, string name) =>
        message.BasicProperties.Headers?.TryGetValue(name, out object? value) == true && value is byte[] text
            ? Encoding.UTF8.GetString(text)
            : null;
}
