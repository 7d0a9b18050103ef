using System.CommandLine;
using System.Text.Json.Nodes;
using BatteryPlatform.Cli.Commands;
using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Formats.Schemas;
using PublicApiGenerator;

namespace BatteryPlatform.Tests.Promises;

/// <summary>Each snapshot is a list of facts that programs rely on. Facts may be added, and never removed.</summary>
public sealed class InterfaceTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void The_command_line_keeps_its_commands_arguments_and_flags() => AssertKept("command-line",
        Commands().Select(pair => string.Join(' ', pair.Command.Arguments.Select(each => each.Name).Prepend(pair.Path)))
            .Concat(Commands().SelectMany(pair => pair.Command.Options.Select(flag => $"{pair.Path} {flag.Name}"))));

    [Fact]
    public void Every_command_has_an_example_that_parses() => Assert.All(Commands().Skip(1), pair =>
    {
        string example = pair.Command.Description!.Split("Example: battery ")[1];
        Assert.StartsWith(pair.Path, $"battery {example}");
        Assert.Empty(Commands().First().Command.Parse(example).Errors);
    });

    [Fact]
    public void The_contracts_library_keeps_its_public_api()
    {
        string api = typeof(Scenario).Assembly.GeneratePublicApi(
            new() { IncludeAssemblyAttributes = false, TreatRecordsAsClasses = false });
        string type = "";
        AssertKept("contracts", api.Replace("BatteryPlatform.Contracts.", "").Replace("System.Collections.Generic.", "")
            .Split('\n').Where(line => line.StartsWith(' ') && line.Trim() is not (['[' or '{' or '}', ..]))
            .Select(line => line[4] == ' '
                ? $"{type}: {line.Trim().TrimEnd(',')}"
                : $"{type = line.Split(" : ")[0].Trim().Split(' ')[^1]}: {line.Trim()}"));
    }

    [Fact]
    public async Task The_openapi_document_keeps_its_routes_and_fields()
    {
        await using Served server = await Served.StartAsync(_box);
        JsonNode document = await server.GetAsync<JsonNode>("/openapi/v1.json");

        AssertKept("openapi", Facts(document["paths"], "").Concat(Facts(document["components"]!["schemas"], "")));
    }

    [Fact]
    public void Scenarios_keep_their_keys_and_choices() =>
        AssertKept("scenario-keys", Facts(SchemaWriter.Document(typeof(Scenario))["definitions"], ""));

    private static IEnumerable<string> Facts(JsonNode? node, string path) => node switch
    {
        JsonObject map when map["in"] is JsonValue place => [$"{path} {place} {map["name"]}"],
        JsonObject map => map
            .Where(pair => !(pair is { Key: "description" or "summary", Value: JsonValue } or
            { Key: "minimum" or "exclusiveMinimum" or "maximum" or "required" or "default" }))
            .SelectMany(pair => Facts(pair.Value,
                pair.Key is "properties" or "content" or "schema" or "anyOf" or "allOf" ? path : $"{path} {pair.Key}")),
        JsonArray list => list.SelectMany(item => Facts(item, path)),
        _ => [$"{path} {node}"],
    };

    private static void AssertKept(string name, IEnumerable<string> facts)
    {
        string file = Repository.Path($"tests/Promises/Snapshots/{name}.txt");
        string[] now = [.. facts.Select(fact => fact.Trim())];
        if (Repository.IsUpdating)
        {
            File.WriteAllLines(file, File.ReadAllLines(file).Union(now).Order(StringComparer.Ordinal));
        }

        string[] promised = File.ReadAllLines(file);
        Assert.True(!promised.Except(now).Any(), $"These are gone:\n{string.Join('\n', promised.Except(now))}");
        Assert.True(!now.Except(promised).Any(),
            $"Add these with BATTERY_UPDATE=true:\n{string.Join('\n', now.Except(promised))}");
    }

    private IEnumerable<(string Path, Command Command)> Commands()
    {
        static IEnumerable<(string, Command)> Below(string path, Command command) =>
            command.Subcommands.SelectMany(verb => Below($"{path} {verb.Name}", verb)).Prepend((path, command));

        return Below("battery", BatteryCommand.Build(new Shell(_box.Settings, TextWriter.Null, TextWriter.Null)));
    }
}
