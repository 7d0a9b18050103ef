using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace BatteryPlatform.SocEstimator.Live.Brokers;

/// <summary>A connection to a broker that is made again whenever it is lost.</summary>
internal abstract partial class Bridge(string name, ILogger logger) : BackgroundService
{
    protected ILogger Logger => logger;

    protected sealed override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        for (string? lastCause = null; !stoppingToken.IsCancellationRequested;)
        {
            try
            {
                await ConnectAsync(stoppingToken);
                lastCause = null;
            }
            catch (Exception error)
            {
                if (!stoppingToken.IsCancellationRequested && error.Message != lastCause)
                {
                    LogAway(logger, name, lastCause = error.Message);
                }
            }

            await Task.Delay(1000, stoppingToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Works until the connection ends.</summary>
    protected abstract Task ConnectAsync(CancellationToken stop);

    [LoggerMessage(LogLevel.Warning, "{Bridge} is cut off, and keeps trying: {Cause}")]
    private static partial void LogAway(ILogger logger, string bridge, string cause);
}
