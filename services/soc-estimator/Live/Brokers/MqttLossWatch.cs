using System.Threading.Channels;
using BatteryPlatform.Hosting;
using BatteryPlatform.SocEstimator.Live.Sharing;
using BatteryPlatform.SocEstimator.Live.Storage;
using Microsoft.Extensions.Logging;
using MQTTnet;

namespace BatteryPlatform.SocEstimator.Live.Brokers;

/// <summary>
/// Follows mosquitto's count of the messages that it has dropped. MQTT itself tells a client nothing.
/// </summary>
/// <remarks>It has a connection of its own, since some brokers end one that asks for this topic.</remarks>
internal sealed partial class MqttLossWatch(
    FleetLoop loop, FleetStorage storage, Links links, Settings settings, ILogger<MqttLossWatch> logger)
    : Bridge([links[Name]], logger)
{
    public const string Name = "mqtt losses";
    private const string Topic = "$SYS/broker/publish/messages/dropped";

    private static readonly TimeSpan RestAfterRefusal = TimeSpan.FromMinutes(1);

    protected override async Task ConnectAsync(CancellationToken stop)
    {
        Set(LinkState.Standby);
        if (!loop.Leads)
        {
            return;
        }

        var counts = Channel.CreateBounded<string>(
            new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropOldest });
        using IMqttClient client = new MqttClientFactory().CreateMqttClient();
        client.ApplicationMessageReceivedAsync += received =>
            counts.Writer.WriteAsync(received.ApplicationMessage.ConvertPayloadToString() ?? "", stop).AsTask();
        await MqttBroker.ConnectAsync(client, MqttBroker.Options(settings), stop);
        Set(LinkState.Standby, "The broker does not say what it drops.");
        Task subscribing = client.SubscribeAsync(Topic, cancellationToken: stop);
        await subscribing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.Delay(subscribing.IsCompletedSuccessfully ? TimeSpan.Zero : RestAfterRefusal, stop);
        while (client.IsConnected && loop.Leads)
        {
            if (counts.Reader.TryRead(out string? text) && long.TryParse(text, out long dropped))
            {
                await CompareAsync(dropped);
                Set(LinkState.Up);
            }

            await Task.Delay(Pause, stop);
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Loss}")]
    private static partial void LogLoss(ILogger logger, string loss);

    /// <summary>The last count is stored, so that what is dropped while no copy runs is noticed too.</summary>
    private async Task CompareAsync(long dropped)
    {
        long? before = await storage.Notes.ReadAsync<long?>(Name);

        // A count that has fallen has started again, with the broker.
        long lost = dropped < before ? dropped : dropped - (before ?? dropped);
        if (lost > 0)
        {
            string loss = $"The MQTT broker has dropped {lost:N0} messages, for this or another of its clients. "
                + "Raise its max_queued_messages.";
            await storage.Alerts.RaiseAsync(AlertKind.Lost, loss);
            links[Name].CountLost(lost);
            LogLoss(Logger, loss);
        }

        if (dropped != before)
        {
            await storage.Notes.WriteAsync<long?>(Name, dropped);
        }
    }
}
