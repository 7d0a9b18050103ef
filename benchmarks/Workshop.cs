using System.Diagnostics;
using BatteryPlatform.Cli.Client;
using BatteryPlatform.Formats.Scenarios;

namespace BatteryPlatform.Benchmarks;

/// <summary>A temporary folder in which peers are built and programs run.</summary>
/// <param name="kept">A folder to use in its place, which is not removed.</param>
internal sealed class Workshop(string? kept) : IDisposable
{
    private readonly string? _kept = kept;
    private readonly DirectoryInfo _folder =
        kept is null ? Directory.CreateTempSubdirectory("battery-benchmarks-") : Directory.CreateDirectory(kept);

    private int _outputs;

    public static string Battery { get; } = System.IO.Path.ChangeExtension(Child.Assembly("cli"), null);

    public static string Data(string relative) => System.IO.Path.GetFullPath(
        System.IO.Path.Combine(Environment.GetEnvironmentVariable("BATTERY_TEST_DATA") ?? "../shared/data", relative));

    public static double Median(IEnumerable<double> values) =>
        values.Order().ToArray() is var sorted ? sorted[sorted.Length / 2] : 0;

    /// <summary>The median time of some rounds.</summary>
    public static double Seconds(Action work, int rounds = 1) => Median(Enumerable.Range(0, rounds).Select(_ =>
    {
        long started = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(started).TotalSeconds;
    }));

    public static Scenario Scenario(string text)
    {
        var (plan, problems) = ScenarioReader.Read(new Submission { Text = text },
            new LocalFiles(Environment.CurrentDirectory, _ => false), readsData: false);
        return plan?.Base ?? throw new InvalidOperationException(string.Join('\n', problems));
    }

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
        string program,
        IEnumerable<string> args,
        string input = "",
        Dictionary<string, string?>? environment = null,
        int worstStatus = 0)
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
        return process.ExitCode <= worstStatus
            ? await output
            : throw new InvalidOperationException($"{program} failed: {await output}{await errors}");
    }

    /// <summary>Runs the battery command as a process of its own, with a new home.</summary>
    public async Task<Measured> TimeBatteryAsync(
        string[] args, Dictionary<string, string?>? environment = null, string? program = null)
    {
        DirectoryInfo home = Directory.CreateDirectory(Path($"home-{Guid.NewGuid():N}"));
        var watch = Stopwatch.StartNew();
        Task running = RunAsync(
            "/usr/bin/time",
            ["-f", "%M", "-o", Path("peak"), program ?? Battery, .. args],
            environment: new(environment ?? []) { ["BATTERY_HOME"] = home.FullName });
        double peakDiskMb = 0;
        while (await Task.WhenAny(running, Task.Delay(250)) != running)
        {
            peakDiskMb = Math.Max(peakDiskMb, SizeMb(home));
        }

        await running;
        double seconds = watch.Elapsed.TotalSeconds;
        double leftMb = SizeMb(home);
        home.Delete(recursive: true);
        double peakMb = double.Parse(File.ReadLines(Path("peak")).Last()) * 1024 / 1e6;
        return new Measured(seconds, peakMb, Math.Max(peakDiskMb, leftMb), leftMb);
    }

    /// <summary>Runs a command in turn with this build and the baseline, into the folders now and old.</summary>
    /// <returns>The round with the median ratio of times.</returns>
    public async Task<(Measured Ours, Measured Old)> BesideAsync(Baseline baseline, string[] args, int rounds)
    {
        List<(Measured Ours, Measured Old)> pairs = [];
        for (int round = 0; round < rounds; round++)
        {
            Measured ours = await TimeBatteryAsync([.. args, "--out", Path("now")]);
            pairs.Add((ours, await TimeBatteryAsync([.. args, "--out", Path("old")], program: baseline.Battery)));
        }

        return pairs.OrderBy(pair => pair.Old.Seconds / pair.Ours.Seconds).ElementAt(rounds / 2);
    }

    /// <param name="args">The command.</param>
    /// <param name="mayFail">Some of its points may be infeasible.</param>
    /// <returns>The folder of the command's results.</returns>
    public async Task<string> BatteryAsync(string[] args, bool mayFail = false)
    {
        string folder = Path($"out{++_outputs}");
        await RunAsync(
            Battery,
            [.. args, "--out", folder],
            environment: new() { ["BATTERY_HOME"] = Path("home") },
            worstStatus: mayFail ? 1 : 0);
        return folder;
    }

    public void Dispose()
    {
        if (_kept is null)
        {
            _folder.Delete(recursive: true);
        }
    }

    /// <summary>Files may go while it looks.</summary>
    private static double SizeMb(DirectoryInfo folder) =>
        folder.EnumerateFiles("*", SearchOption.AllDirectories).Sum(file => file.Exists ? file.Length : 0) / 1e6;
}
