using System.CommandLine;
using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Formats.Maps;

namespace BatteryPlatform.Cli.Commands;

internal static class MapCommand
{
    public static Command Build(Shell shell)
    {
        var folder = new Argument<string>("DIR") { Description = "Where to write it." };
        var sample = new Command("sample", "Generates the examples' synthetic map and its heights.") { folder };
        sample.SetAction(parsed =>
        {
            string path = parsed.GetRequiredValue(folder);
            SyntheticMap.Write(Directory.CreateDirectory(path).FullName);
            shell.Out.WriteLine($"Wrote {SyntheticMap.RoadsFile} and {SyntheticMap.HeightsFile} to {path}.");
        });
        return new Command("map", "Gets maps. Example: battery map sample maps") { sample };
    }
}
