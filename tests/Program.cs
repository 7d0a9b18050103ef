using BatteryPlatform.Hosting;
using BatteryPlatform.Tests.Sweeps;
using Xunit.Runner.InProc.SystemConsole;

return args is [CrashingWorker.Argument]
    ? await ServiceProgram.RunAsync([], new CrashingWorker())
    : await ConsoleRunner.Run(args);
