using System.Buffers;
using BatteryPlatform.Hosting;
using BatteryPlatform.SocEstimator.Live.Lines;
using BatteryPlatform.SocEstimator.Live.Sharing;
using BatteryPlatform.SocEstimator.Live.Storage;
using Microsoft.Extensions.Logging;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;

namespace BatteryPlatform.SocEstimator.Live.Brokers;

/// <summary>Telemetry from an MQTT broker, in a lasting session that the leading copy holds.</summary>
/// <remarks>A new leader connects under the same name, and the broker then drops the old one.</remarks>
internal sealed class MqttIntake(
    Fleet fleet,
    FleetLoop loop,
    FleetStorage storage,
    Mappings mappings,
    Links links,
    Settings settings,
    ILogger<MqttIntake> logger)
    : Bridge([.. TopicFilter.Of(settings).Select(topic => LinkOf(topic, links))], logger)
{
    private readonly TopicFilter[] _topics = TopicFilter.Of(settings);
    private readonly string _session = settings["BATTERY_MQTT_CLIENT_ID"] ?? "battery-telemetry";

    protected override async Task ConnectAsync(CancellationToken stop)
    {
        if (!loop.Leads)
        {
            Set(LinkState.Standby);
            return;
        }

        using var intake = new Intake(fleet, mappings, storage.Alerts, Logger);
        (IMqttClient opened, bool hasSession) = await OpenAsync(intake, stop);
        using IMqttClient client = opened;
        Task running = intake.RunAsync(stop);
        try
        {
            await SubscribeAsync(client, stop);
            await CheckSessionAsync(hasSession);
            Set(LinkState.Up);
            while (loop.Leads && client.IsConnected && !running.IsCompleted)
            {
                await running.WaitAsync(Pause / 2, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                stop.ThrowIfCancellationRequested();
            }
        }
        finally
        {
            intake.End();
            await running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        if (loop.Leads)
        {
            // An acknowledgement on a closed connection fails with an error that does not say so.
            Exception? failure = client.IsConnected ? running.Exception?.InnerException : null;
            throw failure ?? new IOException("The broker has closed the connection.");
        }
    }

    private static Link LinkOf(TopicFilter topic, Links links) => links[$"mqtt {topic.Text}"];

    /// <summary>
    /// With MQTT 5 the client says how many messages may be unacknowledged. With 3.1.1 the broker does, and mosquitto's
    /// 20 are too few for a burst.
    /// </summary>
    private async Task<(IMqttClient Client, bool HasSession)> OpenAsync(Intake intake, CancellationToken stop)
    {
        MqttClientOptionsBuilder Lasting() =>
            MqttBroker.Options(settings).WithClientId(_session).WithCleanSession(false);
        try
        {
            return await OpenAsync(
                intake,
                Lasting().WithProtocolVersion(MqttProtocolVersion.V500)
                    .WithSessionExpiryInterval(uint.MaxValue)
                    .WithReceiveMaximum(Intake.MostUnacknowledged),
                stop);
        }
        catch (Exception) when (!stop.IsCancellationRequested)
        {
            // Brokers refuse a version in many ways. Any other fault comes again, and is reported then.
            return await OpenAsync(intake, Lasting(), stop);
        }
    }

    private async Task<(IMqttClient, bool)> OpenAsync(
        Intake intake, MqttClientOptionsBuilder options, CancellationToken stop)
    {
        IMqttClient client = new MqttClientFactory().CreateMqttClient();
        client.ApplicationMessageReceivedAsync += received => TakeAsync(intake, received, stop);
        try
        {
            return (client, await MqttBroker.ConnectAsync(client, options, stop));
        }
        catch
        {
            client.Dispose();
            throw;
        }
    }

    private async Task SubscribeAsync(IMqttClient client, CancellationToken stop)
    {
        foreach (TopicFilter topic in _topics)
        {
            MqttClientSubscribeResult granted =
                await client.SubscribeAsync(topic.Filter, MqttQualityOfServiceLevel.AtLeastOnce, stop);
            if (granted.Items.Any(item => item.ResultCode > MqttClientSubscribeResultCode.GrantedQoS2))
            {
                throw new IOException($"The broker refused the subscription to {topic.Filter}.");
            }
        }
    }

    private async Task CheckSessionAsync(bool hasSession)
    {
        string note = $"mqtt session {_session}";
        if (!await storage.Notes.ReadAsync<bool>(note))
        {
            await storage.Notes.WriteAsync(note, true);
        }
        else if (!hasSession)
        {
            await storage.Alerts.RaiseAsync(
                AlertKind.Lost, "The MQTT broker has forgotten the session, and with it any messages that waited.");
        }
    }

    private Task TakeAsync(Intake intake, MqttApplicationMessageReceivedEventArgs received, CancellationToken stop)
    {
        received.AutoAcknowledge = false;
        MqttApplicationMessage message = received.ApplicationMessage;

        // The session keeps the subscriptions of earlier settings, whose messages nothing can read.
        TopicFilter? topic = Array.Find(_topics, known => known.Matches(message.Topic));
        return intake.TakeAsync(new Message
        {
            Body = message.Payload.ToArray(),
            From = message.Topic,
            Link = topic is null ? links["mqtt, no filter"] : LinkOf(topic, links),
            Mapping = topic?.Mapping,
            Source = topic?.SourceOf(message.Topic),
            IsRetained = message.Retain,
            AcknowledgeAsync = () => received.AcknowledgeAsync(stop),
        });
    }
}
