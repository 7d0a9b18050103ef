using BatteryPlatform.SocEstimator.Live.Sharing;
using BatteryPlatform.SocEstimator.Live.Storage;
using MassTransit;
using Microsoft.Extensions.Logging;

namespace BatteryPlatform.SocEstimator.Live.Brokers;

/// <summary>Alerts and estimates on the bus.</summary>
internal sealed class BusOutflow(
    IBusControl bus, Links links, FleetLoop loop, FleetStorage storage, ILogger<BusOutflow> logger)
    : Outflow(Outlet.Bus, links["bus out"], loop, storage, logger)
{
    private const int EstimatesPerMessage = 1000;

    protected override async Task OpenAsync(CancellationToken cancel)
    {
        while (bus.CheckHealth().Status != BusHealthStatus.Healthy)
        {
            await Task.Delay(Pause / 4, cancel);
        }
    }

    protected override Task SendAsync(AlertRaised[] alerts, CancellationToken cancel) =>
        bus.PublishBatch(alerts, cancel);

    protected override Task SendAsync(VehicleEstimate[] estimates, CancellationToken cancel) =>
        bus.PublishBatch(estimates.Chunk(EstimatesPerMessage).Select(some => new EstimatesUpdated(some)), cancel);
}
