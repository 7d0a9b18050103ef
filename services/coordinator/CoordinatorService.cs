using System.Data.Common;
using BatteryPlatform.Coordinator.Api;
using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Coordinator.Scheduling;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Bus;
using MassTransit;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace BatteryPlatform.Coordinator;

/// <summary>The runs API and the scheduler: the only owner of the run database.</summary>
/// <param name="adopts">Finish the runs of embedded processes that have gone, as a server should.</param>
internal sealed class CoordinatorService(bool adopts = true) : Service(BusSetup.Coordinator)
{
    public override string DefaultUrl => Settings.CoordinatorUrl;

    public override void Register(IServiceCollection services, Settings settings) => services
        .AddSingleton<RunDatabase>()
        .AddSingleton<Scheduler>()
        .AddSingleton<RunsApi>()
        .AddSingleton<ResultsApi>()
        .AddSingleton<DiskApi>()
        .AddSingleton<ArtifactsApi>()
        .AddHostedService(provider => ActivatorUtilities.CreateInstance<Caretaker>(provider, adopts));

    public override Task PrepareAsync(IServiceProvider services) =>
        Migrator.MigrateAsync(services.GetRequiredService<RunDatabase>());

    public override void Consume(IReceiveEndpointConfigurator queue, IServiceProvider services)
    {
        queue.PrefetchCount = 32;
        queue.ConcurrentMessageLimit = 8;

        // News waits for a database that is restarting. Dropping it would only cost the batch a second computation.
        queue.UseMessageRetry(retry =>
            retry.Interval(30, TimeSpan.FromSeconds(1)).Handle<DbException>(error => error.IsTransient));
        queue.Handler<BatchReturned>(context => services.GetRequiredService<Scheduler>().HearAsync(context.Message));
        queue.Handler<BatchAlive>(context => services.GetRequiredService<Scheduler>().HearAsync(context.Message));
        queue.Handler<BatchFinished>(context => services.GetRequiredService<Scheduler>().HearAsync(context.Message));
    }

    public override void MapRoutes(WebApplication app)
    {
        RunsApi.Map(app);
        ResultsApi.Map(app);
        DiskApi.Map(app);
        ArtifactsApi.Map(app);
    }
}
