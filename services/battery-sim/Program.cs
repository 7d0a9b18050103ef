using BatteryPlatform.BatterySim;
using BatteryPlatform.Hosting;

return await ServiceProgram.RunAsync(args, new BatterySimService());
