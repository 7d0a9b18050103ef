using BatteryPlatform.SocEstimator.Live.Sharing;
using BatteryPlatform.SocEstimator.Live.Storage;
using Microsoft.Extensions.Logging;

namespace BatteryPlatform.SocEstimator.Live.Brokers;

/// <summary>Each second, gives one broker the alerts that it is owed, and the estimates that have changed.</summary>
/// <remarks>
/// A slow broker gets fewer estimates, so that nothing piles up here. The leading copy sends all alerts.
/// </remarks>
internal abstract class Outflow(Outlet outlet, Link link, FleetLoop loop, FleetStorage storage, ILogger logger)
    : Bridge([link], logger)
{
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(10);

    private long _sentUpTo;

    protected sealed override async Task ConnectAsync(CancellationToken stop)
    {
        await WithinTimeAsync(OpenAsync, stop);
        if (loop.Leads)
        {
            await storage.Alerts.SendOwedAsync(outlet, alerts =>
                WithinTimeAsync(cancel => SendAsync(alerts, cancel), stop));
        }

        (VehicleEstimate[] estimates, long commit) = await loop.InspectAsync((shares, last) => (
            shares.SelectMany(share => share.Tracks)
                .Where(track => track.ChangedAt > _sentUpTo)
                .Select(track => track.Estimate())
                .Where(estimate => estimate.Time is not null)
                .ToArray(),
            last));
        await WithinTimeAsync(cancel => SendAsync(estimates, cancel), stop);
        _sentUpTo = commit;
        Set(LinkState.Up);
    }

    /// <summary>Throws unless the broker is there.</summary>
    protected abstract Task OpenAsync(CancellationToken cancel);

    /// <summary>Ends when the broker has them.</summary>
    protected abstract Task SendAsync(AlertRaised[] alerts, CancellationToken cancel);

    protected abstract Task SendAsync(VehicleEstimate[] estimates, CancellationToken cancel);

    private static async Task WithinTimeAsync(Func<CancellationToken, Task> work, CancellationToken stop)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(stop);
        limit.CancelAfter(Timeout);
        try
        {
            await work(limit.Token).WaitAsync(limit.Token);
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
            throw new TimeoutException($"The broker has not answered in {Timeout.TotalSeconds} s.");
        }
    }
}
