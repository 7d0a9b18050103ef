using System.Text;
using BatteryPlatform.SocEstimator.Live.Brokers;
using MQTTnet;
using MQTTnet.Protocol;
using RabbitMQ.Client;

namespace BatteryPlatform.Benchmarks.Chaos;

/// <summary>Sends telemetry as a fleet's own program would.</summary>
internal interface IProducer
{
    /// <returns>Whether it was acknowledged.</returns>
    Task<bool> TrySendAsync(string lines, CancellationToken giveUp);
}

internal sealed class HttpProducer(StubbornClient client) : IProducer
{
    public async Task<bool> TrySendAsync(string lines, CancellationToken giveUp)
    {
        await client.SendAsync(() => new(HttpMethod.Post, "telemetry") { Content = new StringContent(lines) }, giveUp);
        return true;
    }
}

/// <summary>After any failure it connects anew.</summary>
internal abstract class BrokerProducer : IProducer
{
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(5);

    public async Task<bool> TrySendAsync(string lines, CancellationToken giveUp)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(giveUp);
        limit.CancelAfter(Timeout);
        try
        {
            await SendAsync(Encoding.UTF8.GetBytes(lines), limit.Token).WaitAsync(limit.Token);
            return true;
        }
        catch (Exception) when (!giveUp.IsCancellationRequested)
        {
            Disconnect();
            return false;
        }
    }

    protected abstract Task SendAsync(byte[] body, CancellationToken cancel);

    protected abstract void Disconnect();
}

internal sealed class AmqpProducer(string url) : BrokerProducer
{
    private IConnection? _connection;
    private IChannel? _channel;

    protected override async Task SendAsync(byte[] body, CancellationToken cancel)
    {
        var factory = new ConnectionFactory { Uri = new Uri(url), AutomaticRecoveryEnabled = false };
        _connection ??= await factory.CreateConnectionAsync(cancel);
        _channel ??= await _connection.CreateChannelAsync(
            new CreateChannelOptions(publisherConfirmationsEnabled: true, publisherConfirmationTrackingEnabled: true),
            cancel);
        await _channel.BasicPublishAsync(
            "", AmqpIntake.Queue, mandatory: true, new BasicProperties { Persistent = true }, body, cancel);
    }

    protected override void Disconnect()
    {
        _ = _connection?.AbortAsync();
        _connection = null;
        _channel = null;
    }
}

internal sealed class MqttProducer(string host) : BrokerProducer
{
    private IMqttClient? _client;

    protected override async Task SendAsync(byte[] body, CancellationToken cancel)
    {
        IMqttClient client = _client ??= new MqttClientFactory().CreateMqttClient();
        if (!client.IsConnected)
        {
            await client.ConnectAsync(new MqttClientOptionsBuilder().WithTcpServer(host).Build(), cancel);
        }

        MqttClientPublishResult result = await client.PublishBinaryAsync(
            "battery/telemetry", body, MqttQualityOfServiceLevel.AtLeastOnce, cancellationToken: cancel);
        if (!result.IsSuccess)
        {
            throw new IOException($"The broker answered {result.ReasonCode}.");
        }

        await WaitUntilSavedAsync(client, cancel);
    }

    protected override void Disconnect()
    {
        _client?.Dispose();
        _client = null;
    }

    /// <summary>
    /// Mosquitto acknowledges from memory, and a message in flight to a subscriber is no change that it would save. A
    /// retained one is. It saves before it reads on, so the ping's answer comes after that.
    /// </summary>
    private static async Task WaitUntilSavedAsync(IMqttClient client, CancellationToken cancel)
    {
        await client.PublishStringAsync(
            "soak/save", "now", MqttQualityOfServiceLevel.AtLeastOnce, retain: true, cancellationToken: cancel);
        await client.PingAsync(cancel);
    }
}
