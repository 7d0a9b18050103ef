using BatteryPlatform.SocEstimator.Live.Sharing;
using BatteryPlatform.SocEstimator.Live.Vehicles;
using Dapper;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace BatteryPlatform.SocEstimator.Live.Storage;

/// <summary>Keeps the fleet's tables within their bounds. The leading copy does that for all.</summary>
internal sealed partial class Housekeeper(FleetLoop loop, FleetStorage storage, ILogger<Housekeeper> logger)
    : BackgroundService
{
    /// <summary>
    /// It rests this many times as long as it has worked, so a large history is looked at less often.
    /// </summary>
    private const int RestRatio = 20;

    private const int LeastRestMs = 5000;
    private const long UnreadReplyMs = 600_000;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        long workedMs = 0;
        while (!stoppingToken.IsCancellationRequested)
        {
            await Task.Delay(TimeSpan.FromMilliseconds(Math.Max(LeastRestMs, RestRatio * workedMs)), stoppingToken);
            long startedMs = Environment.TickCount64;
            try
            {
                if (loop.Leads)
                {
                    await TendAsync(stoppingToken);
                }

                workedMs = Math.Min(Environment.TickCount64 - startedMs, 10_000);
            }
            catch (Exception error)
            {
                LogFailure(logger, error.Message);
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "The history of live vehicles could not be pruned: {Cause}")]
    private static partial void LogFailure(ILogger logger, string cause);

    private async Task TendAsync(CancellationToken stop)
    {
        await storage.History.TendAsync(stop);
        await storage.Alerts.PruneAsync(storage.History.KeptMs);
        await storage.Types.PruneAsync((await storage.Notes.ReadAsync<StoredModel>(FleetNotes.Defaults))?.Type);
        await storage.Database.WriteAsync(connection => connection.ExecuteAsync(
            "DELETE FROM fleet_replies WHERE id < @oldest",
            new { oldest = FleetDatabase.IdAt(FleetDatabase.NowMs - UnreadReplyMs) }));
    }
}
