using BatteryPlatform.Coordinator.Api;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Bus;
using BatteryPlatform.Hosting.Telemetry;
using Microsoft.Extensions.Hosting;

namespace BatteryPlatform.Coordinator.Scheduling;

/// <summary>Tends the runs every second.</summary>
internal sealed class Caretaker(Scheduler scheduler, StatusApi status, Settings settings, Faults faults)
    : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(1));
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            try
            {
                await scheduler.TendAsync(adopts: settings.IsServer);
                if (settings.IsServer)
                {
                    await status.MeasureAsync();
                }
            }
            catch (Exception error) when (!stoppingToken.IsCancellationRequested)
            {
                faults.Report(BusSetup.Coordinator, FaultPlace.Upkeep, "tend the runs", error);
            }
        }
    }
}
