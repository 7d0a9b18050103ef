using BatteryPlatform.Coordinator;
using BatteryPlatform.Hosting;

return await ServiceProgram.RunAsync(args, new CoordinatorService());
