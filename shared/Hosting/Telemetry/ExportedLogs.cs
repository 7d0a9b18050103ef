using Microsoft.Extensions.Logging;

namespace BatteryPlatform.Hosting.Telemetry;

/// <summary>Gives each log line to the exporter of the service that wrote it, or else to the host's.</summary>
[ProviderAlias("OpenTelemetry")]
internal sealed class ExportedLogs(IReadOnlyList<Service> hosted, HostName host, Settings settings) : ILoggerProvider
{
    private readonly Dictionary<string, ServiceExporter> _exporters = hosted.Select(service => service.Name)
        .Union([host.Text])
        .ToDictionary(name => name, name => ServiceExporter.OfLogs(name, settings));

    public ILogger CreateLogger(string categoryName)
    {
        string name = _exporters.Keys.FirstOrDefault(name => LogCategories.IsOf(name, categoryName), host.Text);
        return _exporters[name].Logs.CreateLogger(categoryName);
    }

    /// <summary>Each may wait for a collector that is away, so they all wait at once.</summary>
    public void Dispose() => Task.WaitAll(_exporters.Values.Select(exporter =>
        Task.Factory.StartNew(exporter.Dispose, TaskCreationOptions.LongRunning)));
}
