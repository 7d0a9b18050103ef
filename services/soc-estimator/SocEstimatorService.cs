using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Databases;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Hosting.Web;
using BatteryPlatform.SocEstimator.Learning;
using BatteryPlatform.SocEstimator.Live;
using BatteryPlatform.SocEstimator.Live.Api;
using BatteryPlatform.SocEstimator.Live.Brokers;
using BatteryPlatform.SocEstimator.Live.Sharing;
using BatteryPlatform.SocEstimator.Live.Storage;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace BatteryPlatform.SocEstimator;

/// <summary>The train and estimate stages, and the live vehicles.</summary>
internal sealed class SocEstimatorService() : StageService(Operations.Estimator, new TrainStage(), new EstimateStage())
{
    public override void Register(IServiceCollection services, Settings settings)
    {
        services.AddSingleton<FleetDatabase>()
            .AddSingleton<FleetStorage>()
            .AddSingleton<Mappings>()
            .AddSingleton<FleetLoop>()
            .AddSingleton<Fleet>()
            .AddSingleton<Links>()
            .AddSingleton<FleetReporter>()
            .AddSingleton<BodyReader>()
            .AddSingleton<VehiclesApi>()
            .AddSingleton<MappingsApi>()
            .AddSingleton<HistoryApi>()
            .AddSingleton<TelemetryApi>()
            .AddHealthChecks().AddCheck<DatabaseCheck<FleetDatabase>>("vehicle database", tags: [Name]);
        if (!settings.IsServer)
        {
            return;
        }

        services.AddHostedService<Housekeeper>();
        services.AddHostedService(provider => provider.GetRequiredService<FleetReporter>());
        if (settings.RabbitMq is not null)
        {
            services.AddHostedService<AmqpIntake>().AddHostedService<BusOutflow>();
        }

        if (settings.Mqtt is not null)
        {
            RegisterMqtt(services, settings);
        }
    }

    public override ServiceAlive Describe(ServiceAlive alive, IServiceProvider services) =>
        base.Describe(alive, services) with { Fleet = services.GetRequiredService<FleetReporter>().Latest };

    public override Task PrepareAsync(IServiceProvider services) =>
        services.GetRequiredService<Settings>().IsServer
            ? services.GetRequiredService<FleetDatabase>().MigrateAsync()
            : Task.CompletedTask;

    public override void MapRoutes(WebApplication app)
    {
        VehiclesApi.Map(app);
        MappingsApi.Map(app);
        HistoryApi.Map(app);
        TelemetryApi.Map(app);
    }

    /// <summary>A method of its own, so that the library is loaded only where it is used.</summary>
    private static void RegisterMqtt(IServiceCollection services, Settings settings)
    {
        MqttBroker.Options(settings);
        if (TopicFilter.Of(settings) is [])
        {
            throw new SetupException("BATTERY_MQTT_TOPICS has no filter. Give one, or leave it unset.");
        }

        services.AddHostedService<MqttIntake>().AddHostedService<MqttOutflow>().AddHostedService<MqttLossWatch>();
        services.AddHealthChecks().AddCheck<MqttCheck>("MQTT", tags: [Operations.Estimator]);
    }
}
