using BatteryPlatform.Hosting;
using BatteryPlatform.ProfileGenerator;

return await ServiceProgram.RunAsync(args, new ProfileGeneratorService());
