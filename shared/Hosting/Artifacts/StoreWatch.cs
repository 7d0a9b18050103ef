using System.Diagnostics;
using System.Text.RegularExpressions;
using BatteryPlatform.Hosting.Bus;
using BatteryPlatform.Hosting.Telemetry;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;

namespace BatteryPlatform.Hosting.Artifacts;

/// <summary>Keeps a process out of the work while its artifacts are not the cluster's, or cannot be written.</summary>
/// <remarks>
/// The coordinators leave a file, the mark, among their artifacts. They publish its name each second, and put it in
/// each order. A process that hears of none goes on as if all were well, since no coordinator need be running.
/// </remarks>
internal sealed partial class StoreWatch(ArtifactStore store, Queues queues, Faults faults, HostName host)
    : BackgroundService, IHealthCheck
{
    private static readonly TimeSpan LookAgain = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan TrustedFor = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan FirstMarkWithin = TimeSpan.FromSeconds(4);

    private readonly long _started = Stopwatch.GetTimestamp();
    private volatile string? _expected;
    private volatile string? _problem;
    private volatile Sighting? _lastSound;

    /// <summary>What is wrong, or null.</summary>
    public string? Problem => _problem;

    /// <summary>The mark that it has last been told of.</summary>
    public string? Mark => _expected;

    public void Expect(string mark) => _expected = mark;

    /// <summary>Says whether these artifacts can serve an order that has this mark.</summary>
    public bool Serves(string? mark) => mark is null ? _problem is null : Examine(mark) is null;

    /// <summary>Looks at the artifacts after an error that may be theirs.</summary>
    public bool IsToBlame() => _expected is { } mark && ExamineNow(mark) is not null;

    public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken)
    {
        bool isWaiting = _lastSound is null && Stopwatch.GetElapsedTime(_started) < FirstMarkWithin;
        string? problem = _problem ?? (isWaiting ? "It has just started, and waits to hear from a coordinator." : null);
        return Task.FromResult(problem is null ? HealthCheckResult.Healthy() : HealthCheckResult.Unhealthy(problem));
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(LookAgain);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            try
            {
                await FollowAsync(stoppingToken);
            }
            catch (Exception error) when (!stoppingToken.IsCancellationRequested)
            {
                faults.Report(host.Text, FaultPlace.Upkeep, "pause or resume its queues", error);
            }
        }
    }

    [GeneratedRegex("[0-9a-f]{32}")]
    private static partial Regex DraftName();

    private async Task FollowAsync(CancellationToken stop)
    {
        if (_expected is not { } mark)
        {
            return;
        }

        _problem = Examine(mark);
        if (_problem is null)
        {
            queues.Resume();
        }
        else
        {
            await queues.PauseAsync(stop);
        }
    }

    /// <returns>What is wrong, or null.</returns>
    private string? Examine(string mark)
    {
        if (_lastSound is { } sound && sound.Mark == mark && Stopwatch.GetElapsedTime(sound.At) < TrustedFor)
        {
            return null;
        }

        return ExamineNow(mark);
    }

    private string? ExamineNow(string mark)
    {
        try
        {
            if (!store.HasMark(mark))
            {
                Forget(mark);
                return $"{store.Shelf.Description} does not hold the cluster's artifacts. Give every service the same "
                    + "ConnectionStrings__Artifacts.";
            }

            store.TryOutWriting();
            _lastSound = new Sighting(mark, Stopwatch.GetTimestamp());
            return null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            Forget(mark);

            // The name of the draft differs each time, and would make news of the same problem.
            string cause = DraftName().Replace(Faults.Describe(error), "");
            return $"{store.Shelf.Description} cannot be used: {cause}";
        }
    }

    private void Forget(string mark)
    {
        if (_lastSound?.Mark == mark)
        {
            _lastSound = null;
        }
    }

    private sealed record Sighting(string Mark, long At);
}
