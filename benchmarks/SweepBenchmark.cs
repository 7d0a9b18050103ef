namespace BatteryPlatform.Benchmarks;

/// <summary>The whole battery run process on large sweeps of one load.</summary>
internal static class SweepBenchmark
{
    private const int Rounds = 3;
    private const string Illustrative = "example-18650";

    /// <summary>A million points, beside two copies of the C program.</summary>
    public static async Task RunAsync(Workshop workshop)
    {
        CellPeer peer = await CellPeer.BuildAsync(workshop);
        Measured whole = await BesideCAsync("all files");
        await BesideCAsync("results.parquet alone", "--files", "results.parquet");
        Measured tenth = await workshop.TimeBatteryAsync(Sweep(workshop, Illustrative, 100));
        Console.WriteLine($"peak memory: {tenth.PeakMb:F0} MB at 100,000 points, {whole.PeakMb:F0} MB at 1,000,000");

        await using BenchmarkCluster cluster = await BenchmarkCluster.StartAsync();
        await cluster.CompareWithEmbeddedAsync(workshop, Sweep(workshop, Illustrative, 1000), Rounds);

        async Task<Measured> BesideCAsync(string name, params string[] flags)
        {
            List<(Measured Ours, double OfC)> runs = [];
            for (int round = 0; round < Rounds; round++)
            {
                Measured ours = await workshop.TimeBatteryAsync([.. Sweep(workshop, Illustrative, 1000), .. flags]);
                var copies = await Task.WhenAll(peer.RunAsync(200_000), peer.RunAsync(200_000));
                runs.Add((ours, 1e6 * CellPeer.Seconds / ours.Seconds / copies.Sum(copy => copy.StepsPerS)));
            }

            (Measured median, double ofC) = runs.OrderBy(run => run.OfC).ElementAt(Rounds / 2);
            Console.WriteLine($"{name}: {median.Seconds:F1} s, {ofC:F2} of two copies of C");
            return median;
        }
    }

    /// <summary>Half a million points of the fitted cell of release 0.1.0, beside that release.</summary>
    public static async Task RunFittedAsync(Workshop workshop)
    {
        Baseline baseline = await Baseline.BuildAsync(workshop);
        string cell = baseline.Path("shared/Formats/Scenarios/BuiltIns/cells/panasonic-18650pf.json");

        (Measured ours, Measured old) = await workshop.BesideAsync(baseline, Sweep(workshop, cell, 500), Rounds);

        string[] voltages = ["simulate.final_voltage_v", "simulate.min_voltage_v", "simulate.max_voltage_v"];
        double worstV = Row.Read(workshop.Path("now/results.csv")).Zip(Row.Read(workshop.Path("old/results.csv")))
            .Max(rows => voltages.Max(column => Math.Abs(rows.First[column] - rows.Second[column])));
        Console.WriteLine($"{ours.Seconds:F1} s, {old.Seconds / ours.Seconds:F1} times 0.1.0 ({old.Seconds:F1} s); "
            + $"voltages differ by at most {1000 * worstV:F3} mV");
    }

    private static string[] Sweep(Workshop workshop, string cell, int temperatures)
    {
        File.WriteAllLines(
            workshop.Path("load.csv"),
            CellPeer.Watts.Append(0).Select((watts, second) => $"{second},{watts}").Prepend("time_s,power_w"));
        File.WriteAllText(workshop.Path("sweep.yaml"), $$"""
            cell: {{cell}}
            simulate: {load: load.csv}
            sweep:
              ambient_c: {from: 0, to: 40, count: {{temperatures}}}
              initial_soc: {from: 0.6, to: 0.95, count: 1000}
            """);
        return ["run", workshop.Path("sweep.yaml")];
    }
}
