using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using DuckDB.NET.Data;

namespace BatteryPlatform.Tests.Sweeps;

public sealed class SweepSyntaxTests : IDisposable
{
    /// <summary>Its charge takes 3600 × capacity × (0.9 − initial SOC) / current seconds.</summary>
    internal const string Charge = """
        cell: {capacity_ah: 2, ocv_v: [3, 4], r0_ohm: 0.01}
        initial_soc: 0.8
        charge: {target_soc: 0.9, current_a: 2}

        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task Cases_zips_log_ranges_and_repeats_multiply_and_are_exported_as_they_ran()
    {
        Outcome outcome = await _box.RunOkAsync(Charge + """
            seed: 5
            sweep:
              cases: {small: {cell.capacity_ah: 1}, as-is: {}}
              zip: {initial_soc: [0.7, 0.8], charge.current_a: {from: 0.1, to: 1, count: 2, log: true}}
              repeats: 2
            """);
        Csv rows = outcome.Results;

        Assert.Equal(["small", "as-is"], rows.Texts("case").Chunk(4).Select(four => four.Distinct().Single()));
        Assert.Equal([5, 6, 5, 6, 5, 6, 5, 6], rows["seed"]);
        Assert.Equal(
            [7200, 7200, 360, 360, 14400, 14400, 720, 720], rows["charge.duration_s"].Select(s => Math.Round(s, 3)));
        await AssertRunsAgainAsync(outcome);
    }

    [Theory]
    [InlineData("random", 0.02)]
    [InlineData("latin-hypercube", 0.002)]
    [InlineData("sobol", 0.002)]
    public async Task A_sample_has_the_moments_of_its_distributions(string method, double tolerance)
    {
        Outcome outcome = await _box.RunOkAsync(Charge + $$"""
            sweep:
              sample:
                method: {{method}}
                count: 2048
                keys:
                  cell.capacity_ah: {normal: [2, 0.1]}
                  charge.current_a: {log_uniform: [2, 8]}
                  initial_soc: {triangular: [0.8, 0.81, 0.88]}
                  ambient_c: {choice: [10, 30]}
            """);
        (double[] ah, double[] amps) = (outcome.Results["cell.capacity_ah"], outcome.Results["charge.current_a"]);

        Assert.Equal(2, ah.Average(), 2 * tolerance);
        Assert.Equal(0.1, Math.Sqrt(ah.Average(value => (value - 2) * (value - 2))), tolerance / 4);
        Assert.Equal(6 / Math.Log(4), amps.Average(), 4 * tolerance);
        Assert.Equal(0.83, outcome.Results["initial_soc"].Average(), tolerance / 10);
        Assert.Equal(20, outcome.Results["ambient_c"].Average(), 30 * tolerance);
        Assert.Equal(
            3600 * ah[99] * (0.9 - outcome.Results["initial_soc"][99]) / amps[99],
            outcome.Results["charge.duration_s"][99],
            1e-4);
        await AssertRunsAgainAsync(outcome);
    }

    [Fact]
    public void A_latin_hypercube_has_one_point_in_each_stratum() => Assert.All([1, 2, 7, 1000], count => Assert.Equal(
        Enumerable.Range(0, count),
        Enumerable.Range(0, count)
            .Select(index => (int)(count * new UnitSequence(SampleMethod.LatinHypercube, count, 3, 7).At(index)))
            .Order()));

    [Fact]
    public void Sobol_points_less_their_shift_are_those_of_scipy()
    {
        int[] point100 =
        [
            53, 33, 99, 93, 113, 95, 3, 61, 81, 89, 59, 87, 61, 109, 41, 63, 87, 95, 107, 43, 97, 51, 1, 63, 3, 1, 121,
                85,
            31, 93, 91, 53,
        ];

        Assert.Equal(point100, Enumerable.Range(0, 32)
            .Select(dimension => new UnitSequence(SampleMethod.Sobol, 128, dimension, 1))
            .Select(sequence => (int)(128 * sequence.At(100)) ^ (int)(128 * sequence.At(0))));
    }

    [Fact]
    public async Task Files_can_be_swept_and_their_series_kept_for_DuckDB()
    {
        _box.Write("a.csv", "time_s,current_a\n0,1\n10,1\n20,0\n");
        _box.Write("b.csv", "time_s,current_a\n0,2\n36,0\n");
        Outcome outcome = await _box.RunOkAsync(
            "cell: example-18650\nsimulate: {}\nkeep_series: [simulate]\nsweep: {simulate.load: [a.csv, b.csv]}");

        using var duck = new DuckDBConnection("Data Source=:memory:;autoinstall_known_extensions=false");
        duck.Open();
        double Ask(string sql)
        {
            using DuckDBCommand query = duck.CreateCommand();
            query.CommandText = sql.Replace("@", outcome.Folder);
            return Convert.ToDouble(query.ExecuteScalar());
        }

        Assert.All(["csv", "parquet"], kind => Assert.Equal(
            0.02,
            Ask($"""SELECT "simulate.discharged_ah" FROM '@/results.{kind}' WHERE "simulate.load" = 'b.csv'"""),
            1e-12));
        Assert.Equal(3, Ask("SELECT COUNT(*) FROM '@/simulate.parquet' WHERE point = 0"));
        Assert.Equal(1 - 0.02 / 2.9, Ask("SELECT MIN(soc) FROM '@/simulate.parquet' WHERE point = 1"), 1e-12);
    }

    [Fact]
    public async Task A_dry_run_counts_each_stages_work_and_does_none()
    {
        Outcome dry = await _box.RunOkAsync(Examples.SyntheticRoute + """
            drive: {}
            simulate: {}
            estimate: {}
            sweep:
              route.to: [[0.32, 0.10], [0.30, 0.10], [0.40, 0.35]]
              drive.traffic: [1, 2]
              estimate.voltage_noise_v: {from: 0.001, to: 0.1, count: 100000000}
            """, "--dry-run");

        Assert.Matches(@"600,000,000 points\n.*\n +route +6\n +drive +6\n +simulate +6\n +estimate +600,000,000",
            dry.Out);
        Assert.DoesNotContain("running", (await _box.CommandAsync("runs", "list")).Out);
    }

    [Theory]
    [InlineData("{seed: {from: 1, to: 100000, count: 100000}, ambient_c: {from: 0, to: 9, count: 100000}}",
        "the limit is")]
    [InlineData("{zip: {ambient_c: [1, 2], initial_soc: [0.5]}}", "Give each as many")]
    [InlineData("{ambient_c: {from: 0, to: 9, count: 3, log: true}}", "log range")]
    [InlineData("{sample: {count: 5, keys: {ambient_c: {normel: [1, 2]}}}}", "Did you mean normal")]
    [InlineData("{sample: {count: 5, keys: {initial_soc: {uniform: [20, 80]}}}}", "initial_soc")]
    [InlineData("{cases: {a: {ambiant_c: 1}}}", "ambient_c")]
    [InlineData("{repeats: 2, seed: [1, 2]}", "swept twice")]
    public async Task A_faulty_sweep_is_refused(string sweep, string reason) =>
        Assert.Contains(reason, string.Concat((await _box.RunAsync($"{Charge}sweep: {sweep}")).Refusal()));

    [Fact]
    public void Numbers_are_written_as_the_library_writes_them()
    {
        var random = new Random(1);
        byte[] text = new byte[ShortestNumber.MaxLength];
        for (int count = 0; count < 300_000; count++)
        {
            double number = (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-6, 18));
            number = (count % 3) switch
            {
                0 => Math.Round(number, random.Next(8)) + 0.0,
                1 => Math.BitIncrement(Math.ScaleB(random.Next(1, 99), random.Next(-20, 50))),
                _ => number,
            };
            Assert.Equal($"{number}",
                System.Text.Encoding.ASCII.GetString(text, 0, ShortestNumber.Write(number, text)));
        }
    }

    private async Task AssertRunsAgainAsync(Outcome first) => Assert.Equal(
        first.Results.WithoutTimings(),
        (await _box.ExportAsync("run", Path.Combine(first.Folder, "scenario.yaml"))).Ok().Results.WithoutTimings());
}
