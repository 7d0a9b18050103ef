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
/// 10,000 vehicles through the gateway, beside a bare server that parses the same lines and discards them.
/// </summary>
/// <remarks>Each request has one sample of each of its vehicles. The sender shares the machine's cores.</remarks>
internal static class TelemetryBenchmark
{
    public const string BareServer = "bare-server";
    private const int Vehicles = 10_000, Connections = 4, Rounds = 6;
    private static readonly TimeSpan Round = TimeSpan.FromSeconds(10);

    public static async Task RunAsync(Workshop workshop)
    {
        string path = Workshop.Data("cells/panasonic-18650pf/25degC_Cycle_4.mat");
        byte[][] readings = [.. Signals
            .Of(new() { Path = path }, UserFile.Read(path, stream => LogReader.Read(stream, new(), measured: true)),
            new(1, 1))
            .Counted(1, 3).BySecond().Samples.Select(s => Encoding.ASCII.GetBytes(
                $",\"voltage_v\":{96 * s.VoltageV:F2},\"current_a\":{40 * s.CurrentA:F2},"
                + $"\"temperature_c\":{s.Celsius:F1}}}\n"))];
        using Child server = Child.Program(
            "cli", new Dictionary<string, string?> { ["BATTERY_HOME"] = workshop.Path($"fleet-{Guid.NewGuid():N}") },
                "serve", "--urls", "http://127.0.0.1:0");
        using var bare = new Child(Environment.ProcessPath!, [BareServer]);
        using HttpClient ours = new() { BaseAddress = new(await server.UrlAsync()) },
            theirs = new() { BaseAddress = new(await bare.UrlAsync()) };
        await Parallel.ForAsync(0, Vehicles, new ParallelOptions { MaxDegreeOfParallelism = 32 },
            async (vehicle, cancel) =>
            (await ours.PutAsync(
                $"api/v1/vehicles/car-{vehicle}",
                new StringContent("""{"cell": "panasonic-18650pf", "series": 96, "parallel": 40}"""),
                cancel)).EnsureSuccessStatusCode());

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
    private static async Task<double> SendAsync(HttpClient http, byte[][] readings, int[] seconds, TimeSpan duration)
    {
        const int Each = Vehicles / Connections;
        (Stopwatch watch, int before) = (Stopwatch.StartNew(), seconds.Sum());
        await Task.WhenAll(Enumerable.Range(0, Connections).Select(connection => Task.Run(async () =>
        {
            byte[][] names = [.. Enumerable.Range(connection * Each, Each)
                .Select(vehicle => Encoding.ASCII.GetBytes($"{{\"vehicle\":\"car-{vehicle}\",\"time\":"))];
            for (var body = new ArrayBufferWriter<byte>(); watch.Elapsed < duration; body.ResetWrittenCount())
            {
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
