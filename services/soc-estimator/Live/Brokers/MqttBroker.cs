using BatteryPlatform.Hosting;
using MQTTnet;
using MQTTnet.Formatter;

namespace BatteryPlatform.SocEstimator.Live.Brokers;

/// <summary>How the MQTT broker is reached.</summary>
internal static class MqttBroker
{
    /// <summary>For MQTT 3.1.1, which every broker speaks.</summary>
    /// <exception cref="SetupException">The address has the wrong form.</exception>
    public static MqttClientOptionsBuilder Options(Settings settings)
    {
        if (!Uri.TryCreate(settings.Mqtt, UriKind.Absolute, out Uri? url) || url.Scheme is not ("mqtt" or "mqtts"))
        {
            throw new SetupException("ConnectionStrings__Mqtt must be a URL such as mqtt://user:password@host:1883.");
        }

        MqttClientOptionsBuilder options = new MqttClientOptionsBuilder()
            .WithProtocolVersion(MqttProtocolVersion.V311)
            .WithTcpServer(url.IdnHost, url.Port > 0 ? url.Port : url.Scheme == "mqtts" ? 8883 : 1883)
            .WithTimeout(TimeSpan.FromSeconds(10))
            .WithTlsOptions(tls => tls.UseTls(url.Scheme == "mqtts").WithTargetHost(url.IdnHost));
        string[] user = [.. url.UserInfo.Split(':', 2).Select(Uri.UnescapeDataString)];
        return user is [""] ? options : options.WithCredentials(user[0], user.ElementAtOrDefault(1));
    }

    /// <returns>Whether the broker has kept a session for this client.</returns>
    public static async Task<bool> ConnectAsync(
        IMqttClient client, MqttClientOptionsBuilder options, CancellationToken stop)
    {
        MqttClientConnectResult result = await client.ConnectAsync(options.Build(), stop);
        return result.ResultCode == MqttClientConnectResultCode.Success
            ? result.IsSessionPresent
            : throw new IOException($"The broker answered {result.ResultCode}.");
    }
}
