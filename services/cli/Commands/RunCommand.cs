using System.CommandLine;
using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Formats.Scenarios;

namespace BatteryPlatform.Cli.Commands;

internal static class RunCommand
{
    public static Command Build(Shell shell)
    {
        var file = new Argument<string>("SCENARIO") { Description = "A YAML or JSON file." };
        var command = new Command("run", "Runs a scenario. Example: battery run trip.yaml --set ambient_c=0") { file };
        var options = new RunOptions(command);
        command.SetAction((parsed, cancel) =>
        {
            string path = parsed.GetRequiredValue(file);
            var submission = new Submission { Text = UserFile.Read(path, YamlText.Decode), FileName = path };
            return options.RunAsync(shell, parsed, submission, Path.GetFullPath(path), cancel);
        });
        return command;
    }
}
