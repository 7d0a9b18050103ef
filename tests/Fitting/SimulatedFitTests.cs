using System.Text.Json.Nodes;

namespace BatteryPlatform.Tests.Fitting;

/// <summary>Fits to logs that a plain loop has simulated from known parameters.</summary>
public sealed class SimulatedFitTests : IDisposable
{
    private const double CapacityAh = 2, R0 = 0.04, R1 = 0.02, TauS = 40;
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("tables")]
    [InlineData("polynomial")]
    public async Task A_fit_predicts_a_run_at_a_temperature_between_its_own(string form)
    {
        Outcome outcome = await _box.RunOkAsync($$"""
            fit:
              logs: [{{Log(1, 0)}}, {{Log(2, 15)}}, {{Log(3, 30)}}]
              validate: {{Log(4, 22)}}
              form: {{form}}
              rc_pairs: 1
            """);

        Assert.Equal(CapacityAh, outcome["fit.capacity_ah"], 0.005);
        Assert.InRange(outcome["fit.validation_rmse_mv"], 0, 2);
        Assert.Equal(["fitted", "fitted", "fitted", "left out"], outcome.Table("fit-files").Texts("use"));
        Assert.Contains("run4.csv", outcome.Out);
    }

    [Fact]
    public async Task The_fitted_cell_has_the_parameters_that_made_the_logs()
    {
        Outcome fit = (await _box.ExportAsync("fit", Log(1, 25), Log(2, 25), "--rc-pairs", "1")).Ok();
        Outcome pulse = await _box.RunOkAsync(
            $"{{cell: {fit.Folder}/cell.json, initial_soc: 0.6, simulate: {{protocol: Discharge at 2 A for 60 s}}}}");

        double[] volts = pulse.Table("simulate")["voltage_v"];
        Assert.Equal(Ocv(0.6) - 2 * R0, volts[0], 0.004);
        Assert.Equal(Ocv(0.6 - 120 / 7200.0) - 2 * R0 - 2 * R1 * (1 - Math.Exp(-60 / TauS)), volts[^1], 0.004);
    }

    [Fact]
    public async Task A_log_that_starts_part_way_gets_its_state_of_charge()
    {
        Outcome outcome = await _box.RunOkAsync($"fit: {{logs: [{Log(1, 25)}, {Log(2, 25, soc: 0.63)}], rc_pairs: 1}}");

        Assert.Equal(0.63, outcome.Table("fit-files")["initial_soc"][1], 0.005);
    }

    [Fact]
    public async Task A_laboratorys_soc_that_each_file_scales_to_itself_is_not_followed()
    {
        string WithOwnSoc(string log)
        {
            string[] lines = File.ReadAllLines(log);
            double[] amps = new Csv(log)["current_a"];
            double total = amps.Sum(), taken = 0;
            File.WriteAllLines(
                log, lines.Skip(1).Select((line, row) => $"{line},{1 - (taken += amps[row]) / total}")
                    .Prepend($"{lines[0]},soc"));
            return log;
        }

        Outcome outcome = await _box.RunOkAsync(
            $"fit: {{logs: [{WithOwnSoc(Log(1, 25))}, {WithOwnSoc(Log(2, 25, soc: 0.63))}], rc_pairs: 1}}");

        Assert.Equal(0.63, outcome.Table("fit-files")["initial_soc"][1], 0.005);
    }

    [Fact]
    public async Task Heat_parameters_come_from_the_probe()
    {
        Outcome outcome = await _box.RunOkAsync($"fit: {{logs: [{Log(1, 20, heats: true)}], rc_pairs: 1}}");

        JsonNode cell = JsonNode.Parse(outcome.File("cell.json"))!;
        Assert.Equal(40, (double)cell["heat_capacity_j_k"]!, 4.0);
        Assert.Equal(0.08, (double)cell["heat_transfer_w_k"]!, 0.008);
    }

    [Theory]
    [InlineData(25, "1 A", "")]
    [InlineData(-5, "1 A", "below 25 °C")]
    [InlineData(25, "9 A", "A on discharge")]
    public async Task A_later_stage_warns_when_it_leaves_the_fitted_range(int celsius, string current, string warning)
    {
        Outcome outcome = await _box.RunOkAsync($$"""
            ambient_c: {{celsius}}
            fit: {logs: [{{Log(1, 25)}}], rc_pairs: 1}
            simulate: {protocol: Discharge at {{current}} for 1 minute}
            """);

        Assert.Contains(warning, outcome.Text("simulate.warning"));
        Assert.Equal(warning == "", outcome.Text("simulate.warning") == "");
    }

    [Fact]
    public async Task A_pulse_that_starts_just_after_a_sparse_rest_is_not_held_through_that_rest()
    {
        // Each set is a rest logged once a minute, and 36 s at 10 A logged twice a second: 0.1 Ah.
        IEnumerable<string> rows =
            from set in Enumerable.Range(0, 10)
            from row in Enumerable.Range(-10, 82)
            let seconds = row < 0 ? 60 * (row + 1) : 0.5 * (row + 1)
            let volts = 4.1 - 0.08 * set - (row < 0 ? 0 : 0.2 + seconds / 450)
            select $"{637.13 * set + 600 + seconds},{(row < 0 ? 0 : 10)},{volts}";
        _box.Write("sets.csv", "time_s,current_a,voltage_v\n" + string.Join('\n', rows));

        Assert.Equal(1, (await _box.RunOkAsync("fit: {logs: sets.csv}"))["fit.capacity_ah"], 0.03);
    }

    [Fact]
    public async Task A_log_of_a_resting_cell_fails_with_the_reason()
    {
        _box.Write(
            "rest.csv",
            "time_s,current_a,voltage_v\n" + string.Concat(Enumerable.Range(0, 50).Select(s => $"{s},0,3.7\n")));

        Assert.Contains("No charge flows", (await _box.RunAsync("fit: {logs: rest.csv}")).Text("error"));
    }

    [Fact]
    public async Task Ageing_that_is_linear_in_cycles_predicts_each_cell_from_the_others()
    {
        string Table(int cell) =>
            _box.Write($"cell{cell}.csv", "cycle,capacity_ah\n" + string.Concat(Enumerable.Range(0, 40)
            .Select(row => $"{10 * row},{(2 + 0.1 * cell) * Math.Pow(1 - 10 * 4e-4, row)}\n")));

        Outcome outcome = await _box.RunOkAsync($$"""
            cell: example-18650
            fit: {logs: [{{Table(1)}}, {{Table(2)}}]}
            simulate:
              max_step_s: 600
              protocol: [{repeat: 200, steps: [Discharge at 1C for 30 min, Charge at 1C until full]}]
              at_voltage_limit: report
            """);

        Assert.InRange(outcome["fit.ageing_left_out_rmse_pct"], 0, 0.01);
        Assert.Equal(1 - 100 * 4e-4, outcome["simulate.final_health"], 2e-4);
    }

    private static double Ocv(double soc) => 3.2 + 0.7 * soc + 0.25 * soc * soc;

    /// <summary>Random pulses down to empty.</summary>
    private string Log(int seed, double celsius, double soc = 1, bool heats = false)
    {
        var random = new Random(seed);
        List<string> lines = ["time_s,current_a,voltage_v,temperature_c"];
        (double amps, double pairV, double cellC) = (0, 0, celsius);
        for (int second = 0; soc > 0; second++)
        {
            amps = second > 0 && second % 20 == 0 ? Math.Round(5 * random.NextDouble() - (soc < 0.9 ? 1 : 0), 2) : amps;
            double scale = Math.Exp(0.025 * (25 - cellC));
            double volts = Ocv(soc) - R0 * scale * amps - pairV;
            lines.Add($"{second},{amps},{volts:F5},{cellC:F3}");
            cellC += heats ? (amps * (Ocv(soc) - volts) - 0.08 * (cellC - celsius)) / 40 : 0;
            pairV += (R1 * scale * amps - pairV) * (1 - Math.Exp(-1 / TauS));
            soc -= amps / (3600 * CapacityAh);
        }

        return _box.Write($"run{seed}.csv", string.Join('\n', lines));
    }
}
