using System.Text.Json.Nodes;

namespace BatteryPlatform.Tests.Logs;

public sealed class CyclerExportTests : IDisposable
{
    private readonly Sandbox _box = new();

    public static TheoryData<string, string> Exports => new()
    {
        { "arbin_calce_cs2_35.xlsx", "Arbin" },
        { "arbin_mits_new_headers.csv", "Arbin" },
        { "arbin_no_units.csv", "Arbin" },
        { "basytec.txt", "Basytec" },
        { "biologic_btlab.txt", "BioLogic" },
        { "biologic_decimal_comma.mpt", "BioLogic" },
        { "biologic_no_header.mpt", "BioLogic" },
        { "digatron_lg_hg2_1c.csv", "Digatron" },
        { "maccor_milli_units.txt", "Maccor" },
        { "maccor_decimal_comma.txt", "Maccor" },
        { "maccor_short.csv", "Maccor" },
        { "maccor_tab_dst_change.010", "Maccor" },
        { "neware_flat.csv", "Neware" },
        { "neware_time_bug.bdf.csv", "Battery Data Format" },
        { "novonix.csv", "Novonix" },
    };

    public void Dispose() => _box.Dispose();

    [Fact]
    public void Every_expected_row_is_among_the_exports() =>
        Assert.Equal(
            new Csv(Repository.Data("cycler-exports/expected.csv")).Texts("file"),
            Exports.Select(row => row.Data.Item1));

    [Theory]
    [MemberData(nameof(Exports))]
    public async Task An_export_is_recognised_by_its_content_and_gives_the_expected_figures(string name, string vendor)
    {
        var expected = new Csv(Repository.Data("cycler-exports/expected.csv"));
        File.Copy(Repository.Data($"cycler-exports/{name}"), _box.Path("nameless"));

        JsonNode read = await InspectAsync(_box.Path("nameless"));

        Assert.StartsWith(vendor, (string)read["format"]!);
        Assert.All(expected.Header[1..], column =>
        {
            double value = expected[column][Array.IndexOf(expected.Texts("file"), name)];
            Assert.Equal(value, (double)read[column]!, column == "duration_s" ? 1e-3 : 1e-6 * Math.Abs(value));
        });
    }

    [Theory]
    [InlineData("panasonic-18650pf/25degC_C20_OCV.mat", 2.9973, 0.002)]
    [InlineData("panasonic-18650pf/10degC_Cycle_2.mat", 2.131 + 0.689, 0.005)]
    [InlineData("a123-lfp/A123_OCV_P25_S1.csv", 2.06, 0.01)]
    public async Task Lab_files_give_the_charge_that_their_counters_show(
        string name, double dischargedAh, double tolerance) =>
        Assert.Equal(
            dischargedAh, (double)(await InspectAsync(Repository.Data($"cells/{name}")))["discharged_ah"]!, tolerance);

    [Theory]
    [InlineData("a123-lfp/A123_DYN_50_P25_s1.csv", "positive discharges, as the voltage shows")]
    [InlineData("a123-lfp/A123_OCV_P25_S3.csv", "positive charges, as the voltage shows")]
    [InlineData("nissan-leaf-2013/1C-Discharge-Bitrode-data.csv", "positive charges, as the voltage shows")]
    [InlineData("panasonic-18650pf/25degC_US06.mat", "positive charges, as the voltage shows")]
    public async Task The_voltage_shows_the_sign(string name, string sign) =>
        Assert.Equal(sign, (string)(await InspectAsync(Repository.Data($"cells/{name}")))["sign"]!);

    [Theory]
    [InlineData("out.bdf.csv")]
    [InlineData("out.bdf.parquet")]
    public async Task A_log_converts_to_the_battery_data_format_and_back(string target)
    {
        string source = Repository.Data("cycler-exports/arbin_no_units.csv");
        (await _box.CommandAsync("convert", source, _box.Path(target))).Ok();

        (JsonNode before, JsonNode after) = (await InspectAsync(source), await InspectAsync(_box.Path(target)));

        Assert.StartsWith("Battery Data Format", (string)after["format"]!);
        Assert.StartsWith("positive charges", (string)after["sign"]!);
        Assert.All(
            ["rows", "duration_s", "charged_ah", "min_voltage_v"],
            key => Assert.Equal((double)before[key]!, (double)after[key]!, 1e-9));
        Assert.Contains("exists already", (await _box.CommandAsync("convert", source, _box.Path(target))).Refusal()[0]);
    }

    private async Task<JsonNode> InspectAsync(string path) =>
        JsonNode.Parse((await _box.CommandAsync("inspect", path, "--json")).Ok().Out)!;
}
