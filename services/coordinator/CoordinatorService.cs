using System.Data.Common;
using System.Diagnostics;
using BatteryPlatform.Coordinator.Api;
using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Coordinator.Events;
using BatteryPlatform.Coordinator.Scheduling;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Bus;
using BatteryPlatform.Hosting.Databases;
using MassTransit;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace BatteryPlatform.Coordinator;

/// <summary>The runs API and the scheduler: the only owner of the run database.</summary>
internal sealed class CoordinatorService() : Service(BusSetup.Coordinator)
{
    private static readonly TimeSpan LongestWaitForDatabase = TimeSpan.FromSeconds(30);

    public override string DefaultUrl => Settings.Behind[Name].Url;

    public override void Register(IServiceCollection services, Settings settings)
    {
        services.AddSingleton<RunDatabase>()
            .AddSingleton(new Owners(settings))
            .AddSingleton<Scheduler>()
            .AddSingleton<EventPublisher>()
            .AddSingleton<RunsApi>()
            .AddSingleton<ResultsApi>()
            .AddSingleton<DiskApi>()
            .AddSingleton<ArtifactsApi>()
            .AddSingleton<SubmissionsApi>()
            .AddSingleton<StatusApi>()
            .AddSingleton<CatalogueApi>()
            .AddHostedService<Caretaker>()
            .AddHealthChecks().AddCheck<DatabaseCheck<RunDatabase>>("run database", tags: [Name]);
        if (settings.RabbitMq is not null)
        {
            services.AddHostedService(provider => provider.GetRequiredService<EventPublisher>());
        }

        if (settings.IsClusterNode)
        {
            services.AddHostedService<MarkKeeper>();
        }
    }

    public override Task PrepareAsync(IServiceProvider services) =>
        Migrator.MigrateAsync(services.GetRequiredService<RunDatabase>());

    public override void Consume(IReceiveEndpointConfigurator queue, IServiceProvider services)
    {
        queue.PrefetchCount = 32;
        queue.ConcurrentMessageLimit = 8;

        // The scheduler needs the bus, which is still being made.
        Scheduler Scheduler() => services.GetRequiredService<Scheduler>();
        queue.Handler<ServiceAlive>(context => services.GetRequiredService<StatusApi>().HearAsync(context.Message));
        queue.Handler<BatchReturned>(context => RecordAsync(() => Scheduler().HearAsync(context.Message)));
        queue.Handler<BatchDeclined>(context => RecordAsync(() => Scheduler().HearAsync(context.Message)));
        queue.Handler<BatchAlive>(context => RecordAsync(() => Scheduler().HearAsync(context.Message)));
        queue.Handler<BatchFinished>(context => RecordAsync(() => Scheduler().HearAsync(context.Message)));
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
    private static async Task RecordAsync(Func<Task> record)
    {
        var waited = Stopwatch.StartNew();
        while (true)
        {
            try
            {
                await record();
                return;
            }
            catch (DbException error) when (error.IsTransient && waited.Elapsed < LongestWaitForDatabase)
            {
                await Task.Delay(TimeSpan.FromSeconds(1));
            }
        }
    }
}
