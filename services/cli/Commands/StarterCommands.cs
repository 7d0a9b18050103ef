using System.CommandLine;
using System.Text;
using System.Text.Encodings.Web;
using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Formats.Schemas;

namespace BatteryPlatform.Cli.Commands;

/// <summary>What helps to write a scenario: the examples, and schemas for an editor.</summary>
internal static class StarterCommands
{
    private const string SchemaFile = "scenario.schema.json";

    public static Command New(Shell shell)
    {
        var name = new Argument<string?>("EXAMPLE")
        {
            Description = "Without one, the examples are listed.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var folder = new Option<string>("--out") { Description = "The folder. Default: this one.", HelpName = "DIR" };
        var command =
            new Command("new", "Writes an example and its files. Example: battery new road-trip") { name, folder };
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(name) is { } chosen)
            {
                Write(shell, Find(chosen), parsed.GetValue(folder) ?? "");
                return;
            }

            Summary.WriteTable(shell.Out, [.. Example.All.Select(example => new[] { example.Name, example.Summary })]);
        });
        return command;
    }

    public static Command Schema(Shell shell)
    {
        var kind = new Argument<string>("KIND") { DefaultValueFactory = _ => "scenario" };
        kind.AcceptOnlyFromAmong("scenario", "cell", "vehicle");
        var command =
            new Command("schema", "Prints a JSON Schema, for an editor. Example: battery schema cell") { kind };
        command.SetAction(parsed => shell.Out.Write(SchemaOf(parsed.GetRequiredValue(kind) switch
        {
            "cell" => typeof(Cell),
            "vehicle" => typeof(Vehicle),
            _ => typeof(Scenario),
        })));
        return command;
    }

    private static string SchemaOf(Type type) => SchemaWriter.Document(type)
        .ToJsonString(new() { WriteIndented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }) + "\n";

    private static Example Find(string name) =>
        Example.All.FirstOrDefault(example => name == example.Name || name == $"{example.Name}.yaml")
        ?? throw new CommandException($"There is no example {Findings.Shorten(name)}. "
            + $"Choose one of: {string.Join(", ", Example.All.Select(example => example.Name))}.");

    private static void Write(Shell shell, Example example, string folder)
    {
        string scenario = Path.Combine(folder, $"{example.Name}.yaml");
        Dictionary<string, byte[]> files = example.Files.ToDictionary(file => Path.Combine(folder, file), Example.Read);
        files[scenario] = Encoding.UTF8.GetBytes($"# yaml-language-server: $schema={SchemaFile}\n{example.Text}");

        // Examples share files, so only one that differs is in the way.
        if (files.Keys.FirstOrDefault(path => Path.Exists(path)
            && (Directory.Exists(path) || !File.ReadAllBytes(path).AsSpan().SequenceEqual(files[path]))) is { } taken)
        {
            throw new CommandException($"{taken} exists already, and differs. Move it, or name a folder with --out.");
        }

        files[Path.Combine(folder, SchemaFile)] = Encoding.UTF8.GetBytes(SchemaOf(typeof(Scenario)));
        foreach ((string path, byte[] contents) in files)
        {
            WholeFile.Write(path, contents);
        }

        shell.Out.WriteLine($"Wrote {string.Join(", ", files.Keys)}.\nRun it with: battery run {scenario}");
    }
}
