using BatteryPlatform.ChargeOptimizer;
using BatteryPlatform.Hosting;

return await ServiceProgram.RunAsync(args, new ChargeOptimizerService());
