using System.CommandLine;
using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Formats;
using BatteryPlatform.Hosting;

namespace BatteryPlatform.Cli.Commands;

/// <summary>The battery command.</summary>
internal static class BatteryCommand
{
    public static RootCommand Build(Shell shell)
    {
        RootCommand root = new("Plans, drives, charges, simulates and estimates batteries, for one case or a million.")
        {
            StarterCommands.New(shell),
            RunCommand.Build(shell),
            ServeCommand.Build(shell),
            StatusCommand.Build(shell),
            RunsCommand.Build(shell),
            LogCommands.Inspect(shell),
            LogCommands.Convert(shell),
            ReplayCommand.Build(shell),
            FleetCommand.Build(shell),
            CellCommand.Build(shell),
            VehicleCommand.Build(shell),
            MapCommand.Build(shell),
            DataCommand.Build(shell),
            StarterCommands.Schema(shell),
        };
        StageCommands.Build(shell).ToList().ForEach(root.Add);
        return root;
    }

    public static async Task<int> RunAsync(string[] args, Shell shell, CancellationToken cancel)
    {
        ParseResult parsed =
            Build(shell).Parse(args is [] ? ["--help"] : args, new() { ResponseFileTokenReplacer = null });
        try
        {
            if (parsed.Errors.Count > 0 && parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
            {
                string verb = parsed.CommandResult.Command is RootCommand ? "" : $"{args[0]} ";
                throw new CommandException(
                    $"{string.Join('\n', parsed.Errors.Select(e => e.Message))}\nSee: battery {verb}--help");
            }

            var settings = new InvocationConfiguration
            {
                Output = shell.Out,
                Error = shell.Error,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            };
            return await parsed.InvokeAsync(settings, cancel);
        }
        catch (Exception error)
            when (error is CommandException or InputException or SetupException or IOException
                or UnauthorizedAccessException)
        {
            shell.Error.WriteLine(Shell.Plain((error as InputException)?.Located ?? error.Message));
            return error switch
            {
                CommandException known => known.Status,
                InputException or SetupException => Exit.Refused,
                _ => Exit.NotAllOk,
            };
        }
    }
}
