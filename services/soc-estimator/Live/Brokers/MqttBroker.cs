using System.Security.Cryptography.X509Certificates;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Security;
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
            .WithTimeout(TimeSpan.FromSeconds(10));
        if (url.Scheme == "mqtts")
        {
            options.WithTlsOptions(tls => Secure(tls, url.IdnHost, TlsLink.Mqtt(settings)));
        }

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

    /// <remarks>By default MQTTnet demands a revocation list, which a private CA seldom publishes.</remarks>
    private static void Secure(MqttClientTlsOptionsBuilder tls, string host, TlsLink link)
    {
        tls.UseTls()
            .WithTargetHost(host)
            .WithRevocationMode(X509RevocationMode.NoCheck)
            .WithCertificateValidationHandler(server =>
                link.Verify(server, server.Certificate, server.Chain, server.SslPolicyErrors));
        if (link.ReadClientCertificate() is { } client)
        {
            tls.WithClientCertificates([client.TargetCertificate, .. client.IntermediateCertificates]);
        }
    }
}
