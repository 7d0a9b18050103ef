using System.Data.Common;
using BatteryPlatform.Coordinator.Api;
using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Coordinator.Scheduling;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Bus;
using BatteryPlatform.Hosting.Databases;
using MassTransit;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace BatteryPlatform.Coordinator;

/// <summary>The runs API and the scheduler: the only owner of the run database.</summary>
internal sealed partial class CoordinatorService() : Service(BusSetup.Coordinator)
{
    public override string DefaultUrl => Settings.Behind[Name].Url;

    public override void Register(IServiceCollection services, Settings settings) => services
        .AddSingleton<RunDatabase>()
        .AddSingleton<Scheduler>()
        .AddSingleton<RunsApi>()
        .AddSingleton<ResultsApi>()
        .AddSingleton<DiskApi>()
        .AddSingleton<ArtifactsApi>()
        .AddSingleton<SubmissionsApi>()
        .AddSingleton<StatusApi>()
        .AddSingleton<CatalogueApi>()
        .AddHostedService<Caretaker>()
        .AddHealthChecks().AddCheck<DatabaseCheck<RunDatabase>>("runs");

    public override Task PrepareAsync(IServiceProvider services) =>
        Migrator.MigrateAsync(services.GetRequiredService<RunDatabase>());

    public override void Consume(IReceiveEndpointConfigurator queue, IServiceProvider services)
    {
        queue.PrefetchCount = 32;
        queue.ConcurrentMessageLimit = 8;


        // The scheduler needs the bus, which is still being made.
        Scheduler Scheduler() => services.GetRequiredService<Scheduler>();
        ILogger logger = services.GetRequiredService<ILogger<Scheduler>>();
        queue.Handler<ServiceAlive>(async context =>
            await services.GetRequiredService<StatusApi>().HearAsync(context.Message)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing));
        queue.Handler<BatchReturned>(context => RecordAsync(() => Scheduler().HearAsync(context.Message), logger));
        queue.Handler<BatchDeclined>(context => RecordAsync(() => Scheduler().HearAsync(context.Message), logger));
        queue.Handler<BatchAlive>(context => RecordAsync(() => Scheduler().HearAsync(context.Message), logger));
        queue.Handler<BatchFinished>(context => RecordAsync(() => Scheduler().HearAsync(context.Message), logger));
    }

    public override void MapRoutes(WebApplication app)
    {
        SubmissionsApi.Map(app);
        StatusApi.Map(app);
        CatalogueApi.Map(app);
        RunsApi.Map(app);
        ResultsApi.Map(app);
        DiskApi.Map(app);
        ArtifactsApi.Map(app);
    }

    /// <summary>
    /// News waits for a database that is restarting. Dropping it only costs the batch a second computation.
    /// </summary>
    private static async Task RecordAsync(Func<Task> record, ILogger logger)
    {
        for (int tries = 1; ; tries++, await Task.Delay(1000))
        {
            try
            {
                await record();
                return;
            }
            catch (DbException error) when (!error.IsTransient || tries == 30)
            {
                LogDropped(logger, error.Message);
                return;
            }
            catch (DbException)
            {
                // It may be back in a second.
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "Could not record a batch, which will be sent again: {Cause}")]
    private static partial void LogDropped(ILogger logger, string cause);
}
