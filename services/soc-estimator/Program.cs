using BatteryPlatform.Hosting;
using BatteryPlatform.SocEstimator;

return await ServiceProgram.RunAsync(args, new SocEstimatorService());
