using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Web;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Yarp.ReverseProxy;
using Yarp.ReverseProxy.Configuration;
using Yarp.ReverseProxy.Model;
using Yarp.ReverseProxy.Transforms;

namespace BatteryPlatform.Gateway;

/// <summary>The one public address: YARP in front of the services that speak HTTP. It holds no state.</summary>
internal sealed class GatewayService() : Service(ServiceName)
{
    public const string ServiceName = "gateway";

    public override string DefaultUrl => Settings.GatewayUrl;

    public override bool UsesBus => false;

    public override void Register(IServiceCollection services, Settings settings)
    {
        RouteConfig[] routes =
            [.. Operations.All.Where(operation => operation.Service is not null).Select(operation => new RouteConfig
        {
            RouteId = $"{operation}",
            ClusterId = operation.Service,
            Match = new RouteMatch { Path = operation.Path, Methods = [operation.Method] },
        })];
        services.AddSingleton<SubmissionSpans>();
        services.AddHealthChecks().AddCheck<CoordinatorCheck>("coordinator");
        services.AddReverseProxy()
            .LoadFromMemory(routes, [.. Settings.Behind.Keys.Select(service => Cluster(service, settings))])
            .ConfigureHttpClient((_, handler) =>
            {
                // A name may come to stand for other copies.
                handler.PooledConnectionLifetime = TimeSpan.FromMinutes(1);
                handler.ActivityHeadersPropagator = null;
                handler.ConnectCallback = KeptAlive.ConnectAsync;
                handler.ConnectTimeout = TimeSpan.FromSeconds(3);
            })
            .AddTransforms(transforms => transforms
                .AddRequestHeaderRemove("Origin")
                .AddResponseTransform(transforms.Services.GetRequiredService<SubmissionSpans>().FinishAsync));

        // YARP brings data protection for session affinity, which is not used. It would write a key to the home folder.
        services.Remove(services.Single(service => service.ImplementationType?.Name == "DataProtectionHostedService"));
    }

    public override void MapRoutes(WebApplication app)
    {
        SubmissionSpans spans = app.Services.GetRequiredService<SubmissionSpans>();
        app.MapReverseProxy(proxy => proxy.UseLoadBalancing().Use(spans.StartAsync))
            .ConfigureEndpoints((endpoint, route) =>
            endpoint.WithMetadata(Operations.Find(route.Match.Methods![0], route.Match.Path!)));
        Page.Map(app);
        app.Map<Settings>("GET", "/openapi/v1.json", (settings, http) => Task.FromResult(Routes.Json(
            OpenApiDocument.Write(settings["BATTERY_PUBLIC_URL"] ?? $"{http.Request.Scheme}://{http.Request.Host}"))));
    }

    private static ClusterConfig Cluster(string service, Settings settings) => new()
    {
        ClusterId = service,
        Destinations = settings.UrlsOf(service).Distinct().ToDictionary(url => url, url =>
            new DestinationConfig { Address = url }),
        HealthCheck = new()
        {
            Active = new()
            {
                Enabled = settings.IsServer,
                Interval = TimeSpan.FromSeconds(1),
                Timeout = TimeSpan.FromSeconds(5),
                Path = "/health/ready",
            },
        },

        // Checking a scenario reads its map, which takes minutes for a country.
        HttpRequest = new() { ActivityTimeout = TimeSpan.FromMinutes(30) },
    };

    private sealed class CoordinatorCheck(IProxyStateLookup proxy) : IHealthCheck
    {
        public Task<HealthCheckResult> CheckHealthAsync(
            HealthCheckContext context, CancellationToken cancellationToken) => Task.FromResult(
            proxy.TryGetCluster(Operations.Coordinator, out ClusterState? cluster)
            && cluster.Destinations.Values.Any(copy => copy.Health.Active != DestinationHealth.Unhealthy)
                ? HealthCheckResult.Healthy()
                : HealthCheckResult.Unhealthy());
    }
}
