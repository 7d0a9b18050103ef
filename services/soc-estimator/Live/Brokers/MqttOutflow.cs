using System.Text.Json;
using BatteryPlatform.Hosting;
using BatteryPlatform.SocEstimator.Live.Sharing;
using BatteryPlatform.SocEstimator.Live.Storage;
using Microsoft.Extensions.Logging;
using MQTTnet;
using MQTTnet.Protocol;

namespace BatteryPlatform.SocEstimator.Live.Brokers;

/// <summary>Alerts and estimates by MQTT.</summary>
internal sealed class MqttOutflow(
    Settings settings, Links links, FleetLoop loop, FleetStorage storage, ILogger<MqttOutflow> logger)
    : Outflow(Outlet.Mqtt, links["mqtt out"], loop, storage, logger)
{
    private readonly IMqttClient _client = new MqttClientFactory().CreateMqttClient();

    public override void Dispose()
    {
        _client.Dispose();
        base.Dispose();
    }

    protected override Task OpenAsync(CancellationToken cancel) => _client.IsConnected
        ? Task.CompletedTask
        : MqttBroker.ConnectAsync(_client, MqttBroker.Options(settings), cancel);

    protected override async Task SendAsync(AlertRaised[] alerts, CancellationToken cancel)
    {
        foreach (AlertRaised alert in alerts)
        {
            string topic = $"battery/alerts/{alert.Vehicle ?? $"_{ContractJson.Spell(alert.Kind)}"}";
            await PublishAsync(topic, alert, MqttQualityOfServiceLevel.AtLeastOnce, cancel);
        }
    }

    protected override async Task SendAsync(VehicleEstimate[] estimates, CancellationToken cancel)
    {
        foreach (VehicleEstimate estimate in estimates)
        {
            string topic = $"battery/estimates/{estimate.Vehicle}";
            await PublishAsync(topic, estimate, MqttQualityOfServiceLevel.AtMostOnce, cancel);
        }
    }

    private Task<MqttClientPublishResult> PublishAsync<T>(
        string topic, T news, MqttQualityOfServiceLevel quality, CancellationToken cancel) =>
        _client.PublishBinaryAsync(
            topic, JsonSerializer.SerializeToUtf8Bytes(news, ContractJson.Options), quality, cancellationToken: cancel);
}
