using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace BatteryPlatform.Tests.Support;

/// <summary>A process that a test has started, and ends by its id.</summary>
internal sealed class Child : IDisposable
{
    private readonly Process _process;
    private readonly ConcurrentQueue<string> _lines = [];

    public Child(string program, IEnumerable<string> args, IReadOnlyDictionary<string, string?>? environment = null)
    {
        var start = new ProcessStartInfo(program, args)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = Path.GetTempPath(),
        };
        foreach (string inherited in start.Environment.Keys.Where(IsProductSetting).ToList())
        {
            start.Environment.Remove(inherited);
        }

        foreach ((string name, string? value) in environment ?? new Dictionary<string, string?>())
        {
            start.Environment[name] = value;
        }

        _process = Process.Start(start)!;
        _process.OutputDataReceived += (_, line) => _lines.Enqueue(line.Data ?? "");
        _process.ErrorDataReceived += (_, line) => _lines.Enqueue(line.Data ?? "");
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public string Output => string.Join('\n', _lines);

    public double MemoryMb => Process.GetProcessById(_process.Id).WorkingSet64 / 1e6;

    public TimeSpan ProcessorTime => Process.GetProcessById(_process.Id).TotalProcessorTime;

    /// <summary>What it has mapped into memory, libraries included.</summary>
    public string Maps => File.ReadAllText($"/proc/{_process.Id}/maps");

    public bool HasExited => _process.HasExited;

    /// <summary>One of the product's programs, from its own build folder.</summary>
    public static Child Program(
        string service, IReadOnlyDictionary<string, string?> environment, params string[] args) =>
        new("dotnet", [Assembly(service), .. args], environment);

    public static string Assembly(string service)
    {
        string build =
            AppContext.BaseDirectory[(AppContext.BaseDirectory.LastIndexOf("/bin/", StringComparison.Ordinal) + 1)..];
        string name = string.Concat(service.Split('-').Select(word => char.ToUpperInvariant(word[0]) + word[1..]));
        return Repository.Path(
            $"services/{service}/{build}/{(service == "cli" ? "battery" : $"BatteryPlatform.{name}")}.dll");
    }

    /// <returns>What it wrote.</returns>
    public static async Task<string> RunAsync(string program, params string[] args)
    {
        using var child = new Child(program, args);
        Assert.True(await child.ExitAsync() == 0, child.Output);
        return child.Output;
    }

    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    /// <summary>Waits for a service to say where it listens.</summary>
    public async Task<string> UrlAsync()
    {
        const string Marker = " listening on ";
        await Wait.UntilAsync(() => Output.Contains(Marker) || HasExited, () => Output);
        Assert.True(Output.Contains(Marker), Output);
        return Output.Split(Marker)[1].Split('\n', ' ')[0];
    }

    public Task WaitToSayAsync(string text) => Wait.UntilAsync(() => Output.Contains(text), () => $"{text}: {Output}");

    public Task SignalAsync(string signal) => RunAsync("sh", "-c", $"kill -{signal} {_process.Id}");

    public async Task<int> ExitAsync()
    {
        await _process.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(5));
        return _process.ExitCode;
    }

    public void Kill()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit(TimeSpan.FromSeconds(30));
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
    }

    private static bool IsProductSetting(string name) =>
        name.Split('_')[0] is "BATTERY" or "ConnectionStrings" or "OTEL" or "ASPNETCORE" or "AWS" or "TRACEPARENT";
}

internal static class Wait
{
    public static Task UntilAsync(Func<bool> done, Func<string>? explain = null) =>
        UntilAsync(() => Task.FromResult(done()), explain);

    public static async Task UntilAsync(Func<Task<bool>> done, Func<string>? explain = null)
    {
        var waited = Stopwatch.StartNew();
        while (!await done())
        {
            Assert.True(waited.Elapsed < TimeSpan.FromMinutes(3), $"Gave up waiting. {explain?.Invoke()}");
            await Task.Delay(100);
        }
    }
}
