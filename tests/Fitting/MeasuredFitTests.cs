namespace BatteryPlatform.Tests.Fitting;

public sealed class MeasuredFitTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task One_panasonic_model_meets_its_target_on_a_left_out_drive_at_each_temperature()
    {
        string[] all = Directory.GetFiles(Repository.Data("cells/panasonic-18650pf"));
        (string Name, double TargetMv)[] leftOut =
        [
            ("25degC_Cycle_2", 12.5), ("10degC_Cycle_2", 25), ("0degC_Cycle_3", 24), ("n10degC_Cycle_2", 27),
            ("n20degC_Cycle_2", 35),
        ];
        string[] unseen = [.. leftOut.Select(run => all.Single(file => Path.GetFileName(file) == $"{run.Name}.mat"))];

        Outcome outcome =
            (await _box.ExportAsync(["fit", .. all.Except(unseen).Order(), "--validate", .. unseen])).Ok();

        Assert.Equal(2.9973, outcome["fit.capacity_ah"], 0.002);
        Assert.All(
            outcome.Table("fit-files")["rmse_mv"][^5..].Zip(leftOut),
            run => Assert.InRange(run.First, 0, run.Second.TargetMv));
    }

    [Fact]
    public async Task The_flat_lfp_cell_fits_from_files_of_opposite_signs()
    {
        string folder = Repository.Data("cells/a123-lfp");

        Outcome outcome = (await _box.ExportAsync(
            "fit",
            $"{folder}/A123_OCV_P25_S1.csv@25",
            $"{folder}/A123_OCV_P25_S3.csv@25",
            $"{folder}/A123_DYN_50_P25_s1.csv@25")).Ok();

        Assert.Equal(2.06, outcome["fit.capacity_ah"], 0.02);
        Assert.InRange(outcome["fit.voltage_rmse_mv"], 0, 12.5);
    }

    [Theory]
    [InlineData("nasa_*", 3)]
    [InlineData("calce_*", 3)]
    [InlineData("schimpe_*", 22)]
    public async Task Ageing_predicts_a_left_out_cell_better_than_no_ageing_would(string pattern, int cells)
    {
        string[] files = Directory.GetFiles(Repository.Data("cells/ageing"), pattern);
        double[] lost = [.. files.Select(file => new Csv(file)).SelectMany(table => table.Header.Contains("capacity_ah")
            ? table["capacity_ah"] is var ah ? ah.Select(each => 1 - each / ah[0]) : []
            : table["relative_capacity"].Select(share => 1 - share))];

        Outcome outcome = (await _box.ExportAsync(["fit", .. files, "--cell", "example-18650"])).Ok();

        Assert.Equal(cells, outcome.Table("fit-ageing").Rows.Count);
        Assert.InRange(
            outcome["fit.ageing_left_out_rmse_pct"], 0, 0.5 * 100 * Math.Sqrt(lost.Average(each => each * each)));
        Assert.Contains("\"ageing\"", outcome.File("cell.json"));
    }
}
