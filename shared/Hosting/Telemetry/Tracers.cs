using System.Collections.Concurrent;

namespace BatteryPlatform.Hosting.Telemetry;

/// <summary>The tracer of each service of a host.</summary>
internal sealed class Tracers(Settings settings) : IDisposable
{
    private readonly ConcurrentDictionary<string, Lazy<Tracer>> _tracers = [];

    public Tracer this[string service] =>
        _tracers.GetOrAdd(service, name => new Lazy<Tracer>(() => new Tracer(name, settings))).Value;

    /// <summary>Each may wait for a collector that is away, so they all wait at once.</summary>
    public void Dispose() => Task.WaitAll(_tracers.Values.Select(tracer =>
        Task.Factory.StartNew(tracer.Value.Dispose, TaskCreationOptions.LongRunning)));
}
