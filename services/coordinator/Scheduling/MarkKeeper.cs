using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Bus;
using BatteryPlatform.Hosting.Telemetry;
using Microsoft.Extensions.Hosting;

namespace BatteryPlatform.Coordinator.Scheduling;

/// <summary>Marks the cluster's artifacts, and tells every process the mark. See <see cref="StoreWatch"/>.</summary>
/// <remarks>
/// A coordinator that lacks the mark makes a new one only if no other is ready. So one with the wrong folder stands
/// aside, and yet all of them can be moved to a new folder.
/// </remarks>
internal sealed class MarkKeeper(
    RunDatabase database, ArtifactStore store, StoreWatch watch, Sender sender, Faults faults) : BackgroundService
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    private static bool IsOtherReadyCoordinator(ServiceAlive copy) =>
        copy is { Service: BusSetup.Coordinator, Ready: true } && copy.Instance != Product.Instance;

    /// <returns>The mark, which this process's watch then expects.</returns>
    private async Task<string> KeepAsync()
    {
        string? mark = await database.ReadAsync(records => records.Services.MarkAsync());
        if (mark is not null)
        {
            watch.Expect(mark);
            if (watch.Serves(mark) || store.HasMark(mark))
            {
                return mark;
            }

            if ((await database.ReadAsync(records => records.Services.AliveAsync())).Exists(IsOtherReadyCoordinator))
            {
                return mark;
            }
        }

        string made = store.NewMark();
        await database.WriteAsync(records => records.Services.SaveMarkAsync(made));
        watch.Expect(made);
        return made;
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Period);
        do
        {
            try
            {
                var news = new ArtifactsMarked(await KeepAsync());
                await sender.TryPublishAsync(
                    BusSetup.Coordinator, news, message => message.TimeToLive = 2 * Period, stoppingToken);
            }
            catch (Exception error) when (!stoppingToken.IsCancellationRequested)
            {
                faults.Report(BusSetup.Coordinator, FaultPlace.Upkeep, "mark the artifacts", error);
            }
        }
        while (await timer.WaitForNextTickAsync(stoppingToken));
    }
}
