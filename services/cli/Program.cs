using BatteryPlatform.Cli.Commands;
using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Hosting;

var shell =
    new Shell(Settings.FromEnvironment(), Console.Out, Console.Error) { IsInteractive = !Console.IsErrorRedirected };
return await ServiceProgram.UntilSignalAsync(stop => BatteryCommand.RunAsync(args, shell, stop));
