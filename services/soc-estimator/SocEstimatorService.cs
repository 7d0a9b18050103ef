using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Databases;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Hosting.Web;
using BatteryPlatform.SocEstimator.Learning;
using BatteryPlatform.SocEstimator.Live;
using BatteryPlatform.SocEstimator.Live.Api;
using BatteryPlatform.SocEstimator.Live.Brokers;
using BatteryPlatform.SocEstimator.Live.Storage;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace BatteryPlatform.SocEstimator;

/// <summary>The train and estimate stages, and the live vehicles.</summary>
internal sealed class SocEstimatorService() : StageService(Operations.Estimator, new TrainStage(), new EstimateStage())
{
    public override void Register(IServiceCollection services, Settings settings)
    {
        services.AddSingleton<FleetDatabase>().AddSingleton<Mappings>().AddSingleton<Fleet>()
            .AddSingleton<VehiclesApi>().AddSingleton<TelemetryApi>()
            .AddHealthChecks().AddCheck<DatabaseCheck<FleetDatabase>>("vehicles");
        if (settings.IsServer && settings.RabbitMq is not null)
        {
            services.AddHostedService<AmqpIntake>();
        }

        if (settings.IsServer && settings.Mqtt is not null)
        {
            CheckMqtt(settings);
            services.AddHostedService<MqttIntake>();
        }

        if (settings.IsServer && (settings.RabbitMq ?? settings.Mqtt) is not null)
        {
            services.AddHostedService<FleetNews>();
        }
    }

    public override Task PrepareAsync(IServiceProvider services) =>
        services.GetRequiredService<Settings>().IsServer
            ? services.GetRequiredService<FleetDatabase>().MigrateAsync()
            : Task.CompletedTask;

    public override void MapRoutes(WebApplication app)
    {
        VehiclesApi.Map(app);
        TelemetryApi.Map(app);
    }

    /// <summary>A method of its own, so that the library is loaded only where it is used.</summary>
    private static void CheckMqtt(Settings settings) => MqttIntake.Options(settings);
}
