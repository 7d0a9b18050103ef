using System.Diagnostics;

namespace BatteryPlatform.Benchmarks;

/// <summary>A temporary folder in which peers are built and programs run.</summary>
internal sealed class Workshop : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("battery-benchmarks-");

    public static double Median(IEnumerable<double> values) =>
        values.Order().ToArray() is var sorted ? sorted[sorted.Length / 2] : 0;

    public string Path(string name) => System.IO.Path.Combine(_folder.FullName, name);

    /// <summary>Builds a peer from the folder peers, or from the folder that BATTERY_PEERS names.</summary>
    public async Task<string> CompileAsync(string compiler, string source, params string[] flags)
    {
        string folder = Environment.GetEnvironmentVariable("BATTERY_PEERS")
            ?? System.IO.Path.Combine(AppContext.BaseDirectory, "peers");
        string program = Path(System.IO.Path.GetFileNameWithoutExtension(source));
        await RunAsync(
            compiler,
            ["-O3", "-march=native", System.IO.Path.GetFullPath($"{folder}/{source}"), "-o", program, .. flags]);
        return program;
    }

    /// <returns>What the program wrote to standard output.</returns>
    public async Task<string> RunAsync(
        string program, IEnumerable<string> args, string input = "", Dictionary<string, string?>? environment = null)
    {
        var start = new ProcessStartInfo(program, args)
        {
            WorkingDirectory = _folder.FullName,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach ((string name, string? value) in environment ?? [])
        {
            start.Environment[name] = value;
        }

        using Process process = Process.Start(start)!;
        (Task<string> output, Task<string> errors) =
            (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.StandardInput.WriteAsync(input);
        process.StandardInput.Close();
        await process.WaitForExitAsync();
        return process.ExitCode == 0
            ? await output
            : throw new InvalidOperationException($"{program} failed: {await output}{await errors}");
    }

    public void Dispose() => _folder.Delete(recursive: true);
}
