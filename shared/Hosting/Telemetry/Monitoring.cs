using System.Diagnostics;
using BatteryPlatform.Hosting.Web;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using OpenTelemetry;
using OpenTelemetry.Logs;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;

namespace BatteryPlatform.Hosting.Telemetry;

/// <summary>Logs and metrics: on standard error and /metrics, and by OTLP where that is set up.</summary>
internal static class Monitoring
{
    public static void ConfigureLogging(ILoggingBuilder logging, Settings settings, string service)
    {
        string format = settings["BATTERY_LOG_FORMAT"]
            ?? (settings.IsServer && Console.IsErrorRedirected ? "json" : "text");
        _ = format switch
        {
            "json" => logging.AddJsonConsole(json =>
                (json.IncludeScopes, json.TimestampFormat, json.UseUtcTimestamp) = (true, "O", true)),
            "text" => logging.AddSimpleConsole(text => (text.SingleLine, text.TimestampFormat) = (true, "HH:mm:ss ")),
            _ => throw new SetupException("BATTERY_LOG_FORMAT must be json or text."),
        };
        logging.AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace)
            .Configure(options =>
            options.ActivityTrackingOptions = ActivityTrackingOptions.TraceId | ActivityTrackingOptions.SpanId)
            .SetMinimumLevel(LogLevel.Warning)
            .AddFilter("BatteryPlatform", settings.IsServer ? LogLevel.Information : LogLevel.Warning)

            // A failure to start is reported once, as a SetupException. Failed checks would be logged every second.
            .AddFilter("Microsoft.Extensions.Hosting", LogLevel.None)
            .AddFilter("Microsoft.Extensions.Diagnostics.HealthChecks", LogLevel.None)
            .AddFilter("Yarp.ReverseProxy.Health.ActiveHealthCheckMonitor", LogLevel.Error)
            .AddConfiguration(settings.Configuration.GetSection("Logging"));
        if (settings.Exports("LOGS") && settings.IsServer)
        {
            ExportLogs(logging, service);
        }
    }

    public static bool HasMetrics(Settings settings) =>
        !settings.IsBehindOwnGateway && (settings.IsServer || settings.Exports("METRICS"));

    public static void RegisterMetrics(IServiceCollection services, Settings settings, string service) =>
        services.AddSingleton(_ =>
    {
        MeterProviderBuilder metrics = Sdk.CreateMeterProviderBuilder()
            .ConfigureServices(own => own.AddSingleton(settings.Configuration))
            .ConfigureResource(resource => Name(resource, service))
            .AddMeter(Metrics.MeterName, "System.Runtime")
            .AddPrometheusExporter();
        return (settings.Exports("METRICS") ? metrics.AddOtlpExporter() : metrics).Build();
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

    public static ResourceBuilder Name(ResourceBuilder resource, string service) =>
        resource.AddService(service, "battery-platform", Product.Version, serviceInstanceId: Product.Instance);

    private static void ExportLogs(ILoggingBuilder logging, string service) => logging.AddOpenTelemetry(logs =>
    {
        logs.IncludeFormattedMessage = true;
        logs.SetResourceBuilder(Name(ResourceBuilder.CreateDefault(), service)).AddOtlpExporter();
    });
}
