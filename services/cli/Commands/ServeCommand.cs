using System.CommandLine;
using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Hosting;

namespace BatteryPlatform.Cli.Commands;

internal static class ServeCommand
{
    public static Command Build(Shell shell)
    {
        Service[] all = Platform.AllServices();
        var names = new Argument<string[]>("SERVICE")
        {
            Description = $"Any of {string.Join(", ", all.Select(service => service.Name))}. Default: all.",
            HelpName = "SERVICE",
        };
        names.AcceptOnlyFromAmong([.. all.Select(service => service.Name)]);
        var urls = new Option<string>("--urls")
        {
            Description = $"Where to listen. Default: {Settings.GatewayUrl} with a gateway.",
            HelpName = "URL",
        };
        var command =
            new Command("serve", "Hosts services until stopped. Example: battery serve battery-sim") { names, urls };
        command.SetAction(async (parsed, stop) =>
        {
            string[] chosen = parsed.GetValue(names) ?? [];
            Service[] services = [.. all.Where(service => chosen.Length == 0 || chosen.Contains(service.Name))];
            await using Platform platform = await Platform.StartAsync(
                services, shell.Settings, parsed.GetValue(urls) ?? shell.Settings["ASPNETCORE_URLS"], stop);
            await ServiceProgram.ServeAsync(services, platform.Urls, shell.Settings, stop);
            return Exit.Ok;
        });
        return command;
    }
}
