using System.Diagnostics;
using BatteryPlatform.Hosting.Bus;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace BatteryPlatform.Hosting.Telemetry;

/// <summary>Keeps the gauge of readiness, and tells the coordinator how a host's services are and work.</summary>
internal sealed partial class Heartbeat(
    IReadOnlyList<Service> hosted, HealthCheckService health, IServiceProvider services, ILogger<Heartbeat> logger)
    : BackgroundService
{
    private const int BeatsPerRate = 5;

    /// <summary>Every process is not ready for its first moments, which is no news.</summary>
    private const int QuietBeats = 3;

    private static readonly TimeSpan Life = TimeSpan.FromSeconds(10);

    private readonly Queue<(long At, Totals[] Totals)> _past = [];
    private string? _loggedProblem;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(2));
        do
        {
            await BeatAsync(stoppingToken);
        }
        while (await timer.WaitForNextTickAsync(stoppingToken));
    }

    /// <summary>Wrong artifacts come first, since they stop the queues and so upset the bus's check too.</summary>
    /// <param name="report">The checks. One with a tag bears on that service alone.</param>
    /// <param name="service">Null for the whole process.</param>
    private static string? ProblemOf(HealthReport report, string? service) => report.Entries
        .Where(check => check.Value.Status != HealthStatus.Healthy)
        .Where(check => service is null || check.Value.Tags.All(tag => tag == service))
        .OrderBy(check => check.Key != "artifacts")
        .Select(check => $"{check.Key}: {check.Value.Description ?? "It does not answer."}")
        .FirstOrDefault();

    [LoggerMessage(LogLevel.Warning, "This process is not ready, for its {Problem}")]
    private static partial void LogNotReady(ILogger logger, string problem);

    [LoggerMessage(LogLevel.Information, "This process is ready again")]
    private static partial void LogReady(ILogger logger);

    private async Task BeatAsync(CancellationToken stop)
    {
        HealthReport report = await health.CheckHealthAsync(stop);
        Totals[] totals = [.. hosted.Select(service => Totals.Of(service.Name))];
        _past.Enqueue((Stopwatch.GetTimestamp(), totals));
        if (_past.Count > QuietBeats)
        {
            LogChange(ProblemOf(report, service: null));
        }

        (long since, Totals[] before) = _past.Count > BeatsPerRate ? _past.Dequeue() : _past.Peek();
        double seconds = Math.Max(Stopwatch.GetElapsedTime(since).TotalSeconds, 1);
        List<Task<bool>> sending = [];
        foreach ((int index, Service service) in hosted.Index())
        {
            string? problem = ProblemOf(report, service.Name);
            service.StartCounting();
            Metrics.Ready.Record(problem is null ? 1 : 0, Metrics.Tag("service", service.Name));
            var alive = new ServiceAlive
            {
                Service = service.Name,
                Instance = Product.Instance,
                ProductVersion = Product.Version,
                Cores = Environment.ProcessorCount,
                Ready = problem is null,
                Problem = problem,
                PointsPerS = (totals[index].Points - before[index].Points) / seconds,
                CellStepsPerS = (totals[index].CellSteps - before[index].CellSteps) / seconds,
                SamplesPerS = (totals[index].Samples - before[index].Samples) / seconds,
            };
            if (services.GetService<Sender>() is { } sender)
            {
                alive = service.Describe(alive, services);
                sending.Add(sender.TrySendAsync(service.Name, BusSetup.Coordinator, alive, Life, stop));
            }
        }

        await Task.WhenAll(sending);
    }

    private void LogChange(string? problem)
    {
        if (problem == _loggedProblem)
        {
            return;
        }

        _loggedProblem = problem;
        if (problem is null)
        {
            LogReady(logger);
        }
        else
        {
            LogNotReady(logger, problem);
        }
    }

    private sealed record Totals(long Points, long CellSteps, long Samples)
    {
        public static Totals Of(string service) =>
            new(Metrics.Points[service], Metrics.CellSteps[service], Metrics.Samples[service]);
    }
}
