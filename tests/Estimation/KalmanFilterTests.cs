using BatteryPlatform.Physics.Cells;
using BatteryPlatform.SocEstimator.Filters;

namespace BatteryPlatform.Tests.Estimation;

public class KalmanFilterTests
{
    [Fact]
    public void On_a_linear_cell_it_is_the_weighted_mean_of_guess_and_readings()
    {
        var cell = new CellModel(new Cell { CapacityAh = 1, OcvV = new() { Values = [3, 4] } });
        using var filter =
            new ExtendedKalmanFilter(cell, new CellStart(0.4, 25, 25, 1), new FilterNoise(0.012, 0, 0.01));
        double[] volts = [3.52, 3.49, 3.50, 3.47];

        foreach (double reading in volts)
        {
            filter.Correct(0, reading, 25);
            filter.Predict(0, 25, 1);
        }

        // The sensor's 12 mV and the filter's own 5 mV for the model make 13 mV.
        (double guess, double each) = (1 / (0.01 * 0.01), 1 / (0.013 * 0.013));
        Assert.Equal((guess * 0.4 + each * volts.Sum(v => v - 3)) / (guess + 4 * each), filter.Soc, 1e-8);
        Assert.Equal(1 / Math.Sqrt(guess + 4 * each), filter.SocDeviation, 1e-8);
    }

    [Fact]
    public async Task On_a_trip_it_recovers_from_a_wrong_guess_and_beats_counting_an_offset_current()
    {
        using var box = new Sandbox();

        Outcome outcome = await box.RunOkAsync(Examples.SyntheticRoute + """
            cell: example-18650
            initial_soc: 0.9
            drive: {}
            simulate: {}
            estimate: {initial_soc_guess: 0.2, current_offset_a: 0.1}
            sweep: {seed: [1, 2]}
            """);

        // Counting 0.1 A too much into about 3 Ah drifts linearly, so its RMSE is the final error over √3.
        double countingPct = 100 * 0.1 * outcome.Results["simulate.duration_s"][0] / 3600 / 3 / Math.Sqrt(3);
        double[] rmse = outcome.Results["estimate.soc_rmse_pct"];
        Assert.All(rmse, error => Assert.InRange(error, 0.01, countingPct * 0.7));
        Assert.NotEqual(rmse[0], rmse[1]);
    }
}
