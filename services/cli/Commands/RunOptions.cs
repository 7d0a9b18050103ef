using System.CommandLine;
using BatteryPlatform.Cli.Client;
using BatteryPlatform.Cli.Terminal;

namespace BatteryPlatform.Cli.Commands;

/// <summary>The options of every command that submits a scenario.</summary>
internal sealed class RunOptions
{
    private readonly Option<string[]> _set = new("--set")
    {
        Description = "Changes one key, as in --set drive.traffic=1.5. May be repeated.",
        HelpName = "PATH=VALUE",
    };

    private readonly Option<bool> _dry =
        new("--dry-run") { Description = "Checks the scenario and counts its work, but does none." };
    private readonly Option<string> _out = Out();
    private readonly Option<string[]> _files = Files();
    private readonly Option<string> _server = Server();

    public RunOptions(Command command)
    {
        command.Add(_set);
        command.Add(_dry);
        command.Add(_out);
        command.Add(_files);
        command.Add(_server);
    }

    public static Option<string> Out() =>
        new("--out") { Description = "The folder for the results. Default: a folder in out/.", HelpName = "DIR" };

    public static Option<string[]> Files() => new("--files")
    {
        Description = "Writes only these files, such as results.parquet. Default: all.",
        HelpName = "NAME",
        AllowMultipleArgumentsPerToken = true,
    };

    public static Option<string> Server() =>
        new("--server")
        {
            Description = "A gateway to use. Default: this process, with BATTERY_HOME.",
            HelpName = "URL",
        };

    public Task<int> RunAsync(
        Shell shell, ParseResult parsed, Submission submission, string? source, CancellationToken cancel) =>
        new ScenarioRun(shell, submission with { Set = [.. submission.Set, .. parsed.GetValue(_set) ?? []] }, source)
        {
            OnlyFiles = parsed.GetValue(_files) ?? [],
        }.RunAsync(parsed.GetValue(_server), parsed.GetValue(_out), parsed.GetValue(_dry), cancel);
}
