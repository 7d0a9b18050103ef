using BatteryPlatform.BatterySim.Fitting;
using BatteryPlatform.BatterySim.Live;
using BatteryPlatform.BatterySim.Simulation;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Stages;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace BatteryPlatform.BatterySim;

internal sealed class BatterySimService() : StageService("battery-sim", new FitStage(), new SimulateStage())
{
    public override void Register(IServiceCollection services, Settings settings) => services.AddSingleton<LiveApi>();

    public override void MapRoutes(WebApplication app) => LiveApi.Map(app);
}
