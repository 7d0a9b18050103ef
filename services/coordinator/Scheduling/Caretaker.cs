using BatteryPlatform.Coordinator.Api;
using BatteryPlatform.Hosting;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace BatteryPlatform.Coordinator.Scheduling;

/// <summary>Tends the runs every second.</summary>
internal sealed partial class Caretaker(
    Scheduler scheduler, StatusApi status, Settings settings, ILogger<Caretaker> logger)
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
                await (settings.IsServer ? status.MeasureAsync() : Task.CompletedTask);
            }
            catch (Exception error) when (!stoppingToken.IsCancellationRequested)
            {
                LogFailure(logger, error.Message);
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "Could not tend the runs, and will try again: {Cause}")]
    private static partial void LogFailure(ILogger logger, string cause);
}
