using BatteryPlatform.Gateway;
using BatteryPlatform.Hosting;

return await ServiceProgram.RunAsync(args, new GatewayService());
