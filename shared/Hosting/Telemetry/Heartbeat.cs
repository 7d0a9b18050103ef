using System.Diagnostics;
using BatteryPlatform.Hosting.Bus;
using MassTransit;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;

namespace BatteryPlatform.Hosting.Telemetry;

/// <summary>Keeps the gauge of readiness, and tells the coordinator how fast a host's services work.</summary>
internal sealed class Heartbeat(IReadOnlyList<Service> hosted, HealthCheckService health, IServiceProvider services)
    : BackgroundService
{
    private const int BeatsPerRate = 5;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        Queue<(long At, long[][] Totals)> past = [];
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(2));
        do
        {
            bool ready = (await health.CheckHealthAsync(stoppingToken)).Status == HealthStatus.Healthy;
            long[][] totals = [.. hosted.Select(each =>
                new[] { Metrics.Points[each.Name], Metrics.CellSteps[each.Name], Metrics.Samples[each.Name] })];
            past.Enqueue((Stopwatch.GetTimestamp(), totals));
            (long since, long[][] before) = past.Count > BeatsPerRate ? past.Dequeue() : past.Peek();
            double seconds = Math.Max(Stopwatch.GetElapsedTime(since).TotalSeconds, 1);
            await Task.WhenAll(hosted.Select((service, index) =>
            {
                Metrics.Ready.Record(ready ? 1 : 0, Metrics.Tag("service", service.Name));
                double Rate(int which) => (totals[index][which] - before[index][which]) / seconds;
                var alive = new ServiceAlive
                {
                    Service = service.Name,
                    Instance = Product.Instance,
                    ProductVersion = Product.Version,
                    Cores = Environment.ProcessorCount,
                    Ready = ready,
                    PointsPerS = Rate(0),
                    CellStepsPerS = Rate(1),
                    SamplesPerS = Rate(2),
                };
                alive = service.Describe(alive, services);
                return services.GetService<IBus>()?.TrySendAsync(BusSetup.Coordinator, alive, TimeSpan.FromSeconds(10),
                    stoppingToken)
                    ?? Task.CompletedTask;
            }));
        }
        while (await timer.WaitForNextTickAsync(stoppingToken));
    }
}
