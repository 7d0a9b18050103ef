using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.SocEstimator.Learning;

/// <summary>
/// The inputs of a learned estimator: voltage, current, temperature, and moving averages of the first two.
/// </summary>
/// <remarks>
/// An average is exponential, so its state is two sums and their weight. Early on it is the mean of what there is.
/// </remarks>
internal static class Inputs
{
    public static int Count(IReadOnlyList<double> averagesS) => 3 + 2 * averagesS.Count;

    public static int StateSize(IReadOnlyList<double> averagesS) => 3 * averagesS.Count;

    public static IEnumerable<string> Names(IReadOnlyList<double> averagesS) =>
    [
        VoltageV, CurrentA, TemperatureC,
        .. averagesS.SelectMany(seconds => new[] { $"{VoltageV}_{seconds}s", $"{CurrentA}_{seconds}s" }),
    ];

    /// <param name="averagesS">The time constants.</param>
    /// <param name="state">The averages.</param>
    /// <param name="sample">The readings.</param>
    /// <param name="seconds">The time since the last, or NaN to start afresh.</param>
    /// <param name="inputs">Gets the inputs.</param>
    public static void Step(
        double[] averagesS, Span<double> state, in Sample sample, double seconds, Span<double> inputs)
    {
        (inputs[0], inputs[1], inputs[2]) = (sample.VoltageV, sample.CurrentA, sample.Celsius);
        for (int average = 0; average < averagesS.Length; average++)
        {
            Span<double> sums = state.Slice(3 * average, 3);
            double gain = 1 - Math.Exp(-(seconds > 0 ? seconds : 1) / averagesS[average]);
            double kept = seconds > 0 ? 1 - gain : 0;
            sums[0] = kept * sums[0] + gain;
            inputs[3 + 2 * average] = (sums[1] = kept * sums[1] + gain * sample.VoltageV) / sums[0];
            inputs[4 + 2 * average] = (sums[2] = kept * sums[2] + gain * sample.CurrentA) / sums[0];
        }
    }
}
