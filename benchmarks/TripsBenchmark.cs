namespace BatteryPlatform.Benchmarks;

/// <summary>Sweeps of whole trips across Andorra, beside release 0.1.0, and on a cluster.</summary>
internal static class TripsBenchmark
{
    private const int Rounds = 3;

    public static async Task RunAsync(Workshop workshop)
    {
        Baseline baseline = await Baseline.BuildAsync(workshop);
        foreach (string strategy in (string[])["cc-cv", "mpc"])
        {
            (Measured ours, Measured old) = await workshop.BesideAsync(baseline, Sweep(workshop, strategy), Rounds);
            Console.WriteLine($"{strategy}: {1000 / ours.Seconds:F0} trips a second, "
                + $"{old.Seconds / ours.Seconds:F1} times 0.1.0\n  now:   {ours}\n  0.1.0: {old}");
        }

        Console.WriteLine($"10,000 trips: {await workshop.TimeBatteryAsync(Sweep(workshop, "cc-cv", repeats: 100))}");

        await using BenchmarkCluster cluster = await BenchmarkCluster.StartAsync();
        await cluster.CompareWithEmbeddedAsync(workshop, Sweep(workshop, "cc-cv"), Rounds);
    }

    private static string[] Sweep(Workshop workshop, string strategy, int repeats = 10)
    {
        File.WriteAllText(workshop.Path("trips.yaml"), $$"""
            vehicle: compact-40kwh
            route:
              map: {{Workshop.Data("maps/andorra-2025.osm.pbf")}}
              elevation: [{{Workshop.Data("maps/N42E001.hgt.zip")}}]
              from: [42.4637, 1.4913]
              to: [42.5425, 1.7337]
            drive: {traffic: 1.2}
            charge: {strategy: {{strategy}}}
            simulate: {}
            estimate: {}
            sweep:
              ambient_c: {from: 5, to: 35, count: 10}
              initial_soc: {from: 0.2, to: 0.35, count: 10}
              repeats: {{repeats}}
            """);
        return ["run", workshop.Path("trips.yaml")];
    }
}
