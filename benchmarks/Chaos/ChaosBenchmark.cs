using System.Diagnostics;

namespace BatteryPlatform.Benchmarks.Chaos;

/// <summary>Sweeps of trips and streams of telemetry on a cluster whose every part keeps failing.</summary>
/// <remarks>It needs root, and runs in namespaces of its own, from which no other network can be reached.</remarks>
internal static class ChaosBenchmark
{
    public const string Inside = "chaos-inside";

    private static readonly TimeSpan LongestStall = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan LongestRecovery = TimeSpan.FromMinutes(3);

    public static async Task RunAsync(Workshop workshop)
    {
        if (!Environment.IsPrivilegedProcess)
        {
            throw new System.ComponentModel.Win32Exception("The soak needs root, to make network namespaces");
        }

        using var inside = Process.Start("unshare", ["--net", "--mount", "--ipc", Environment.ProcessPath!, Inside]);
        await inside.WaitForExitAsync();
        if (inside.ExitCode != 0)
        {
            Console.Error.WriteLine("The soak has failed. Set BATTERY_BENCHMARK_FOLDER to keep its logs.");
            Environment.ExitCode = 1;
        }
    }

    /// <returns>Whether all went right.</returns>
    public static async Task<bool> RunInsideAsync(Workshop workshop)
    {
        int seed = int.Parse(Environment.GetEnvironmentVariable("BATTERY_CHAOS_SEED") ?? "1");
        int faults = int.Parse(Environment.GetEnvironmentVariable("BATTERY_CHAOS_FAULTS") ?? "200");
        string folder = Directory.CreateDirectory(workshop.Path($"chaos-{DateTime.Now:HHmmss}")).FullName;
        await Child.RunAsync("chmod", "a+x", workshop.Path(""));
        using var cluster = new ChaosCluster(folder);
        try
        {
            await cluster.StartAsync();
            return await SoakAsync(cluster, workshop, new Saboteur(cluster.Nodes, seed), faults);
        }
        finally
        {
            Array.ForEach(cluster.Nodes, node => File.WriteAllText($"{folder}/{node.Name}.log", node.Log));
        }
    }

    public static void Report(string news) => Console.WriteLine($"{DateTime.Now:HH:mm:ss} {news}");

    private static async Task<bool> SoakAsync(ChaosCluster cluster, Workshop workshop, Saboteur saboteur, int faults)
    {
        using var client = new StubbornClient($"http://{cluster.Gateway.Endpoint}");
        using var enough = new CancellationTokenSource();
        using var giveUp = new CancellationTokenSource();
        SweepLoad[] sweeps = [new("cc-cv", 1, client), new("mpc", 2, client)];
        SampleStream[] streams =
        [
            new("http", new HttpProducer(client), client),
            new("amqp", new AmqpProducer(cluster.AmqpUrl), client),
            new("mqtt", new MqttProducer(cluster.Mosquitto.Address), client),
        ];
        foreach (SweepLoad sweep in sweeps)
        {
            await sweep.RunCalmlyAsync(workshop);
        }

        await Task.WhenAll(streams.Select(stream => stream.AddVehiclesAsync(giveUp.Token)));

        // An MQTT broker keeps nothing for a subscriber that it has not yet met.
        await Wait.UntilAsync(async () => (await client.GetAsync<PlatformStatus>("status", giveUp.Token)).Services
            .SelectMany(copy => copy.Fleet?.Links ?? [])
            .Any(link => link is { Name: "mqtt battery/telemetry", State: LinkState.Up }));

        var watch = Stopwatch.StartNew();
        var working = Task.WhenAll([
            .. sweeps.Select(sweep => sweep.RunAsync(saboteur.Outages, enough.Token, giveUp.Token)),
            .. streams.Select(stream => stream.RunAsync(saboteur.Outages, enough.Token, giveUp.Token)),
        ]);
        await saboteur.RunAsync(faults);
        await enough.CancelAsync();
        giveUp.CancelAfter(LongestRecovery);
        await working.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        string kinds =
            string.Join(", ", saboteur.Done.OrderBy(kind => kind.Key).Select(kind => $"{kind.Value} {kind.Key}"));
        Console.WriteLine($"{faults} faults in {watch.Elapsed.TotalMinutes:F0} minutes: {kinds}");
        Console.WriteLine($"{saboteur.Crashes} programs ended by themselves. {working.Exception?.Message}");
        return await JudgeAsync(sweeps, streams) && working.IsCompletedSuccessfully && saboteur.Crashes == 0;
    }

    private static async Task<bool> JudgeAsync(SweepLoad[] sweeps, SampleStream[] streams)
    {
        Stall[] stalls = [.. sweeps.Select(sweep => sweep.Stall), .. streams.Select(stream => stream.Stall)];
        foreach (Stall stall in stalls)
        {
            Console.WriteLine($"{stall.Work} stood still for {stall.Longest.TotalSeconds:F0} s at most, and for "
                + $"{stall.LongestOwn.TotalSeconds:F0} s beyond the outages of servers and gateway");
        }

        int wrongTables = sweeps.Sum(sweep => sweep.Wrong);
        Console.WriteLine($"{sweeps.Sum(sweep => sweep.Runs)} tables, of which {wrongTables} differ from the calm one");
        bool isRight = wrongTables == 0 && stalls.All(stall => stall.LongestOwn <= LongestStall);
        using var giveUp = new CancellationTokenSource(LongestStall);
        foreach (SampleStream stream in streams)
        {
            (long samples, int vehicles) = await stream.CountWrongAsync(giveUp.Token);
            Console.WriteLine($"{stream.Stall.Work}: {stream.Acknowledged:N0} samples acknowledged, {samples} missing "
                + $"or doubled, {vehicles} vehicles with another SOC than the calm one");
            isRight &= samples == 0 && vehicles == 0;
        }

        return isRight;
    }
}
