using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using OpenTelemetry;
using OpenTelemetry.Logs;
using OpenTelemetry.Trace;

namespace BatteryPlatform.Hosting.Telemetry;

/// <summary>Exports one service's spans or logs by OTLP, under its own service.name.</summary>
/// <remarks>
/// OpenTelemetry gives all that is in one container one resource. So each service has a container of its own.
/// </remarks>
internal sealed class ServiceExporter : IDisposable
{
    private readonly ServiceProvider _container;

    private ServiceExporter(string service, Settings settings, Action<OpenTelemetryBuilder> addSignal)
    {
        var services = new ServiceCollection();
        services.AddSingleton(settings.Configuration);
        addSignal(Monitoring.AddOpenTelemetry(services, service));
        _container = services.BuildServiceProvider();
    }

    public ILoggerProvider Logs => _container.GetRequiredService<ILoggerProvider>();

    public static ServiceExporter OfSpans(string service, string source, Settings settings)
    {
        var exporter = new ServiceExporter(service, settings, telemetry =>
            telemetry.WithTracing(tracing => tracing.AddSource(source).AddOtlpExporter()));

        // It listens from when it is first asked for.
        exporter._container.GetRequiredService<TracerProvider>();
        return exporter;
    }

    public static ServiceExporter OfLogs(string service, Settings settings) => new(service, settings, telemetry =>
        telemetry.WithLogging(logging => logging.AddOtlpExporter(), options => options.IncludeFormattedMessage = true));

    public void Dispose() => _container.Dispose();
}
