using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.SocEstimator.Learning;
using BatteryPlatform.SocEstimator.Live;
using BatteryPlatform.SocEstimator.Live.Api;
using BatteryPlatform.SocEstimator.Live.Brokers;
using BatteryPlatform.SocEstimator.Live.Storage;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace BatteryPlatform.SocEstimator;

/// <summary>The train and estimate stages, and the live vehicles.</summary>
/// <param name="listens">Take telemetry from brokers and publish to them, as a server should.</param>
internal sealed class SocEstimatorService(bool listens = true) : StageService(ServiceName, new TrainStage(), new EstimateStage())
{
    public const string ServiceName = "soc-estimator";

    public override string DefaultUrl => Settings.EstimatorUrl;

    public override void Register(IServiceCollection services, Settings settings)
    {
        services.AddSingleton<FleetDatabase>().AddSingleton<Mappings>().AddSingleton<Fleet>()
            .AddSingleton<VehiclesApi>().AddSingleton<TelemetryApi>();
        if (listens && settings.RabbitMq is not null)
        {
            services.AddHostedService<AmqpIntake>();
        }

        if (listens && settings.Mqtt is not null)
        {
            CheckMqtt(settings);
            services.AddHostedService<MqttIntake>();
        }

        if (listens && (settings.RabbitMq ?? settings.Mqtt) is not null)
        {
            services.AddHostedService<FleetNews>();
        }
    }

    public override Task PrepareAsync(IServiceProvider services) =>
        listens ? services.GetRequiredService<FleetDatabase>().MigrateAsync() : Task.CompletedTask;

    public override void MapRoutes(WebApplication app)
    {
        VehiclesApi.Map(app);
        TelemetryApi.Map(app);
    }

    /// <summary>A method of its own, so that the library is loaded only where it is used.</summary>
    private static void CheckMqtt(Settings settings) => MqttIntake.Options(settings);
}
