using System.Text;
using BatteryPlatform.SocEstimator;

namespace BatteryPlatform.Tests.Estimation;

public sealed class EstimateLaneTests : IDisposable
{
    private const int Points = 11;
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    /// <summary>There are more points than lanes, and they differ in length, rate, noise and start.</summary>
    [Theory]
    [InlineData("method: ekf")]
    [InlineData("method: ukf, track_capacity: true")]
    public async Task Each_point_of_a_sweep_gets_the_bits_of_a_run_alone(string method)
    {
        string scenario = $"cell: panasonic-18650pf\nsimulate: {{load: load0.csv}}\nestimate: {{{method}}}\n";
        string[] cases = [.. Enumerable.Range(0, Points).Select(point =>
        {
            _box.Write($"load{point}.csv", Load(point));
            return $"simulate.load: load{point}.csv, initial_soc: {1 - 0.07 * point}, ambient_c: {3 * point}, "
                + $"seed: {point}, estimate.voltage_noise_v: {0.002 * (1 + point % 3)}, estimate.start_s: {point % 2}";
        })];
        Outcome together = await _box.RunOkAsync(
            scenario + "sweep:\n  cases:\n" + string.Concat(cases.Select((keys, n) => $"    case{n}: {{{keys}}}\n")));

        foreach ((int point, string keys) in cases.Index())
        {
            using var fresh = new Sandbox();
            fresh.Write("load0.csv", Load(point));
            Outcome alone = await fresh.RunOkAsync(
                scenario, [.. keys.Split(", ").Skip(1).SelectMany(key => new[] { "--set", key.Replace(": ", "=") })]);
            foreach (string column in new EstimateStage().NumberColumns)
            {
                Assert.Equal(alone.Text($"estimate.{column}"), together.Results.Texts($"estimate.{column}")[point]);
            }
        }
    }

    /// <summary>Rows of a second, among which are some quick ones, some slow ones and a gap.</summary>
    private static string Load(int seed)
    {
        var random = new Random(seed);
        var text = new StringBuilder("time_s,current_a\n");
        double timeS = 0;
        for (int row = 0; row < 150 + 40 * seed; row++)
        {
            text.Append($"{timeS:0.#},{(row == 100 ? 0 : 4 * random.NextDouble() - 1):0.###}\n");
            timeS += row == 100 ? 900 : random.Next(20) switch { 0 => 0.2, 1 => 3, _ => 1 };
        }

        return text.ToString();
    }
}
