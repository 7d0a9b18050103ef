using System.CommandLine;
using BatteryPlatform.Cli.Client;
using BatteryPlatform.Cli.Terminal;

namespace BatteryPlatform.Cli.Commands;

/// <summary>One call of a command that talks to the platform.</summary>
internal sealed record Call(Shell Shell, PlatformClient Client, ParseResult Parsed, CancellationToken Cancel);

/// <summary>Makes commands that work on the embedded platform, or on the one that --server names.</summary>
internal sealed class ServerVerbs(Shell shell)
{
    private readonly Option<string> _server = RunOptions.Server();
    private readonly Argument<string> _run = new("RUN") { Description = "A run's id, or last." };

    public Command Plain(Command verb, Func<Call, Task> act)
    {
        verb.Add(_server);
        verb.SetAction(async (parsed, cancel) =>
        {
            await using PlatformClient client = await PlatformClient.ConnectAsync(parsed.GetValue(_server),
                shell.Settings, cancel);
            await act(new Call(shell, client, parsed, cancel));
        });
        return verb;
    }

    public Command OnRun(Command verb, Func<Call, RunStatus, Task> act)
    {
        verb.Add(_run);
        return Plain(verb, async call => await act(call, call.Parsed.GetRequiredValue(_run) is not "last" and var id
            ? await call.Client.StatusAsync(id, call.Cancel)
            : (await call.Client.ListAsync(1, call.Cancel)).FirstOrDefault()
            ?? throw new CommandException("There is no run yet.")));
    }
}
