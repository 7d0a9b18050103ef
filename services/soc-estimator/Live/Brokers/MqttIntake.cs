using System.Buffers;
using BatteryPlatform.Hosting;
using BatteryPlatform.SocEstimator.Live.Lines;
using BatteryPlatform.SocEstimator.Live.Storage;
using Microsoft.Extensions.Logging;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;

namespace BatteryPlatform.SocEstimator.Live.Brokers;

/// <summary>Telemetry from an MQTT broker, in a lasting session that one copy of the service holds at a time.</summary>
internal sealed class MqttIntake(
    Fleet fleet, Mappings mappings, FleetDatabase database, Settings settings, ILogger<MqttIntake> logger)
    : Bridge("MQTT telemetry", logger)
{
    /// <summary>Each filter, and its mapping. A filter's first + is the vehicle, and its second the field.</summary>
    private readonly (string Filter, string? Mapping)[] _topics =
    [
        .. Settings.Split(settings["BATTERY_MQTT_TOPICS"] ?? "battery/telemetry,battery/telemetry/+")
            .Select(topic => topic.Split('=', 2)).Select(parts => (parts[0], parts.ElementAtOrDefault(1))),
    ];

    /// <exception cref="SetupException">The address has the wrong form.</exception>
    public static MqttClientOptionsBuilder Options(Settings settings)
    {
        if (!Uri.TryCreate(settings.Mqtt, UriKind.Absolute, out Uri? url) || url.Scheme is not ("mqtt" or "mqtts"))
        {
            throw new SetupException("ConnectionStrings__Mqtt must be a URL such as mqtt://user:password@host:1883.");
        }

        // RabbitMQ speaks MQTT 5 only from 3.13, and every broker speaks 3.1.1.
        MqttClientOptionsBuilder options = new MqttClientOptionsBuilder()
            .WithProtocolVersion(MqttProtocolVersion.V311)
            .WithTcpServer(url.IdnHost, url.Port > 0 ? url.Port : url.Scheme == "mqtts" ? 8883 : 1883)
            .WithTlsOptions(tls => tls.UseTls(url.Scheme == "mqtts").WithTargetHost(url.IdnHost));
        string[] user = [.. url.UserInfo.Split(':', 2).Select(Uri.UnescapeDataString)];
        return user is [""] ? options : options.WithCredentials(user[0], user.ElementAtOrDefault(1));
    }

    public static async Task ConnectAsync(IMqttClient client, MqttClientOptionsBuilder options, CancellationToken stop)
    {
        if ((await client.ConnectAsync(options.Build(), stop)).ResultCode is not MqttClientConnectResultCode.Success
            and var refusal)
        {
            throw new IOException($"The broker answered {refusal}.");
        }
    }

    protected override async Task ConnectAsync(CancellationToken stop)
    {
        await using IAsyncDisposable? duty = await database.TryHoldAsync("mqtt");
        if (duty is null)
        {
            return;
        }

        var intake = new Intake(fleet, mappings, Logger);
        using IMqttClient client = new MqttClientFactory().CreateMqttClient();
        client.DisconnectedAsync += _ => Task.Run(() => intake.End(), CancellationToken.None);
        client.ApplicationMessageReceivedAsync += received =>
        {
            received.AutoAcknowledge = false;
            string topic = received.ApplicationMessage.Topic;
            (string? filter, string? mapping) = Array.Find(_topics, known =>
                MqttTopicFilterComparer.Compare(topic, known.Filter) == MqttTopicFilterCompareResult.IsMatch);
            string[] open = [.. (filter ?? "").Split('/').Zip(topic.Split('/')).Where(level => level.First == "+")
                .Select(level => level.Second)];
            var source = new LineSource(null, open.ElementAtOrDefault(0), open.ElementAtOrDefault(1));
            return intake.TakeAsync(received.ApplicationMessage.Payload.ToArray(), topic, mapping, source, () =>
                received.AcknowledgeAsync(stop));
        };
        string session = settings["BATTERY_MQTT_CLIENT_ID"] ?? "battery-telemetry";
        await ConnectAsync(client, Options(settings).WithClientId(session).WithCleanSession(false), stop);
        Task running = intake.RunAsync(stop);
        foreach ((string filter, _) in _topics)
        {
            MqttClientSubscribeResult granted = await client.SubscribeAsync(filter,
                MqttQualityOfServiceLevel.AtLeastOnce, stop);
            if (granted.Items.Any(item => item.ResultCode > MqttClientSubscribeResultCode.GrantedQoS2))
            {
                intake.End(new IOException($"The broker refused the subscription to {filter}."));
            }
        }

        await running;
    }
}
