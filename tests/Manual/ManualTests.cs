using System.Text.RegularExpressions;
using BatteryPlatform.Cli.Commands;
using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Tests.Logs;
using Microsoft.AspNetCore.Http;

namespace BatteryPlatform.Tests.Manual;

public sealed class ManualTests : IDisposable
{
    private readonly Sandbox _box = new();

    public static TheoryData<string> WithCommands =>
        [.. Pages.All.Where(page => page != "README.md" && Pages.Blocks(page, "sh").Any())];

    public static TheoryData<string> WithScenarios => [.. Pages.All.Where(page => Pages.Blocks(page, "yaml").Any())];

    public void Dispose() => _box.Dispose();

    [Theory]
    [MemberData(nameof(WithCommands))]
    public async Task A_pages_commands_run_in_a_shell(string page)
    {
        await using Served server = await Served.StartAsync(_box);
        await using StandIn outside = await StandIn.StartAsync(AnswerAsync);
        await WriteLogsAsync();

        string output = await Checkout.ShellAsync(_box.Folder, $$"""
            export BATTERY_HOME=shell BATTERY_NOMINATIM_URL={{outside.Url}} BATTERY_OVERPASS_URL={{outside.Url}}
            export BATTERY_CYCLES_URL={{outside.Url}}
            battery() { dotnet '{{Child.Assembly("cli")}}' "$@"; }
            curl() { command curl --fail-with-body --silent "$@"; }
            cp -r '{{Repository.Path("examples")}}' .
            {{string.Join('\n', Pages.Blocks(page, "sh")).Replace("localhost:5080", server.Url)}}
            """);

        Assert.Matches("Open report.html|\"soc\"|json-schema", output);
    }

    [Theory]
    [MemberData(nameof(WithScenarios))]
    public async Task A_pages_scenarios_run(string page)
    {
        await WriteLogsAsync();
        _box.Write("bench.txt", "n\tclock\tI_batt\n1\t0\t-1\n2\t1\t-1\n3\t2\t0\n");
        const string Cycle = "cycles: {us06: drive.csv}\n";
        foreach (string block in Pages.Blocks(page, "yaml"))
        {
            // Some blocks show one section.
            Outcome outcome = await _box.RunOkAsync(block.Split(':')[0] switch
            {
                "protocol" or "load" => "cell: example-18650\nsimulate:\n"
                    + Regex.Replace(block.Contains("us06") ? Cycle + block : block, "(?m)^", "  "),
                "route" => block.Replace("andorra.osm.pbf", Repository.Data("maps/andorra-2025.osm.pbf"))
                    .Replace("N42E001.hgt.zip", Repository.Data("maps/N42E001.hgt.zip")),
                _ => Regex.IsMatch(block, "(?m)^(route|simulate):") ? block
                    : $"{block}\ninitial_soc: 0.5\ncharge: {{}}",
            });
            Assert.All(outcome.Results.Texts("status"), status => Assert.Equal("ok", status));
        }
    }

    [Fact]
    public void Commands_in_the_text_are_known_and_links_lead_somewhere() => Assert.All(Pages.All, page =>
    {
        var root = BatteryCommand.Build(new Shell(_box.Settings, TextWriter.Null, TextWriter.Null));
        Assert.All(Regex.Matches(Pages.Text(page), "`battery ([a-z][^`]*)`"), said =>
            Assert.DoesNotContain(
                root.Parse(said.Groups[1].Value).UnmatchedTokens, word => Regex.IsMatch(word, "^[a-z-]")));
        Assert.All(Regex.Matches(Pages.Text(page), @"\]\((?!http)([^)#]*)#?([^)]*)\)"), link =>
        {
            string target =
                link.Groups[1].Value is "" ? page : Path.Combine(Path.GetDirectoryName(page)!, link.Groups[1].Value);
            Assert.True(Path.Exists(Repository.Path(target)), link.Value);
            Assert.True(link.Groups[2].Value is "" || Anchors(target).Contains(link.Groups[2].Value), link.Value);
        });
    });

    [Fact]
    public async Task The_python_examples_run_against_a_server_with_a_key()
    {
        _box.Environment["BATTERY_API_KEY"] = "the-key";
        await using Served server = await Served.StartAsync(_box);
        Task<string> RunAsync(string script) => Child.RunAsync("env", "BATTERY_API_KEY=the-key",
            "python3", "-B", Repository.Path($"examples/python/{script}"), server.Url);

        // 2.9 A for half an hour, and the cell's table has 3.83 V at 60 %.
        Assert.Equal(4, Regex.Count(await RunAsync("sweep.py"), @" 1\.450 "));
        Assert.Equal("600 samples, SOC 0.60", (await RunAsync("telemetry.py")).Trim());
    }

    private static IEnumerable<string> Anchors(string page) => Regex.Matches(Pages.Text(page), "(?m)^#+ (.*)")
        .Select(heading => Regex.Replace(heading.Groups[1].Value.ToLowerInvariant(), @"[^\w -]", "").Replace(' ', '-'));

    private static Task AnswerAsync(HttpContext http) => http.Request.Path.Value switch
    {
        "/search" => http.Response.WriteAsync(
            """[{"display_name": "Jericho", "boundingbox": ["51.75", "51.77", "-1.28", "-1.26"]}]"""),
        var path when path!.EndsWith(".csv", StringComparison.Ordinal) =>
            http.Response.SendFileAsync(Repository.Data($"cycles/{Path.GetFileName(path)}")),
        _ => http.Response.WriteAsync("""
            <osm version="0.6">
              <node id="1" lat="51.757" lon="-1.267"/><node id="2" lat="51.765" lon="-1.262"/>
              <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way>
            </osm>
            """),
    };

    /// <summary>The files that the manual supposes its reader to have: one measured, and the rest simulated.</summary>
    private async Task WriteLogsAsync()
    {
        File.Copy(Repository.Data("cells/panasonic-18650pf/25degC_Cycle_1.mat"), _box.Path("cycle.mat"));
        foreach ((string name, int celsius, int pulses) in new[] { ("cold", 0, 8), ("warm", 25, 8), ("drive", 25, 2) })
        {
            Outcome log = await _box.RunOkAsync($$"""
                cell: example-18650
                ambient_c: {{celsius}}
                simulate: {protocol: [{repeat: {{pulses}}, steps: [Discharge at 1C for 6 minutes, Rest for 4 minutes]}]}
                """);
            File.Copy($"{log.Folder}/simulate.csv", _box.Path($"{name}.csv"));
        }

        LogRow[] life = SimulatedLog.Of(
            30, 0.02, [.. Enumerable.Range(0, 8).Select(half => (half % 2 == 0 ? -3.0 : 3, 3400.0 - 30 * (half / 2)))]);
        foreach (var part in life.GroupBy(row => row.Step <= 4 ? 1 : 2))
        {
            _box.Write($"cell-7/{part.Key}.csv", SimulatedLog.Text("t/s,I/A,U/V", r => $"{r.S},{r.A},{r.V}", part));
        }
    }
}
