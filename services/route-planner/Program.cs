using BatteryPlatform.Hosting;
using BatteryPlatform.RoutePlanner;

return await ServiceProgram.RunAsync(args, new RoutePlannerService());
