using BatteryPlatform.BatterySim;
using BatteryPlatform.ChargeOptimizer;
using BatteryPlatform.Coordinator;
using BatteryPlatform.Coordinator.Api;
using BatteryPlatform.Gateway;
using BatteryPlatform.Hosting;
using BatteryPlatform.ProfileGenerator;
using BatteryPlatform.RoutePlanner;
using BatteryPlatform.SocEstimator;
using Microsoft.Extensions.DependencyInjection;

namespace BatteryPlatform.Cli;

/// <summary>
/// Any or all of the services in this process. With a gateway, the others listen behind it on loopback.
/// </summary>
internal sealed class Platform : IAsyncDisposable
{
    private readonly ServiceHost? _back;
    private readonly ServiceHost _front;

    private Platform(ServiceHost? back, ServiceHost front) => (_back, _front) = (back, front);

    public IReadOnlyList<string> Urls => _front.Urls;

    /// <summary>The results of the coordinator in this process.</summary>
    public ResultsApi Results => (_back ?? _front).Services.GetRequiredService<ResultsApi>();

    public static Service[] AllServices() =>
    [
        new GatewayService(), new CoordinatorService(), new RoutePlannerService(),
        new ProfileGeneratorService(), new ChargeOptimizerService(), new BatterySimService(), new SocEstimatorService(),
    ];

    public static async Task<Platform> StartAsync(
        IReadOnlyList<Service> services, Settings settings, string? urls, CancellationToken cancel)
    {
        Service[] behind = [.. services.Where(service => service is not GatewayService)];
        if (behind.Length == services.Count || behind.Length == 0)
        {
            return new Platform(
                null, await ServiceHost.StartAsync(services, settings, urls ?? services[0].DefaultUrl, cancel));
        }

        ServiceHost back = await ServiceHost.StartAsync(behind, settings with { IsBehindOwnGateway = true },
            Settings.AnyLoopbackPort, cancel);
        try
        {
            settings = behind.Where(service => Settings.Behind.ContainsKey(service.Name))
                .Aggregate(settings, (all, service) => all.With(Settings.Behind[service.Name].Key, back.Urls[0]));
            Service[] gateway = [.. services.Except(behind)];
            return new Platform(
                back, await ServiceHost.StartAsync(gateway, settings, urls ?? Settings.GatewayUrl, cancel));
        }
        catch
        {
            await back.DisposeAsync();
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _front.DisposeAsync();
        await (_back?.DisposeAsync() ?? ValueTask.CompletedTask);
    }
}
