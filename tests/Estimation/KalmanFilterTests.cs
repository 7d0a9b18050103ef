using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;
using BatteryPlatform.SocEstimator;
using BatteryPlatform.SocEstimator.Filters;

namespace BatteryPlatform.Tests.Estimation;

public sealed class KalmanFilterTests : IDisposable
{
    private static readonly Cell Straight = new() { CapacityAh = 1, OcvV = new() { Values = [3, 4] } };
    private static readonly EstimatorSettings Exact = new() { ModelError = 0, CurrentNoiseA = 0, TrackBias = false };

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData(EstimateMethod.Ekf)]
    [InlineData(EstimateMethod.Ukf)]
    public void On_a_linear_cell_it_is_the_weighted_mean_of_guess_and_readings(EstimateMethod method)
    {
        double[] volts = [3.42, 3.39, 3.40, 3.41];
        Estimate end = Run(
            Exact with { Method = method, VoltageNoiseV = 0.013, GuessDeviation = 0.01 }, 0.4,
                volts.Select((v, s) => new Sample(1000 * s, v, 0, 25)));

        (double guess, double each) = (1 / (0.01 * 0.01), 1 / (0.013 * 0.013));
        Assert.Equal((guess * 0.4 + each * volts.Sum(v => v - 3)) / (guess + 4 * each), end.Soc, 1e-8);
        Assert.Equal(1 / Math.Sqrt(guess + 4 * each), end.Deviation, 1e-8);
    }

    [Fact]
    public void Sigma_points_give_the_moments_of_a_square()
    {
        var line = new SigmaPoints<Scalar>(new CellModel(Straight), 1);
        using CellLanes<Scalar> lanes = line.Cell;
        var belief = new Gaussian<Scalar>(new Scalar[Gaussian<Scalar>.SizeOf(1)], 1);
        belief.Reset(0, 0.5, 0.1);
        line.Spread(belief);
        var slope = new Scalar[1];

        // For a normal x, x² has the mean μ² + σ² and the covariance 2μσ² with x.
        Assert.Equal(0.26, line.Fit([.. lanes[0].ToArray().Select(x => x * x)], slope).Mean.Value, 1e-9);
        Assert.Equal(1, slope[0].Value, 1e-9);
    }

    [Fact]
    public void Counting_integrates_the_current_and_its_doubt_grows_with_the_bias()
    {
        Estimate end = Run(
            Exact with { Method = EstimateMethod.Coulomb, TrackBias = true, GuessDeviation = 1e-6 },
            0.9,
            Enumerable.Range(0, 3601).Select(second => new Sample(1000 * second, 3, 0.5, 25)));

        Assert.Equal(0.4, end.Soc, 1e-9);
        Assert.Equal(Doubts.BiasC, end.Deviation, 1e-4);
    }

    [Fact]
    public void A_gap_widens_the_doubt_and_holds_no_current()
    {
        Sample[] before =
            [.. Enumerable.Range(0, 100).Select(second => new Sample(1000 * second, 3.6 - second / 3600.0, 1, 25))];
        Estimate sure = Run(Exact, null, before),
            unsure = Run(Exact, null, [.. before, new(999_000, double.NaN, 0, 25)]);
        Estimate found = Run(Exact, null, [.. before, new(999_000, 3.8, 0, 25)]);

        Assert.Equal(sure.Soc, unsure.Soc);
        Assert.Equal(double.Hypot(sure.Deviation, 0.5 * 900 / 3600), unsure.Deviation, 1e-9);
        Assert.Equal(0.8, found.Soc, 1e-3);
    }

    [Fact]
    public async Task It_finds_a_sensors_bias_and_a_worn_cells_capacity()
    {
        Outcome worn = await _box.RunOkAsync("""
            cell: {base: example-18650, capacity_ah: 2.5}
            simulate:
              protocol:
                - repeat: 3
                  steps: [Discharge at 2 A until 15% SOC, Rest for 10 minutes, Charge at 1.5 A until 90% SOC]
            """);
        Outcome outcome = await _box.RunOkAsync($$"""
            cell: {base: example-18650, capacity_ah: 2.9}
            estimate: {log: {{worn.Folder}}/simulate.csv, track_capacity: true, current_offset_a: 0.04}
            """);

        Assert.Equal(2.5, outcome["estimate.capacity_ah"], 0.04);
        Assert.Equal(0.04, outcome["estimate.current_bias_a"], 0.01);
        Assert.Equal("the log's soc", outcome.Text("estimate.reference"));
    }

    /// <summary>The built-in cell has seen these runs. The benchmark estimate leaves them out.</summary>
    [Theory]
    [InlineData("25degC_Cycle_2", 0.7)]
    [InlineData("0degC_Cycle_4", 1.5)]
    public async Task On_a_measured_cycle_both_trials_stay_within_their_bounds_and_their_deviations(
        string run, double mostPct)
    {
        string scenario =
            $"cell: panasonic-18650pf\nestimate: {{log: {Repository.Data($"cells/panasonic-18650pf/{run}.mat")}}}";
        Outcome full = await _box.RunOkAsync(scenario, "--set", "estimate.initial_soc_guess=0.8", "--set",
            "estimate.current_offset_a=0.05");
        Csv series = full.Table("estimate");
        double fromS = series["time_s"][Array.FindIndex(series["reference_soc"], soc => soc <= 0.6)];
        Outcome loaded = await _box.RunOkAsync(scenario, "--set", "estimate.initial_soc_guess=0.4", "--set",
            $"estimate.start_s={fromS}");

        Assert.All([full, loaded], outcome =>
        {
            Assert.InRange(outcome["estimate.soc_rmse_pct"], 0, mostPct);
            Assert.InRange(outcome["estimate.within_2_deviations_pct"], 90, 100);
            Assert.InRange(outcome["estimate.final_soc_deviation"], 0.002, 0.02);
            Assert.Equal("", outcome.Text("estimate.warning"));
        });
    }

    [Fact]
    public async Task A_log_of_unknown_start_gets_no_error_and_a_packs_log_for_one_cell_gets_a_warning()
    {
        _box.Write("log.csv", "time_s,current_a,voltage_v\n"
            + string.Concat(Enumerable.Range(0, 400).Select(s => $"{s},{s % 2},{2 * (3.7 - 0.03 * (s % 2))}\n")));
        Outcome pack = await _box.RunOkAsync("cell: example-18650\npack: {series: 2}\nestimate: {log: log.csv}");
        Outcome cell = await _box.RunOkAsync("cell: example-18650\nestimate: {log: log.csv}");

        Assert.Equal(double.NaN, pack["estimate.soc_rmse_pct"]);
        Assert.DoesNotContain("does not fit", pack.Text("estimate.warning"));
        Assert.Contains("does not fit", cell.Text("estimate.warning"));
    }

    private static Estimate Run(EstimatorSettings settings, double? guess, IEnumerable<Sample> samples)
    {
        using var estimator = new Estimator(new(settings, Straight, null, 1));
        double[] state = estimator.NewState(guess, 25);
        samples.ToList().ForEach(sample => estimator.Step(state, sample));
        return Estimator.Head(state);
    }
}
