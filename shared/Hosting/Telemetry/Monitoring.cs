using System.Diagnostics;
using BatteryPlatform.Hosting.Web;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;

namespace BatteryPlatform.Hosting.Telemetry;

/// <summary>Logs and metrics: on standard error and /metrics, and by OTLP where that is set up.</summary>
internal static class Monitoring
{
    public static void ConfigureLogging(ILoggingBuilder logging, Settings settings, IReadOnlyList<Service> hosted)
    {
        string usual = settings.IsServer && Console.IsErrorRedirected ? "json" : "text";
        switch (settings["BATTERY_LOG_FORMAT"] ?? usual)
        {
            case "json":
                logging.AddJsonConsole(json =>
                {
                    json.IncludeScopes = true;
                    json.TimestampFormat = "O";
                    json.UseUtcTimestamp = true;
                });
                break;
            case "text":
                logging.AddSimpleConsole(text =>
                {
                    text.SingleLine = true;
                    text.TimestampFormat = "HH:mm:ss ";
                });
                break;
            default:
                throw new SetupException("BATTERY_LOG_FORMAT must be json or text.");
        }

        logging.AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace)
            .Configure(options =>
            options.ActivityTrackingOptions = ActivityTrackingOptions.TraceId | ActivityTrackingOptions.SpanId)
            .SetMinimumLevel(LogLevel.Warning)
            .AddFilter("BatteryPlatform", settings.IsServer ? LogLevel.Information : LogLevel.Warning)

            // A failure to start is reported once, as a SetupException. Failed checks would be logged every second.
            .AddFilter("Microsoft.Extensions.Hosting", LogLevel.None)
            .AddFilter("Microsoft.Extensions.Diagnostics.HealthChecks", LogLevel.None)
            .AddFilter("Yarp.ReverseProxy.Health.ActiveHealthCheckMonitor", LogLevel.Error)

            // The bus would log a second time, with its stack, each message that its queue reports as dropped.
            .AddFilter("MassTransit.ReceiveTransport", LogLevel.None)
            .AddConfiguration(settings.Configuration.GetSection("Logging"));
        if (settings.Exports("LOGS") && settings.IsServer)
        {
            logging.Services.AddSingleton<ILoggerProvider>(_ =>
                new ExportedLogs(hosted, HostName.Of(hosted), settings));
        }
    }

    public static bool HasMetrics(Settings settings) =>
        !settings.IsBehindOwnGateway && (settings.IsServer || settings.Exports("METRICS"));

    public static OpenTelemetryBuilder AddOpenTelemetry(IServiceCollection services, string service) =>
        services.AddOpenTelemetry().ConfigureResource(resource =>
            resource.AddService(service, "battery-platform", Product.Version, serviceInstanceId: Product.Instance));

    /// <summary>Metrics belong to the process. Their label service tells its services apart.</summary>
    public static void RegisterMetrics(IServiceCollection services, Settings settings, HostName host) =>
        AddOpenTelemetry(services, host.Text).WithMetrics(metrics =>
        {
            metrics.AddMeter(Metrics.MeterName, "System.Runtime").AddPrometheusExporter();
            if (settings.Exports("METRICS"))
            {
                metrics.AddOtlpExporter();
            }
        });

    public static void MapMetrics(WebApplication app) =>
        app.MapPrometheusScrapingEndpoint("/metrics", app.Services.GetRequiredService<MeterProvider>(), null, null)
            .WithMetadata(Operations.Find("GET", "/metrics"));

    /// <summary>Times requests under the service that a host stands for.</summary>
    public static async Task TimeAsync(string host, HttpContext http, RequestDelegate next)
    {
        long started = Stopwatch.GetTimestamp();
        await next(http);
        Operation? operation = http.GetEndpoint()?.Metadata.GetMetadata<Operation>();
        Metrics.RequestTime.Record(
            Stopwatch.GetElapsedTime(started).TotalSeconds,
            Metrics.Tag("service", host == "gateway" ? host : operation?.Service ?? host),
            Metrics.Tag("route", operation?.ToString() ?? "other"),
            Metrics.Tag("status", http.Response.StatusCode));
    }
}
