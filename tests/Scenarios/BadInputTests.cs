namespace BatteryPlatform.Tests.Scenarios;

public sealed class BadInputTests : IDisposable
{
    private const string Charge = "cell: example-18650\ninitial_soc: 0.5\ncharge: {}\n";
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task Every_mistake_is_reported_at_once_with_its_line_and_no_run_starts()
    {
        string[] lines = (await _box.RunAsync($$"""
            initial_soc: 80
            ambiant_c: 20
            route:
              map: {{Repository.Path("examples/maps/synthetic.osm")}}
              elevation: [N00E000.hgt]
              from: [48.1, 11.5]
              to: [0.62, 0.92]
            drive: {trafic: 2}
            """)).Refusal();

        Assert.Collection(
            lines,
            line => Assert.EndsWith(
                "test.yaml:1: initial_soc is 80, but it is a fraction from 0 to 1. Did you mean 0.8?", line),
            line => Assert.EndsWith("test.yaml:2: ambiant_c is not a known key. Did you mean ambient_c?", line),
            line => Assert.Contains("test.yaml:5: route.elevation.0: there is no readable file N00E000.hgt", line),
            line => Assert.Contains("test.yaml:6: route.from is [48.1, 11.5], which is off the map", line),
            line => Assert.EndsWith("test.yaml:8: drive.trafic is not a known key. Did you mean traffic?", line));
        Assert.Single((await _box.CommandAsync("runs", "list")).Out.Trim().Split('\n'));
    }

    [Theory]
    [InlineData("", "test.yaml:1: this is not a scenario")]
    [InlineData("name: nothing", "has no stage")]
    [InlineData("version: 2\nanything: 1", "Upgrade")]
    [InlineData("charge: {target_soc: 0.8", "not valid YAML")]
    [InlineData("charge:\n\ttarget_soc: 0.8", "test.yaml:2: this is not valid YAML")]
    [InlineData("charge: {}", "cell is missing")]
    [InlineData("cell: exmple-18650\ncharge: {}", "Did you mean example-18650?")]
    [InlineData(Charge + "ambient_c: 298.15", "Did you mean 25 °C?")]
    [InlineData(Charge + "ambient_c: 20,5", "decimal point")]
    [InlineData(Charge + "ambient_c: [0, 20]", "under sweep")]
    [InlineData(Charge + "initial_soc: 0.4", "test.yaml:4: initial_soc is given twice")]
    [InlineData(Charge + "drive: {}", "add a route on a map")]
    [InlineData(Charge + "sweep: {initial_soc: [0.1,\n 20]}", "test.yaml:5: initial_soc is 20")]
    [InlineData(Charge + "sweep: {initial_soc: {from: 0, to: 2, count: 3}}", "initial_soc is 2,")]
    [InlineData(Charge + "sweep: {charge.target: [1]}", "Did you mean target_soc?")]
    [InlineData(Charge + "sweep: {seed: {from: 0, to: 1, count: 3}}", "whole number")]
    [InlineData(Charge + "sweep: {cell.min_voltage_v: [2, 5]}", "below max_voltage_v")]
    [InlineData(
        Charge + "sweep: {seed: {from: 1, to: 1e5, count: 1e5}, ambient_c: {from: 0, to: 1, count: 1e5}}",
        "the limit is")]
    [InlineData("cell: {capacity_ah: -1, ocv_v: 3.7}\ncharge: {}", "cell.capacity_ah is -1, but it must be above 0")]
    [InlineData("cell: {capacity_ah: 1, ocv_v: [4.2, 3]}\ncharge: {}", "from empty to full")]
    public async Task A_mistake_gets_one_message_with_the_way_out(string scenario, string expected) =>
        Assert.Contains(expected, Assert.Single((await _box.RunAsync(scenario)).Refusal()));

    [Theory]
    [InlineData("maps/andorra-2025.osm.pbf", 0.5)]
    [InlineData("maps/andorra-2025.osm.pbf", 0.999)]
    [InlineData("maps/monaco-2012.osm.gz", 0.9)]
    [InlineData("maps/N42E001.hgt.zip", 0.5)]
    [InlineData("maps/N49E008.hgt", 0.9)]
    public async Task A_file_that_is_cut_off_is_refused(string name, double share)
    {
        byte[] whole = await File.ReadAllBytesAsync(Repository.Data(name));
        await File.WriteAllBytesAsync(_box.Path(Path.GetFileName(name)), whole[..(int)(share * whole.Length)]);
        string key = name.Contains(".osm") ? "route.map" : "route.elevation";

        Outcome outcome = await _box.RunAsync(Examples.SyntheticRoute, "--set", $"{key}={Path.GetFileName(name)}");

        Assert.Matches($"{key}.*{Path.GetFileName(name)}.*cut off", Assert.Single(outcome.Refusal()));
    }

    [Fact]
    public async Task Swapped_coordinates_are_recognised() => Assert.Contains(
        "did you mean [0.31, 0.08]?", (await _box.RunAsync(Examples.SyntheticRoute, "--set", "route.from=[0.08, 0.31]"))
            .Refusal()[0]);

    [Fact]
    public async Task A_mistake_in_a_cell_file_names_that_file()
    {
        _box.Write("parts/van.yaml", "base: compact-40kwh\ncell: mine.yaml\n");
        _box.Write("parts/mine.yaml", "capacity_ah: 3\nocv_v: [3, 4.2]\nr0_ohm: -0.1\n");

        string line = Assert.Single((await _box.RunAsync("vehicle: parts/van.yaml\ncharge: {}")).Refusal());

        Assert.StartsWith("parts/mine.yaml:3: vehicle.cell.r0_ohm is -0.1", line);
    }

    [Fact]
    public async Task Aliases_cannot_expand_without_bound()
    {
        string bomb = "a0: &a0 [1, 1]\n"
            + string.Concat(Enumerable.Range(1, 30).Select(n => $"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n"));

        Assert.Contains("aliases", Assert.Single((await _box.RunAsync(bomb)).Refusal()));
    }

    [Theory]
    [InlineData("no such file", "run", "absent.yaml")]
    [InlineData("battery run --help", "run")]
    [InlineData("PATH=VALUE", "charge", "--cell", "example-18650", "--set", "ambient_c")]
    [InlineData("There is no run", "runs", "show", "nothing")]
    [InlineData("BATTERY_API_KEY", "serve", "--urls", "http://0.0.0.0:0")]
    public async Task A_wrong_command_line_is_refused(string expected, params string[] args) =>
        Assert.Contains(expected, string.Join('\n', (await _box.CommandAsync(args)).Refusal()));

    [Fact]
    public async Task An_export_never_overwrites_the_scenario_that_it_came_from()
    {
        string path = _box.Write("scenario.yaml", Charge);

        Outcome outcome = await _box.CommandAsync("run", path, "--out", _box.Folder);

        Assert.Contains("overwrite", outcome.Refusal()[0]);
        Assert.Equal(Charge, await File.ReadAllTextAsync(path));
    }
}
