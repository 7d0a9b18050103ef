using BatteryPlatform.Hosting.Telemetry;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace BatteryPlatform.SocEstimator.Live.Brokers;

/// <summary>A connection to a broker that is made again whenever it is lost.</summary>
/// <param name="links">The links that it carries.</param>
/// <param name="logger">The log.</param>
internal abstract partial class Bridge(Link[] links, ILogger logger) : BackgroundService
{
    protected static readonly TimeSpan Pause = TimeSpan.FromSeconds(1);

    protected ILogger Logger => logger;

    protected sealed override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        Set(LinkState.Down, "It is connecting.");
        while (!stoppingToken.IsCancellationRequested)
        {
            try
            {
                await ConnectAsync(stoppingToken);
            }
            catch (Exception error) when (!stoppingToken.IsCancellationRequested)
            {
                string cause = Faults.Describe(error);
                if (cause != links[0].Status.Cause)
                {
                    LogAway(logger, links[0].Status.Name, cause);
                }

                Set(LinkState.Down, cause);
            }
            catch (Exception)
            {
                // The service is stopping.
            }

            await Task.Delay(Pause, stoppingToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Works until the connection ends, or has nothing more to do for now.</summary>
    protected abstract Task ConnectAsync(CancellationToken stop);

    protected void Set(LinkState state, string? cause = null) => Array.ForEach(links, link => link.Set(state, cause));

    [LoggerMessage(LogLevel.Warning, "The link {Link} is cut off, and keeps trying: {Cause}")]
    private static partial void LogAway(ILogger logger, string link, string cause);
}
