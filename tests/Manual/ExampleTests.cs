using System.Text.Json;
using BatteryPlatform.Formats.Scenarios;
using Json.Schema;
using YamlDotNet.Serialization;

namespace BatteryPlatform.Tests.Manual;

public sealed class ExampleTests : IDisposable
{
    private readonly Sandbox _box = new();

    public static TheoryData<string> Names => [.. Example.All.Select(example => example.Name)];

    public void Dispose() => _box.Dispose();

    [Theory]
    [MemberData(nameof(Names))]
    public async Task An_example_comes_with_its_files_and_fits_the_schema_beside_it(string name)
    {
        _box.Write("home/data/wltc.csv", await File.ReadAllTextAsync(Repository.Data("cycles/wltc_3b.csv")));

        string folder = (await _box.ExportAsync("new", name)).Ok().Folder;

        (await _box.CommandAsync("run", $"{folder}/{name}.yaml", "--dry-run")).Ok();
        Assert.Empty(Faults(await File.ReadAllTextAsync($"{folder}/scenario.schema.json"),
            await File.ReadAllTextAsync($"{folder}/{name}.yaml")));
    }

    [Fact]
    public async Task An_edited_example_is_not_overwritten_and_an_unknown_one_is_explained()
    {
        _box.Write("road-trip.yaml", "mine");

        Assert.Contains(
            "exists already", (await _box.CommandAsync("new", "road-trip", "--out", _box.Folder)).Refusal()[0]);
        Assert.Contains("road-trip", (await _box.CommandAsync("new", "roadtrip")).Refusal()[0]);
        Assert.Equal("mine", await File.ReadAllTextAsync(_box.Path("road-trip.yaml")));
        Assert.False(Path.Exists(_box.Path("maps")));
    }

    [Theory]
    [InlineData("cell")]
    [InlineData("vehicle")]
    public async Task Every_built_in_fits_its_schema(string kind)
    {
        string schema = (await _box.CommandAsync("schema", kind)).Ok().Out;

        Assert.All(Directory.GetFiles(Repository.Path($"shared/Formats/Scenarios/BuiltIns/{kind}s")),
            file => Assert.Empty(Faults(schema, File.ReadAllText(file))));
    }

    [Theory]
    [InlineData("{cell: example-18650, charge: {}, ambiant_c: 3}")]
    [InlineData("{cell: example-18650, charge: {strategy: fast}}")]
    [InlineData("{cell: example-18650, charge: {}, initial_soc: 80}")]
    [InlineData("{cell: {ocv_v: [3, 4]}, charge: {}}")]
    public async Task The_schema_finds_what_the_command_refuses(string scenario)
    {
        (await _box.RunAsync(scenario)).Refusal();

        Assert.NotEmpty(Faults((await _box.CommandAsync("schema")).Out, scenario));
    }

    [Fact]
    public async Task A_json_scenario_may_name_its_schema()
    {
        const string Text = """{"$schema": "s.json", "cell": "example-18650", "initial_soc": 0.5, "charge": {}}""";

        await _box.RunOkAsync(Text);

        Assert.Empty(Faults((await _box.CommandAsync("schema")).Out, Text));
    }

    [Fact]
    public async Task The_page_of_keys_is_that_of_the_types()
    {
        if (Repository.IsUpdating)
        {
            await File.WriteAllTextAsync(Repository.Path("docs/keys.md"), KeyPage.Text());
        }

        Assert.True(KeyPage.Text() == Pages.Text("docs/keys.md"), "Run this test with BATTERY_UPDATE=true.");
    }

    [Fact]
    public async Task The_four_models_end_the_pulses_at_their_reference_values()
    {
        Outcome outcome = await _box.ExportAsync("run", Repository.Path("examples/papers/scott-models.yaml"));

        Assert.Equal([0.185036, 0.165931, 0.196051, 0.194595], outcome.Ok().Results["simulate.final_soc"],
            (a, b) => Math.Abs(a - b) < 2e-6);
    }

    private static IEnumerable<string> Faults(string schema, string yaml)
    {
        object? typed =
            new DeserializerBuilder().WithAttemptingUnquotedStringTypeDeserialization().Build().Deserialize(yaml);
        EvaluationResults results = JsonSchema.FromText(schema, new BuildOptions { SchemaRegistry = new() })
            .Evaluate(JsonSerializer.SerializeToElement(typed), new() { OutputFormat = OutputFormat.List });
        return results.IsValid ? [] : results.Details!.Where(detail => detail.Errors is not null)
            .Select(detail => $"{detail.InstanceLocation}: {detail.Errors!.First().Value}").DefaultIfEmpty("invalid");
    }
}
