using BatteryPlatform.Benchmarks;
using BatteryPlatform.Benchmarks.Chaos;

// Each benchmark runs its peer in the same run, and prints the ratio: absolute times drift on a shared machine.
var all = new OrderedDictionary<string, Func<Workshop, Task>>
{
    ["cell"] = CellBenchmark.RunAsync,
    ["fit"] = FitBenchmark.RunAsync,
    ["sweep"] = SweepBenchmark.RunAsync,
    ["fitted"] = SweepBenchmark.RunFittedAsync,
    ["trips"] = TripsBenchmark.RunAsync,
    ["coordinator"] = CoordinatorBenchmark.RunAsync,
    ["route"] = RouteBenchmark.RunAsync,
    ["country"] = CountryBenchmark.RunAsync,
    ["agreement"] = AgreementBenchmark.RunAsync,
    ["drive"] = DriveBenchmark.RunAsync,
    ["mpc"] = MpcBenchmark.RunAsync,
    ["estimate"] = EstimateBenchmark.RunAsync,
    ["train"] = TrainBenchmark.RunAsync,
    ["telemetry"] = TelemetryBenchmark.RunAsync,
    ["copies"] = TelemetryBenchmark.RunCopiesAsync,
    ["start"] = StartBenchmark.RunAsync,
    ["read"] = ReadBenchmark.RunAsync,
    ["chaos"] = ChaosBenchmark.RunAsync,
};
if (args is [TelemetryBenchmark.BareServer])
{
    await TelemetryBenchmark.ServeBareAsync();
    return 0;
}

using var workshop = new Workshop(Environment.GetEnvironmentVariable("BATTERY_BENCHMARK_FOLDER"));
if (args is [ChaosBenchmark.Inside])
{
    return await ChaosBenchmark.RunInsideAsync(workshop) ? 0 : 1;
}

if (args.Except(all.Keys).Any())
{
    Console.Error.WriteLine($"Name any of: {string.Join(", ", all.Keys)}. Default: all but chaos.");
    return 2;
}

foreach (string name in args.Length > 0 ? args : [.. all.Keys.Except(["chaos"])])
{
    Console.WriteLine($"== {name}");
    try
    {
        await all[name](workshop);
    }
    catch (System.ComponentModel.Win32Exception missing)
    {
        Console.Error.WriteLine($"{missing.Message}. docs/performance.md lists what the peers need.");
        Environment.ExitCode = 1;
    }
}

return Environment.ExitCode;
