using System.Collections.Concurrent;
using System.Diagnostics.Metrics;

namespace BatteryPlatform.Hosting.Telemetry;

/// <summary>
/// The process's instruments. Every label has a small fixed set of values: none names a run or a vehicle.
/// </summary>
internal static class Metrics
{
    public const string MeterName = "BatteryPlatform";

    private static readonly Meter Meter = new(MeterName, Product.Version);

    private static readonly InstrumentAdvice<double> Spans = new()
    {
        HistogramBucketBoundaries = [1e-5, 1e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3600],
    };

    public static Tally Points { get; } = Count("points", "Computations, by stage and status.");

    public static Tally Failures { get; } = Count("failures", "Computations that were not ok, by stage and reason.");

    public static Tally Errors { get; } = Count("errors", "Errors that a service has outlived, by place.");

    public static Tally CellSteps { get; } = Count("cell_steps", "Steps of one simulated cell.");

    public static Tally Iterations { get; } = Count("iterations", "Iterations of the MPC and of fits.");

    public static Tally Labels { get; } = Count("labels", "Labels of route searches.");

    public static Counter<long> CacheLookups { get; } =
        Meter.CreateCounter<long>("battery.cache_lookups",
            description: "Looks into the cache of parsed files, by result.");

    public static Tally Reused { get; } = Count("reused",
        "Computations that were taken from an earlier run, by stage.");

    public static Tally Redeliveries { get; } = Count("redeliveries", "Batches that were sent again, by stage.");

    public static Tally Runs { get; } = Count("runs", "Runs that have ended, by state.");

    public static Tally Samples { get; } = Count("telemetry_samples", "Lines of telemetry, by result.");

    public static Tally Alerts { get; } = Count("alerts", "Alerts of live vehicles, by kind.");

    public static Histogram<double> SolveTime { get; } = Time("solve_time", "A computation's time in its solver.");

    public static Histogram<double> QueueWait { get; } = Time("queue_wait", "From sending a batch to its start.");

    public static Histogram<double> TelemetryLag { get; } = Time("telemetry_lag",
        "The age of a request's last sample, once stored.");

    public static Histogram<double> RequestTime { get; } = Time("request_time", "HTTP requests, by route and status.");

    public static Gauge<long> Backlog { get; } =
        Meter.CreateGauge<long>("battery.backlog", description: "Computations that running runs still need, by stage.");

    public static Gauge<long> Queued { get; } =
        Meter.CreateGauge<long>("battery.queued_batches", description: "Batches that no worker has taken, by stage.");

    public static Gauge<long> Vehicles { get; } = Meter.CreateGauge<long>("battery.vehicles",
        description: "Live vehicles.");

    public static Gauge<long> SilentVehicles { get; } =
        Meter.CreateGauge<long>("battery.silent_vehicles", description: "Live vehicles that have fallen silent.");

    public static Gauge<long> Shares { get; } =
        Meter.CreateGauge<long>("battery.fleet_shares", description: "The shares of the fleet that this copy holds.");

    public static Gauge<long> LinkDown { get; } =
        Meter.CreateGauge<long>("battery.link_down", description: "1 while a link to a broker is cut off, by link.");

    public static Counter<long> LostMessages { get; } =
        Meter.CreateCounter<long>("battery.lost_messages", description: "Messages that the MQTT broker has dropped.");

    public static Gauge<long> Ready { get; } = Meter.CreateGauge<long>("battery.ready",
        description: "1 while the service is ready.");

    public static KeyValuePair<string, object?> Tag(string name, object value) => new(name, value);

    private static Tally Count(string name, string meaning) =>
        new(Meter.CreateCounter<long>($"battery.{name}", description: meaning));

    private static Histogram<double> Time(string name, string meaning) =>
        Meter.CreateHistogram($"battery.{name}", "s", meaning, advice: Spans);
}

/// <summary>A counter whose total for each service can be read back, for battery status.</summary>
internal sealed class Tally(Counter<long> counter)
{
    private readonly ConcurrentDictionary<string, long> _totals = [];

    public long this[string service] => _totals.GetValueOrDefault(service);

    public void Add(string service, long count, params ReadOnlySpan<KeyValuePair<string, object?>> tags)
    {
        _totals.AddOrUpdate(service, (_, more) => more, (_, total, more) => total + more, count);
        counter.Add(count, [Metrics.Tag("service", service), .. tags]);
    }
}
