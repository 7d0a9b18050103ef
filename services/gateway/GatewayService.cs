using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Artifacts;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Yarp.ReverseProxy.Configuration;
using Yarp.ReverseProxy.Transforms;

namespace BatteryPlatform.Gateway;

/// <summary>The one public address: YARP in front of the services that speak HTTP. It holds no state.</summary>
internal sealed class GatewayService() : Service(ServiceName)
{
    public const string ServiceName = "gateway";
    private const string Coordinator = "coordinator";

    public override string DefaultUrl => Settings.GatewayUrl;

    public override bool UsesBus => false;

    public override void Register(IServiceCollection services, Settings settings)
    {
        RouteConfig[] routes =
        [
            Route("runs", "/api/v1/runs/{**rest}"),
            Route("disk", "/api/v1/disk/{**rest}"),
            Route("artifacts", "/api/v1/artifacts/{hash}") with { MaxRequestBodySize = ArtifactStore.MaxUploadBytes },
            Route("vehicles", "/api/v1/vehicles/{**rest}") with { ClusterId = "estimator" },
            Route("mappings", "/api/v1/mappings/{**rest}") with { ClusterId = "estimator" },
            Route("telemetry", "/api/v1/telemetry") with { ClusterId = "estimator", MaxRequestBodySize = ArtifactStore.MaxUploadBytes },
        ];
        ClusterConfig coordinators = new()
        {
            ClusterId = Coordinator,
            Destinations = settings.CoordinatorUrls.Distinct()
                .ToDictionary(url => url, url => new DestinationConfig { Address = url }),
            HealthCheck = new()
            {
                Active = new()
                {
                    Enabled = settings.CoordinatorUrls.Length > 1,
                    Interval = TimeSpan.FromSeconds(1),
                    Timeout = TimeSpan.FromSeconds(3),
                    Path = "/health/ready",
                },
            },

            // Checking a scenario reads its map, which takes minutes for a country.
            HttpRequest = new() { ActivityTimeout = TimeSpan.FromMinutes(30) },
        };
        services.AddSingleton<SubmissionSpans>();
        services.AddReverseProxy()
            .LoadFromMemory(routes, [coordinators, coordinators with { ClusterId = "estimator", LoadBalancingPolicy = "FirstAlphabetical", Destinations = settings.EstimatorUrls.Distinct().ToDictionary(url => url, url => new DestinationConfig { Address = url }) }])
            .ConfigureHttpClient((_, handler) => handler.ActivityHeadersPropagator = null)
            .AddTransforms(transforms => transforms
                .AddRequestHeaderRemove("Origin")
                .AddResponseTransform(transforms.Services.GetRequiredService<SubmissionSpans>().FinishAsync));

        // YARP brings data protection for session affinity, which is not used. It would write a key to the home folder.
        services.Remove(services.Single(service => service.ImplementationType?.Name == "DataProtectionHostedService"));
    }

    public override void MapRoutes(WebApplication app)
    {
        SubmissionSpans spans = app.Services.GetRequiredService<SubmissionSpans>();
        app.MapReverseProxy(proxy => proxy.UseLoadBalancing().Use(spans.StartAsync));
    }

    private static RouteConfig Route(string name, string path) =>
        new() { RouteId = name, ClusterId = Coordinator, Match = new RouteMatch { Path = path } };
}
