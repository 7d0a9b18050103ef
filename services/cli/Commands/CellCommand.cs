using System.CommandLine;
using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Cells;
using BatteryPlatform.Formats.Scenarios;

namespace BatteryPlatform.Cli.Commands;

internal static class CellCommand
{
    public static Command Build(Shell shell)
    {
        var name = new Argument<string>("CELL") { Description = "A built-in or a file." };
        var folder = new Argument<string>("DIR") { Description = "A folder for the new files." };
        var list = new Command("list", "Lists the built-in cells. Example: battery cell list");
        var show = new Command("show",
            "Prints all keys of a cell, as a file to edit. Example: battery cell show example-18650") { name };
        var export = new Command("export", "Writes a cell as PyBaMM's equivalent-circuit CSVs. Example: battery cell "
            + "export example-18650 tables") { name, folder };
        list.SetAction(_ => shell.Out.WriteLine(string.Join('\n', BuiltIns.Names("cell"))));
        show.SetAction(parsed =>
            shell.Out.Write(ScenarioWriter.Yaml(ScenarioWriter.ToNode(Read(parsed.GetRequiredValue(name)))!)));
        export.SetAction(parsed => Export(shell, Read(parsed.GetRequiredValue(name)), parsed.GetRequiredValue(folder)));
        return new Command("cell", "Lists, shows and exports cells. Example: battery cell show "
            + "example-18650") { list, show, export };
    }

    private static Cell Read(string name) => UserFile.Definition("cell", name).Cell!;

    private static void Export(Shell shell, Cell cell, string folder)
    {
        using var export = new EcmExport(cell);
        if (export.Files.Keys.FirstOrDefault(file => File.Exists(Path.Combine(folder, file))) is { } taken)
        {
            throw new InputException($"it holds {taken} already. Name another folder.") { File = folder };
        }

        Directory.CreateDirectory(folder);
        foreach ((string file, string text) in export.Files)
        {
            File.WriteAllText(Path.Combine(folder, file), text);
        }

        shell.Out.WriteLine($"Wrote {string.Join(", ", export.Files.Keys)} to {folder}.");
        if (export.Omitted.Any())
        {
            shell.Error.WriteLine($"PyBaMM's tables have no place for: {string.Join(", ", export.Omitted)}.");
        }
    }
}
