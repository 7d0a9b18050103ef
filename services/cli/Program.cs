using BatteryPlatform.Cli;
using BatteryPlatform.Cli.Commands;
using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Hosting;

var settings = Settings.FromEnvironment();
using var profile = StartupProfile.Start(settings, args);
var shell = new Shell(settings, Console.Out, Console.Error) { IsInteractive = !Console.IsErrorRedirected };
return await ServiceProgram.UntilSignalAsync(stop => BatteryCommand.RunAsync(args, shell, stop));
