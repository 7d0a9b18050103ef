using BatteryPlatform.Cli.Commands;
using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Formats.Tables;

namespace BatteryPlatform.Tests.Fitting;

/// <summary>Fits to a pack's own telemetry, and estimates on other packs with the result.</summary>
public sealed class TelemetryFitTests : IDisposable
{
    private const double CapacityAh = 100, R0 = 0.06, R1 = 0.04, TauS = 120;
    private const string Header = "time_s,voltage_v,current_a,temperature_c,soc";

    /// <summary>The median of charge over the rise of the car's own SOC, in its 18 long charges.</summary>
    private const double CarAh = 138.3;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData(1, 0.001)]
    [InlineData(10, 0.01)]
    [InlineData(60, 0.01)]
    [InlineData(300, 0.05)]
    public async Task A_soc_of_any_step_and_spacing_gives_the_capacity_and_the_ocv(int rowS, double socStep)
    {
        Outcome fit = (await _box.ExportAsync("fit", Simulated("pack.csv", rowS, socStep))).Ok();
        Outcome rest = await _box.RunOkAsync(
            $"{{cell: {fit.Folder}/cell.json, initial_soc: 0.6, simulate: {{protocol: Rest for 1 s}}}}");

        Assert.Equal(CapacityAh, fit["fit.capacity_ah"], 0.025 * CapacityAh);
        Assert.Equal(Ocv(0.6), rest.Table("simulate")["voltage_v"][0], 1.5);
    }

    [Fact]
    public async Task Another_pack_is_followed_though_it_is_smaller_and_charges_in_its_gaps()
    {
        Outcome fit = (await _box.ExportAsync("fit", Simulated("pack.csv", 10, 0.01))).Ok();
        string other = Simulated("other.csv", 10, 1e-4, capacityAh: 88, ohmScale: 1.3, hidesCharges: true);

        Outcome outcome = await _box.RunOkAsync($"{{cell: {fit.Folder}/cell.json, estimate: {{log: {other}}}}}");

        Assert.Equal("", fit.Text("fit.warning"));
        Assert.InRange(outcome["estimate.soc_rmse_pct"], 0, 1.5);
        Assert.Equal(88, outcome["estimate.capacity_ah"], 0.025 * 88);
        Assert.Equal(1.3, outcome["estimate.resistance_ratio"], 2 * outcome["estimate.resistance_deviation"]);
    }

    [Fact]
    public async Task A_parquet_file_with_columns_of_health_and_power_fits_too()
    {
        var pack = new Csv(Simulated("pack.csv", 10, 1e-4));
        string[] others = ["soc_deviation", "capacity_ah", "resistance_ratio", "discharge_power_w", "charge_power_w"];
        var table = new Table(
            [.. pack.Header.Select(name => (name, pack[name])), .. others.Select(name => (name, pack["soc"]))]);
        string log = _box.Path("pack.parquet");
        await using (FileStream file = File.Create(log))
        {
            await ParquetOutput.WriteAsync(file, [table], CancellationToken.None);
        }

        Outcome fit = await _box.RunOkAsync($"fit: {{logs: {log}}}");

        Assert.Equal(CapacityAh, fit["fit.capacity_ah"], 0.025 * CapacityAh);
    }

    [Fact]
    public async Task Telemetry_without_a_soc_fails_and_names_the_way_out()
    {
        string log = Simulated("pack.csv", 10, 0.01, days: 12);
        File.WriteAllText(log, File.ReadAllText(log).Replace(",soc", ",level"));

        Assert.Contains("columns: {soc: HEADING}", (await _box.RunAsync($"fit: {{logs: {log}}}")).Text("error"));
    }

    [Fact]
    public async Task A_capacity_that_the_soc_contradicts_gets_a_warning()
    {
        Outcome outcome = await _box.RunOkAsync($"fit: {{logs: {Simulated("pack.csv", 60, 0.01)}, capacity_ah: 150}}");

        Assert.Contains("the logs' soc implies", outcome.Text("fit.warning"));
    }

    [Fact]
    public async Task A_voltage_that_no_cell_explains_gets_a_warning()
    {
        Outcome outcome = await _box.RunOkAsync(
            $"fit: {{logs: {{path: {Simulated("pack.csv", 60, 0.01, noiseV: 40)}, positive: discharge}}}}");

        Assert.Contains("The fit is poor", outcome.Text("fit.warning"));
    }

    [Theory]
    [InlineData("vehicle-1", CarAh)]
    [InlineData("vehicle-10", 437)]
    public async Task A_real_vehicles_file_fits_with_no_options(string vehicle, double capacityAh)
    {
        Outcome fit = (await _box.ExportAsync("fit", Repository.Data($"vehicles/scut-fleet/{vehicle}.zip"))).Ok();

        Assert.Equal(capacityAh, fit["fit.capacity_ah"], 0.025 * capacityAh);
        Assert.Equal("", fit.Text("fit.warning"));
    }

    /// <summary>A scaled current stands for a pack of another capacity and resistance.</summary>
    [Fact]
    public async Task Half_a_month_of_a_real_car_gives_a_model_that_follows_the_other_half()
    {
        string path = Repository.Data("vehicles/scut-fleet/vehicle-1.zip");
        BatteryLog log = UserFile.Read(path, stream => LogReader.Read(stream, new TableFile(), measured: true));
        int middle = Array.FindIndex(log.TimeS, time => time > (log.TimeS[0] + log.TimeS[^1]) / 2);
        string Part(int first, int end, double scale) => _box.Write($"{first}-{scale}.csv", string.Join(
            '\n',
            Enumerable.Range(first, end - first).Select(row =>
                $"{log.TimeS[row]},{log[LogSignals.Voltage]![row]},{scale * log[LogSignals.Current]![row]:F2},"
                + $"{log[LogSignals.Temperature]![row]},{log[LogSignals.Soc]![row]}").Prepend(Header)));
        Outcome fit = (await _box.ExportAsync("fit", Part(0, middle, 1))).Ok();

        foreach (double scale in new[] { 0.92, 1, 1.08 })
        {
            Outcome outcome = await _box.RunOkAsync(
                $"{{cell: {fit.Folder}/cell.json, estimate: {{log: {Part(middle, log.TimeS.Length, scale)}}}}}");

            Assert.InRange(outcome["estimate.soc_rmse_pct"], 0, 1.5);
            Assert.InRange(outcome["estimate.within_2_deviations_pct"], 90, 100);
            Assert.Equal(scale * CarAh, outcome["estimate.capacity_ah"], 0.025 * scale * CarAh);
        }
    }

    private static double Ocv(double soc) => 310 + 50 * soc + 30 * soc * soc;

    /// <summary>Each day has two trips and a charge. Nothing is logged while the pack is parked between them.</summary>
    private string Simulated(
        string name,
        int rowS,
        double socStep,
        int days = 4,
        double capacityAh = CapacityAh,
        double ohmScale = 1,
        bool hidesCharges = false,
        double noiseV = 0.5)
    {
        const int ParkedS = 20_000;
        var random = new Random(1);
        List<string> lines = [Header];
        long timeS = 1_700_000_000;
        double soc = 0.9;
        for (int part = 0; part < 3 * days; part++, timeS += ParkedS)
        {
            bool charges = part % 3 == 2;
            double endSoc = charges ? 0.9 + 0.05 * random.NextDouble() : soc - 0.25 - 0.1 * random.NextDouble();
            double amps = 0, pairV = 0;
            for (int second = 0; charges ? soc < endSoc : soc > endSoc; second++, timeS++)
            {
                if (second % 45 == 0)
                {
                    amps = charges ? -40 : 70 * random.NextDouble() - 10;
                }

                if (second % rowS == 0 && !(hidesCharges && charges && part % 2 == 0))
                {
                    double volts = Ocv(soc) - ohmScale * R0 * amps - pairV + noiseV * (2 * random.NextDouble() - 1);
                    lines.Add($"{timeS},{volts:F1},{amps:F1},25,{Math.Round(soc / socStep) * socStep:F4}");
                }

                pairV += (ohmScale * R1 * amps - pairV) * (1 - Math.Exp(-1 / TauS));
                soc -= amps / (3600 * capacityAh);
            }
        }

        return _box.Write(name, string.Join('\n', lines));
    }
}
