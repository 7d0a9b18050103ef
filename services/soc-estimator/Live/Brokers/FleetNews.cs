using System.Text.Json;
using BatteryPlatform.Hosting;
using MassTransit;
using Microsoft.Extensions.Logging;
using MQTTnet;
using MQTTnet.Protocol;

namespace BatteryPlatform.SocEstimator.Live.Brokers;

/// <summary>
/// Publishes alerts, and each changed vehicle's latest estimate once a second, on the bus and by MQTT.
/// </summary>
/// <remarks>A slow broker gets fewer estimates, so that nothing piles up here. One that is away holds up no
/// other.</remarks>
internal sealed class FleetNews(Fleet fleet, IBus bus, Settings settings, ILogger<FleetNews> logger)
    : Bridge("The stream of estimates", logger)
{
    private const int PerMessage = 1000;

    private readonly IMqttClient _mqtt = new MqttClientFactory().CreateMqttClient();

    public override void Dispose()
    {
        _mqtt.Dispose();
        base.Dispose();
    }

    protected override async Task ConnectAsync(CancellationToken stop)
    {
        VehicleEstimate[] estimates = !fleet.TakeHasNews() ? [] : await fleet.ReadAsync(tracks =>
        {
            Track[] changed = Array.FindAll(tracks.Sorted, track => track.IsNews);
            Array.ForEach(changed, track => track.IsNews = false);
            return Array.ConvertAll(changed, track => track.Estimate());
        });
        List<AlertRaised> alerts = [];
        while (fleet.Alerts.Reader.TryRead(out AlertRaised? alert))
        {
            alerts.Add(alert);
        }

        using var patience = CancellationTokenSource.CreateLinkedTokenSource(stop);
        patience.CancelAfter(TimeSpan.FromSeconds(10));
        await Task.WhenAll(
            settings.RabbitMq is null ? Task.CompletedTask : OnBusAsync(estimates, alerts, patience.Token),
            settings.Mqtt is null ? Task.CompletedTask : ByMqttAsync(estimates, alerts, patience.Token));
    }

    private async Task OnBusAsync(VehicleEstimate[] estimates, List<AlertRaised> alerts, CancellationToken cancel)
    {
        await bus.PublishBatch(alerts, cancel);
        await bus.PublishBatch(estimates.Chunk(PerMessage).Select(some => new EstimatesUpdated(some)), cancel);
    }

    private async Task ByMqttAsync(VehicleEstimate[] estimates, List<AlertRaised> alerts, CancellationToken cancel)
    {
        await (_mqtt.IsConnected
            ? Task.CompletedTask
            : MqttIntake.ConnectAsync(_mqtt, MqttIntake.Options(settings), cancel));
        foreach (AlertRaised alert in alerts)
        {
            await SendAsync($"battery/alerts/{alert.Vehicle ?? "_refused"}", alert,
                MqttQualityOfServiceLevel.AtLeastOnce);
        }

        foreach (VehicleEstimate estimate in estimates)
        {
            await SendAsync($"battery/estimates/{estimate.Vehicle}", estimate, MqttQualityOfServiceLevel.AtMostOnce);
        }

        Task SendAsync<T>(string topic, T news, MqttQualityOfServiceLevel quality) => _mqtt.PublishBinaryAsync(
            topic, JsonSerializer.SerializeToUtf8Bytes(news, ContractJson.Options), quality, cancellationToken: cancel);
    }
}
