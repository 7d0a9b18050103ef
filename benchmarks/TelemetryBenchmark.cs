using System.Buffers;
using System.Diagnostics;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json;
using BatteryPlatform.Cli.Commands;
using BatteryPlatform.Formats.Logs;
using BatteryPlatform.SocEstimator;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Hosting;

namespace BatteryPlatform.Benchmarks;

/// <summary>
/// 10,000 different vehicles through the gateway, beside a bare server that parses the same lines and discards them.
/// </summary>
/// <remarks>Each request has one sample of each of its vehicles. The sender shares the machine's cores.</remarks>
internal static class TelemetryBenchmark
{
    public const string BareServer = "bare-server";
    private const int Vehicles = 10_000, Connections = 4, Rounds = 6;
    private static readonly TimeSpan Round = TimeSpan.FromSeconds(10);

    public static async Task RunAsync(Workshop workshop)
    {
        byte[][] readings = Readings();
        using Child server = Child.Program(
            "cli", new Dictionary<string, string?> { ["BATTERY_HOME"] = workshop.Path($"fleet-{Guid.NewGuid():N}") },
                "serve", "--urls", "http://127.0.0.1:0");
        using var bare = new Child(Environment.ProcessPath!, [BareServer]);
        using HttpClient ours = new() { BaseAddress = new(await server.UrlAsync()) },
            theirs = new() { BaseAddress = new(await bare.UrlAsync()) };
        await AddVehiclesAsync(ours);

        int[] seconds = new int[Connections];
        List<(double Rate, double Ratio)> rounds = [];
        for (int round = 0; round < Rounds; round++)
        {
            double rate = await SendAsync(ours, readings, seconds, Round);
            double bareRate = await SendAsync(theirs, readings, new int[Connections], Round / 3);
            rounds.Add((rate, rate / bareRate));
            Console.WriteLine($"{rate:N0} samples/s, {rate / bareRate:F3} of the bare server's {bareRate:N0}; "
                + $"{server.MemoryMb:F0} MB");
        }

        VehicleStatus last = (
            await ours.GetFromJsonAsync<VehicleStatus>("api/v1/vehicles/car-0", ContractJson.Options))!;
        Console.WriteLine($"median {Workshop.Median(rounds.Select(round => round.Rate)):N0} samples/s, "
            + $"{Workshop.Median(rounds.Select(round => round.Ratio)):F2} of bare; a vehicle has {last.Samples} of "
            + $"{seconds[0]} samples");
    }

    /// <summary>The same samples to one copy of soc-estimator and to two, on PostgreSQL behind a gateway.</summary>
    public static async Task RunCopiesAsync(Workshop workshop)
    {
        await using BenchmarkCluster cluster = await BenchmarkCluster.StartAsync();
        (double CpuS, double MemoryMb) one = (await CostsAsync(await cluster.NewAsync(workshop), copies: 1))[0];
        Console.WriteLine($"one copy: {one.CpuS:F1} s of CPU, {one.MemoryMb:F0} MB for its vehicles");
        foreach ((double cpuS, double memoryMb) in await CostsAsync(await cluster.NewAsync(workshop), copies: 2))
        {
            Console.WriteLine(
                $"each of two: {cpuS / one.CpuS:F2} of the CPU, {memoryMb / one.MemoryMb:F2} of the memory");
        }
    }

    public static async Task ServeBareAsync()
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        await using WebApplication app = builder.Build();
        app.Run(async http =>
        {
            using IMemoryOwner<byte> body = MemoryPool<byte>.Shared.Rent((int)http.Request.ContentLength!);
            Memory<byte> lines = body.Memory[..(int)http.Request.ContentLength];
            await http.Request.Body.ReadExactlyAsync(lines);
            await http.Response.WriteAsync($"{Parse(lines.Span)}");
        });
        await app.StartAsync();
        Console.WriteLine($"{BareServer} listening on {app.Urls.First()}");
        await app.WaitForShutdownAsync();
    }

    private static byte[][] Readings()
    {
        string path = Workshop.Data("cells/panasonic-18650pf/25degC_Cycle_4.mat");
        BatteryLog log = UserFile.Read(path, stream => LogReader.Read(stream, new(), measured: true));
        return [.. Signals.Of(new() { Path = path }, log, new(1, 1)).Counted(1, 3).BySecond().Samples.Select(sample =>
            Encoding.ASCII.GetBytes($",\"voltage_v\":{96 * sample.VoltageV:F2},\"current_a\":{40 * sample.CurrentA:F2},"
                + $"\"temperature_c\":{sample.Celsius:F1}}}\n"))];
    }

    /// <summary>No two have the same health or settings.</summary>
    private static Task AddVehiclesAsync(HttpClient http) =>
        Parallel.ForAsync(0, Vehicles, new ParallelOptions { MaxDegreeOfParallelism = 64 }, async (vehicle, cancel) =>
        {
            double share = (double)vehicle / Vehicles;
            var settings = new StringContent($$"""
                {"cell": "panasonic-18650pf", "series": 96, "parallel": {{40 + share}}, "health": {{1 - 0.1 * share}},
                 "voltage_noise_v": {{0.005 + 0.002 * share}}, "max_temperature_c": {{55 + share}}}
                """);
            (await http.PutAsync($"api/v1/vehicles/car-{vehicle}", settings, cancel)).EnsureSuccessStatusCode();
        });

    /// <returns>Each copy's processor time for 600 samples of each vehicle, and the growth of its memory.</returns>
    private static async Task<(double CpuS, double MemoryMb)[]> CostsAsync(
        Dictionary<string, string?> settings, int copies)
    {
        const int WarmingSeconds = 300, MeasuredSeconds = 600;
        settings["ConnectionStrings__RabbitMq"] = null;
        Child Serve(string service) => Child.Program("cli", settings, "serve", service, "--urls", "http://127.0.0.1:0");
        List<Child> children = [.. Enumerable.Range(0, copies).Select(_ => Serve("soc-estimator"))];
        try
        {
            Child[] estimators = [.. children];
            settings["BATTERY_ESTIMATOR_URLS"] =
                string.Join(',', await Task.WhenAll(children.Select(c => c.UrlAsync())));
            children.Add(Serve("gateway"));
            using var http = new HttpClient { BaseAddress = new(await children[^1].UrlAsync()) };
            await Task.Delay(5000);
            double[] emptyMb = [.. estimators.Select(copy => copy.MemoryMb)];
            await AddVehiclesAsync(http);

            int[] seconds = new int[Connections];
            await SendAsync(http, Readings(), seconds, TimeSpan.MaxValue, WarmingSeconds);
            TimeSpan[] before = [.. estimators.Select(copy => copy.ProcessorTime)];
            double rate =
                await SendAsync(http, Readings(), seconds, TimeSpan.MaxValue, WarmingSeconds + MeasuredSeconds);
            Console.WriteLine($"{copies} on PostgreSQL: {rate:N0} samples/s");
            return [.. estimators.Select((copy, index) =>
                ((copy.ProcessorTime - before[index]).TotalSeconds, copy.MemoryMb - emptyMb[index]))];
        }
        finally
        {
            children.ForEach(child => child.Dispose());
        }
    }

    private static double Parse(ReadOnlySpan<byte> lines)
    {
        double sum = 0;
        for (var json = new Utf8JsonReader(lines, new JsonReaderOptions { AllowMultipleValues = true }); json.Read();)
        {
            sum += json.TokenType == JsonTokenType.Number ? json.GetDouble() : 0;
        }

        return sum;
    }

    /// <returns>Samples a second.</returns>
    private static async Task<double> SendAsync(
        HttpClient http, byte[][] readings, int[] seconds, TimeSpan duration, int untilSecond = int.MaxValue)
    {
        const int Each = Vehicles / Connections;
        (Stopwatch watch, int before) = (Stopwatch.StartNew(), seconds.Sum());
        await Task.WhenAll(Enumerable.Range(0, Connections).Select(connection => Task.Run(async () =>
        {
            byte[][] names = [.. Enumerable.Range(connection * Each, Each)
                .Select(vehicle => Encoding.ASCII.GetBytes($"{{\"vehicle\":\"car-{vehicle}\",\"time\":"))];
            var body = new ArrayBufferWriter<byte>();
            while (watch.Elapsed < duration && seconds[connection] < untilSecond)
            {
                body.ResetWrittenCount();
                int second = seconds[connection]++;
                byte[] time = Encoding.ASCII.GetBytes($"{1_700_000_000 + second}");
                for (int vehicle = 0; vehicle < Each; vehicle++)
                {
                    body.Write(names[vehicle]);
                    body.Write(time);
                    body.Write(readings[(second + 3 * vehicle) % readings.Length]);
                }

                (await http.PostAsync("api/v1/telemetry", new ReadOnlyMemoryContent(body.WrittenMemory)))
                    .EnsureSuccessStatusCode();
            }
        })));
        return Each * (seconds.Sum() - before) / watch.Elapsed.TotalSeconds;
    }
}
