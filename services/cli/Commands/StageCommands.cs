using System.CommandLine;
using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Formats.Sweeps;

namespace BatteryPlatform.Cli.Commands;

/// <summary>A verb for each stage. Its flags are the scenario's keys, so they never need adding here.</summary>
internal static class StageCommands
{
    /// <summary>What each verb does, and the stages whose keys it takes too and adds when they are used.</summary>
    private static readonly Dictionary<string, (string Help, string[] Also)> Verbs = new()
    {
        ["fit"] = ("Fits a cell to logs. Example: battery fit *.mat", []),
        ["route"] = ("Plans a route. Example: battery route --map town.osm.pbf --from 42.46,1.49 --to 42.54,1.73", []),
        ["drive"] =
            ("Drives a route, a path or a trace. Example: battery drive --trace nedc", ["route"]),
        ["charge"] = ("Charges a battery. Example: battery charge --cell example-18650 --initial-soc 0.2", []),
        ["simulate"] = ("Simulates a battery. Example: battery simulate --cell example-18650 --load power.csv", []),
        ["train"] = ("Trains an SOC estimator on logs. Example: battery train *.mat --averages-s 400", []),
        ["estimate"] = ("Estimates SOC. Example: battery estimate --cell example-18650 --log drive.csv", ["simulate"]),
    };

    public static IEnumerable<Command> Build(Shell shell) => Stage.All.Select(stage => Build(shell, stage));

    private static Command Build(Shell shell, Stage stage)
    {
        (string help, string[] also) = Verbs[stage.Name];
        var command = new Command(stage.Name, help);
        OrderedDictionary<string, Key> top = Key.Of(typeof(Scenario));
        Dictionary<string, (Option<string[]> Option, string Path, Type Type)> flags = [];
        foreach (string name in also.Prepend(stage.Name).SelectMany(each => Stage.Find(each)!.Reads).Distinct())
        {
            IEnumerable<(string Path, Key Key)> keys = Stage.Find(name) is null
                ? [(name, top[name])]
                : Key.Of(top[name].Type).Values.Select(key => ($"{name}.{key.Name}", key));
            foreach ((string path, Key key) in keys.Where(pair => !flags.ContainsKey(pair.Key.Name)))
            {
                flags[key.Name] = (Flag(key, path), path, key.Type);
                command.Add(flags[key.Name].Option);
            }
        }

        var logs =
            new Argument<string[]>("LOG") { Description = "The logs. FILE@10 says that a test ran at 10 °C." };
        if (stage.Name is "fit" or "train")
        {
            command.Add(logs);
        }

        // With a map, the heights are the route's.
        string PathOf(string path, ParseResult parsed) =>
            path == "drive.elevation" && parsed.GetResult(flags["map"].Option) is not null ? "route.elevation" : path;

        var options = new RunOptions(command);
        command.SetAction((parsed, cancel) => options.RunAsync(shell, parsed, new Submission
        {
            Text = $"{stage.Name}: {{}}",
            FileName = stage.Name,
            Set = [.. flags.Values
                .Where(flag => parsed.GetResult(flag.Option) is not null)
                .Select(flag => $"{PathOf(flag.Path, parsed)}={Value(parsed.GetValue(flag.Option) ?? [], flag.Type)}")
                .Concat(parsed.GetValue(logs) is [_, ..] files
                    ? [$"{stage.Name}.logs=[{string.Join(", ", files.Select(Log))}]"]
                    : [])],
        }, source: null, cancel));
        return command;
    }

    private static Option<string[]> Flag(Key key, string path) => new($"--{key.Name.Replace('_', '-')}")
    {
        Description = $"Sets {path}.",
        HelpName = "VALUE",
        CustomParser = typed => [.. typed.Tokens.Select(token => token.Value)],
        AllowMultipleArgumentsPerToken = Key.ListItem(key.Type) is not null,
        Arity = key.Type == typeof(bool) ? ArgumentArity.ZeroOrOne
            : Key.ListItem(key.Type) is null ? ArgumentArity.ExactlyOne
            : ArgumentArity.OneOrMore,
    };

    private static string Log(string typed) =>
        typed.LastIndexOf('@') is > 0 and var at && !File.Exists(typed)
            && double.TryParse(typed[(at + 1)..], out double celsius)
            ? $"{{path: {Quote(typed[..at])}, temperature_c: {celsius}}}"
            : Quote(typed);

    private static string Quote(string text) => $"'{text.Replace("'", "''")}'";

    /// <summary>A value is text, whatever it holds, unless it opens a YAML list or map.</summary>
    private static string Value(string[] typed, Type type)
    {
        string[] values = [.. typed.Select(text => text is ['[' or '{', ..] ? text : Quote(text))];
        return values switch
        {
            [] when type == typeof(bool) => "true",
            [var only] => only,
            _ => $"[{string.Join(", ", values)}]",
        };
    }
}
