using BatteryPlatform.BatterySim;
using BatteryPlatform.ChargeOptimizer;
using BatteryPlatform.Coordinator;
using BatteryPlatform.Gateway;
using BatteryPlatform.Hosting;
using BatteryPlatform.ProfileGenerator;
using BatteryPlatform.RoutePlanner;
using BatteryPlatform.SocEstimator;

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

    /// <param name="lasting">
    /// The process is a server, and so finishes the runs of embedded processes that have gone.
    /// </param>
    public static Service[] AllServices(bool lasting) =>
    [
        new GatewayService(), new CoordinatorService(adopts: lasting), new RoutePlannerService(),
        new ProfileGeneratorService(), new ChargeOptimizerService(), new BatterySimService(), new SocEstimatorService(listens: lasting),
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

        ServiceHost back = await ServiceHost.StartAsync(behind, settings, Settings.AnyLoopbackPort, cancel);
        try
        {
            settings = behind.Any(service => service is CoordinatorService)
                ? settings.With("BATTERY_COORDINATOR_URLS", back.Urls[0])
                : settings;
            settings = behind.Any(service => service is SocEstimatorService)
                ? settings.With("BATTERY_ESTIMATOR_URLS", back.Urls[0])
                : settings;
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
