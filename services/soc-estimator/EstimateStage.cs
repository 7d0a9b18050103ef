using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.SocEstimator.Filters;
using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.SocEstimator;

/// <summary>
/// The estimate stage: reads the simulated battery's mean cell through noisy sensors, and filters that.
/// </summary>
internal sealed class EstimateStage() : PointSolver("estimate", "soc_rmse_pct", "soc_max_error_pct", "final_soc")
{
    /// <summary>The filter starts as unsure as if the state of charge could be anything.</summary>
    private const double InitialDeviation = 0.3;

    protected override void Solve(StagePoint point, CancellationToken cancel)
    {
        EstimateSettings settings = point.Scenario.Estimate!;
        var battery = Battery.Of(point.Scenario);
        Table truth = point.Upstream("simulate")!.Series;
        (double[] time, double[] current, double[] voltage) = (truth[TimeS], truth[CurrentA], truth[VoltageV]);
        (double[] celsius, double[] trueSoc) = (truth[TemperatureC], truth[Soc]);
        (double[] soc, double[] deviation) = (new double[truth.Rows], new double[truth.Rows]);
        var random = new SeededRandom(point.Scenario.Seed, "sensors");
        using var filter = new ExtendedKalmanFilter(
            battery.Cell,
            battery.Start with { Soc = Math.Min(settings.InitialSocGuess ?? 0.5, 0.9999) },
            new FilterNoise(settings.VoltageNoiseV, settings.CurrentNoiseA, InitialDeviation));
        for (int row = 0; row < truth.Rows; row++)
        {
            cancel.ThrowIfCancellationRequested();
            double amps = current[row] / battery.Parallel + settings.CurrentOffsetA
                + settings.CurrentNoiseA * random.Normal();
            double volts = voltage[row] / battery.Series + settings.VoltageNoiseV * random.Normal();
            double temperature = celsius[row] + settings.TemperatureNoiseC * random.Normal();
            filter.Correct(amps, volts, temperature);
            (soc[row], deviation[row]) = (filter.Soc, filter.SocDeviation);
            filter.Predict(amps, temperature, time[Math.Min(row + 1, truth.Rows - 1)] - time[row]);
        }

        double[] errors = [.. soc.Zip(trueSoc, (estimated, actual) => 100 * (estimated - actual))];
        point.Set("soc_rmse_pct", Math.Sqrt(errors.Average(error => error * error)));
        point.Set("soc_max_error_pct", errors.Max(Math.Abs));
        point.Set("final_soc", soc[^1]);
        point.Outputs = new()
        {
            [Series] = new Table((TimeS, time), (Soc, soc), ("soc_deviation", deviation), ("error_pct", errors)),
        };
    }
}
