using System.Text.Json.Nodes;

namespace BatteryPlatform.Tests.Logs;

/// <summary>The simulated files in Cases, one for each trait of real logs, and the cyclers' own files.</summary>
public sealed class LogCaseTests : IDisposable
{
    private static readonly Csv Expected = new(Case("expected.csv"));
    private readonly Sandbox _box = new();

    public static TheoryData<string> Files => [.. Expected.Texts("file")];

    public static TheoryData<string> NativeFiles =>
    [
        "cp.mpr", "gcpl.issue_149.mpr", "gcpl.issue_211.mpr", "gcpl.pr_182.1.mpr", "mb.issue_223.mpr", "ocv.mpr",
        "peis.mpr", "21_10_7_85.ndax", "46_1_5_60_bts16.ndax", "TESTCELL0001-Test_Data_Collection_Ndc17.ndax",
        "interp-test.ndax", "nw4-120-1-6-53.ndax", "scrubbed_ndc2.ndax", "SINTEF__G20M7_BTS91.nda.zip",
        "TestFile.nda.zip", "nda_v22.nda.zip", "new_nda_file.nda.zip",
    ];

    public void Dispose() => _box.Dispose();

    [Theory]
    [MemberData(nameof(Files))]
    public async Task A_case_gives_its_figures(string name)
    {
        JsonNode read = await InspectAsync(Case(name), "--capacity-ah", "2.5");

        foreach (string column in Expected.Header[1..4])
        {
            double value = Expected[column][Array.IndexOf(Expected.Texts("file"), name)];
            if (!double.IsNaN(value))
            {
                Assert.Equal(value, (double)read[column]!, 1e-5 * value);
            }
        }
    }

    [Fact]
    public async Task A_c_rate_asks_for_the_capacity() =>
        Assert.Contains("--capacity-ah", (await _box.CommandAsync("inspect", Case("c_rate.csv"))).Refusal()[0]);

    [Fact]
    public async Task Statistics_by_cycle_are_a_capacity_table() => Assert.Equal(
        0.924,
        (double)(await InspectAsync(Case("arbin_statistics_by_cycle.csv")))["cells"]![0]!["final_health"]!,
        5e-4);

    [Fact]
    public async Task Cells_in_structs_are_listed_and_never_joined()
    {
        JsonNode read = await InspectAsync(Case("several_cells_in_structs.mat"));

        Assert.Equal(22, (double)read["duration_s"]!);
        Assert.Equal([22, 22, 22, 22], read["runs"]!.AsArray().Select(run => (double)run!["duration_s"]!));
        Assert.Equal("Pulse.T25.Cell1", (string)read["runs"]![2]!["name"]!);
    }

    [Theory]
    [InlineData("nasa_layout_cycles.mat", 2, 6)]
    [InlineData("three-runs.mat", 2.7, 3)]
    public async Task A_fit_takes_each_run_of_a_file(string name, double capacityAh, int runs)
    {
        Outcome fit = (await _box.ExportAsync("fit", $"{Case(name)}@25", "--rc-pairs", "1")).Ok();

        Assert.Equal(capacityAh, fit["fit.capacity_ah"], 0.02);
        Assert.Equal(runs, fit.Table("fit-files").Texts("run").Distinct().Count());
        Assert.InRange(fit["fit.voltage_rmse_mv"], 0, 15);
    }

    [Theory]
    [InlineData("plain")]
    [InlineData("inttime")]
    [InlineData("inttemp")]
    [InlineData("matrix", "--columns", "time=1", "--columns", "current=2", "--columns", "voltage=3")]
    public async Task Both_levels_of_matlab_read_alike(string name, params string[] flags)
    {
        async Task<string> ConvertAsync(string level)
        {
            string path = _box.Path($"{level}.csv");
            (await _box.CommandAsync(["convert", Case($"mat/{name}{level}.mat"), path, .. flags])).Ok();
            return File.ReadAllText(path);
        }

        Assert.Equal(await ConvertAsync("5"), await ConvertAsync("73"));
        Assert.Equal(600, new Csv(_box.Path("73.csv")).Rows.Count);
    }

    [Fact]
    public async Task An_array_of_structs_in_matlab_73_reads_as_in_level_5()
    {
        JsonNode old = await InspectAsync(Case("nasa_layout_cycles.mat"));
        JsonNode read = await InspectAsync(Case("mat/nasa_layout_cycles73.mat"));

        Assert.Equal(25_200, (double)read["duration_s"]!);
        Assert.All(
            ["name", "rows", "charged_ah", "discharged_ah"],
            key => Assert.Equal(
                old["runs"]!.AsArray().Select(run => run![key]!.ToString()),
                read["runs"]!.AsArray().Select(run => run![key]!.ToString())));
    }

    [Theory]
    [MemberData(nameof(NativeFiles))]
    public async Task A_cyclers_own_file_gives_the_figures_of_its_export(string name)
    {
        string export = name.EndsWith(".mpr") ? name[..^1] + "t" : name[..name.IndexOf(".nda")] + ".parquet";

        JsonNode own = await InspectAsync(Repository.Data($"cycler-exports/native/{name}"));
        JsonNode exported = await InspectAsync(Repository.Data($"cycler-exports/native/{export}"));

        // Neware's exports round to 0.1 mV, 1 µA and 1 ms.
        Assert.Equal((int)exported["rows"]!, (int)own["rows"]!);
        Assert.Equal((double)exported["duration_s"]!, (double)own["duration_s"]!, 0.002);
        Assert.All(
            ["min_voltage_v", "max_voltage_v"], key => Assert.Equal((double)exported[key]!, (double)own[key]!, 6e-5));
        Assert.All(["charged_ah", "discharged_ah"], key =>
            Assert.Equal((double?)exported[key] ?? 0, (double?)own[key] ?? 0, 2e-4 * ((double?)exported[key] ?? 0)));
    }

    [Fact]
    public async Task An_impedance_test_is_named_as_one_and_taken_by_no_stage()
    {
        string spectrum = _box.Write("eis.csv", "Frequency (Hz),Zreal (Ohm),Zimag (Ohm)\n1000,0.02,0\n1,0.03,-0.004\n");

        foreach (string path in new[] { spectrum, Repository.Data("cycler-exports/native/peis.mpr") })
        {
            Assert.Contains("impedance test", (string)(await InspectAsync(path))["format"]!);
            Assert.Contains("impedance test", (await _box.ExportAsync("fit", path)).Refusal()[0]);
            Assert.Contains(
                "impedance test",
                (await _box.ExportAsync("simulate", "--cell", "example-18650", "--load", path)).Refusal()[0]);
        }
    }

    [Fact]
    public async Task A_log_whose_gaps_hide_pulses_gives_the_charge_of_its_counter()
    {
        // Its counter falls by 3.880 Ah between rows under 1,000 s apart. The trapezoids give 18 Ah.
        JsonNode read = await InspectAsync(Repository.Data("cells/panasonic-18650pf/25degC_HPPC_between_pulses.mat"));

        Assert.Equal(3.880, (double)read["discharged_ah"]!, 0.002);
        Assert.Contains(read["notes"]!.AsArray(), note => ((string)note!).Contains("Ah passed there"));
    }

    private static string Case(string name) => Repository.Path($"tests/Logs/Cases/{name}");

    private async Task<JsonNode> InspectAsync(string path, params string[] flags) =>
        JsonNode.Parse((await _box.CommandAsync(["inspect", path, "--json", .. flags])).Ok().Out)!;
}
