using System.Net.Sockets;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Bus;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Hosting.Telemetry;
using BatteryPlatform.Hosting.Web;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;

namespace BatteryPlatform.Hosting;

/// <summary>A web server, and a bus if they need one, for some services.</summary>
internal sealed class ServiceHost : IAsyncDisposable
{
    private readonly WebApplication _app;

    private ServiceHost(WebApplication app) => _app = app;

    public IReadOnlyList<string> Urls => [.. _app.Urls];

    public IServiceProvider Services => _app.Services;

    public IReadOnlyList<Endpoint> Endpoints => _app.Services.GetRequiredService<EndpointDataSource>().Endpoints;

    /// <exception cref="SetupException">It cannot start.</exception>
    public static async Task<ServiceHost> StartAsync(
        IReadOnlyList<Service> services, Settings settings, string urls, CancellationToken cancel = default)
    {
        WebApplication app = Build(services, settings, urls);
        try
        {
            app.Services.GetRequiredService<AccessGuard>().CheckUrls(Settings.Split(urls));
            app.Services.GetRequiredService<ArtifactCache>();
            foreach (Service service in services)
            {
                await service.PrepareAsync(app.Services);
            }

            await app.StartAsync(cancel);
            return new ServiceHost(app);
        }
        catch (Exception error)
        {
            await app.DisposeAsync();
            if (error is IOException or SocketException or InvalidOperationException)
            {
                throw new SetupException($"Cannot start on {urls}: {error.Message}", error);
            }

            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _app.StopAsync();
        await _app.DisposeAsync();
    }

    private static WebApplication Build(IReadOnlyList<Service> services, Settings settings, string urls)
    {
        // The empty builder reads no appsettings file from the user's folder, and watches none.
        WebApplicationBuilder builder =
            WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.Configuration.AddInMemoryCollection(settings.Configuration.AsEnumerable()
            .Where(setting => setting.Key.StartsWith("OTEL_", StringComparison.Ordinal)));
        builder.WebHost.UseKestrel(kestrel => kestrel.AddServerHeader = false).UseUrls(Settings.Split(urls));
        var name = HostName.Of(services);
        Monitoring.ConfigureLogging(builder.Logging, settings, services);
        builder.Services
            .AddRouting()
            .AddSingleton(settings)
            .AddSingleton(name)
            .AddSingleton<Faults>()
            .AddSingleton<IHostLifetime, CallerOwnedLifetime>()
            .AddSingleton<AccessGuard>()
            .AddSingleton<AuditLog>()
            .AddSingleton<Tracers>()
            .AddSingleton(_ => ArtifactStore.For(settings))
            .AddSingleton<Turns>()
            .AddSingleton(new Ceilings(settings))
            .AddSingleton<ArtifactCache>()
            .AddHealthChecks();
        if (services.Where(service => service.UsesBus).ToList() is { Count: > 0 } consumers)
        {
            BusSetup.Register(builder.Services, consumers, settings);
            WatchArtifacts(builder.Services, settings);
        }

        // Hosted work stops in the reverse order, so the bus is still there for what the services send last.
        foreach (Service service in services)
        {
            service.Register(builder.Services, settings);
        }

        if (Monitoring.HasMetrics(settings))
        {
            Monitoring.RegisterMetrics(builder.Services, settings, name);
        }

        if (settings.IsServer)
        {
            builder.Services.AddHostedService(provider =>
                ActivatorUtilities.CreateInstance<Heartbeat>(provider, services));
        }

        WebApplication app = builder.Build();
        app.Use((http, next) => Monitoring.TimeAsync(name.Text, http, next));
        app.Use(app.Services.GetRequiredService<AuditLog>().InvokeAsync);
        app.Use(Problems.CatchAsync);
        app.Use(app.Services.GetRequiredService<AccessGuard>().InvokeAsync);
        app.MapHealthChecks("/health/live", new() { Predicate = _ => false })
            .WithMetadata(Operations.Find("GET", "/health/live"));
        app.MapHealthChecks("/health/ready", new() { ResultStatusCodes = { [HealthStatus.Degraded] = 503 } })
            .WithMetadata(Operations.Find("GET", "/health/ready"));
        if (Monitoring.HasMetrics(settings))
        {
            Monitoring.MapMetrics(app);
        }

        foreach (Service service in services)
        {
            service.MapRoutes(app);
        }

        return app;
    }

    /// <summary>A process that shares its artifacts with nobody is told of no mark, and finds nothing wrong.</summary>
    private static void WatchArtifacts(IServiceCollection services, Settings settings)
    {
        services.AddSingleton<StoreWatch>();
        if (settings.IsClusterNode)
        {
            services.AddHostedService(provider => provider.GetRequiredService<StoreWatch>());
            services.AddHealthChecks().AddCheck<StoreWatch>("artifacts");
        }
    }

    /// <summary>Leaves signals to the program, which may have two hosts to stop in order.</summary>
    private sealed class CallerOwnedLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
