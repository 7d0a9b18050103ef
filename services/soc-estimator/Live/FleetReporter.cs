using BatteryPlatform.Hosting.Telemetry;
using BatteryPlatform.SocEstimator.Live.Sharing;
using BatteryPlatform.SocEstimator.Live.Storage;
using Microsoft.Extensions.Hosting;

namespace BatteryPlatform.SocEstimator.Live;

/// <summary>Keeps this copy's gauges, and its part of battery status.</summary>
internal sealed class FleetReporter(FleetLoop loop, FleetStorage storage, Links links) : BackgroundService
{
    public FleetStatus? Latest { get; private set; }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(1));
        do
        {
            Latest = await loop.InspectAsync((shares, _) => new FleetStatus(
                shares.Count,
                shares.Sum(share => share.Tracks.Count),
                shares.Sum(share => share.Tracks.Count(storage.IsSilent)),
                links.Report()));
            Metrics.Shares.Record(Latest.Shares);
            Metrics.Vehicles.Record(Latest.Vehicles);
            Metrics.SilentVehicles.Record(Latest.SilentVehicles);
            Metrics.LostMessages.Add(0);
            foreach (LinkStatus link in Latest.Links)
            {
                Metrics.LinkDown.Record(link.State == LinkState.Down ? 1 : 0, Metrics.Tag("link", link.Name));
            }
        }
        while (await timer.WaitForNextTickAsync(stoppingToken));
    }
}
