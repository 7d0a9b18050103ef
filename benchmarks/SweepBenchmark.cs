namespace BatteryPlatform.Benchmarks;

/// <summary>The whole battery run process on a million points, beside two copies of the C program.</summary>
internal static class SweepBenchmark
{
    private const int Rounds = 3;

    public static async Task RunAsync(Workshop workshop)
    {
        CellPeer peer = await CellPeer.BuildAsync(workshop);
        await File.WriteAllLinesAsync(
            workshop.Path("load.csv"),
            CellPeer.Watts.Append(0).Select((watts, second) => $"{second},{watts}").Prepend("time_s,power_w"));

        List<(double Seconds, double PeakMb, double OfC)> runs = [];
        for (int round = 0; round < Rounds; round++)
        {
            (double seconds, double peakMb) = await workshop.TimeBatteryAsync(Sweep(workshop, 1000));
            double peers = (await Task.WhenAll(peer.RunAsync(200_000), peer.RunAsync(200_000))).Sum(c => c.StepsPerS);
            runs.Add((seconds, peakMb, 1e6 * CellPeer.Seconds / seconds / peers));
        }

        double embeddedS = Workshop.Median(runs.Select(run => run.Seconds));
        double largeMb = runs.Max(run => run.PeakMb);
        (_, double smallMb) = await workshop.TimeBatteryAsync(Sweep(workshop, 100));
        Console.WriteLine(
            $"embedded: {embeddedS:F1} s, {Workshop.Median(runs.Select(run => run.OfC)):F2} of two copies of C");
        Console.WriteLine($"peak memory: {smallMb:F0} MB at 100,000 points, {largeMb:F0} MB at 1,000,000");

        await using BenchmarkCluster cluster = await BenchmarkCluster.StartAsync();
        List<double> clusterS = [];
        for (int round = 0; round < Rounds; round++)
        {
            clusterS.Add((await workshop.TimeBatteryAsync(Sweep(workshop, 1000), await cluster.NewAsync(workshop)))
                .Seconds);
        }

        Console.WriteLine($"on RabbitMQ and PostgreSQL: {Workshop.Median(clusterS):F1} s, "
            + $"{embeddedS / Workshop.Median(clusterS):F2} of embedded");
    }

    private static string[] Sweep(Workshop workshop, int temperatures)
    {
        File.WriteAllText(workshop.Path("sweep.yaml"), $$"""
            cell: example-18650
            simulate: {load: load.csv}
            sweep:
              ambient_c: {from: 0, to: 40, count: {{temperatures}}}
              initial_soc: {from: 0.6, to: 0.95, count: 1000}
            """);
        return ["run", workshop.Path("sweep.yaml"), "--out", workshop.Path("sweep")];
    }
}
