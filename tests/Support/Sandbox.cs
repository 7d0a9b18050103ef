using BatteryPlatform.Cli.Commands;
using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Hosting;
using Microsoft.Extensions.Configuration;

namespace BatteryPlatform.Tests.Support;

/// <summary>A user's folder with a BATTERY_HOME of its own, in which the command runs in this process.</summary>
internal sealed class Sandbox : IDisposable
{
    private int _runs;

    public Sandbox() => Environment["BATTERY_HOME"] = Path("home");

    public string Folder { get; } = Directory.CreateTempSubdirectory("battery-test-").FullName;

    public Dictionary<string, string?> Environment { get; } = [];

    public Settings Settings => new(new ConfigurationBuilder()
        .AddInMemoryCollection(Environment.Select(pair => KeyValuePair.Create(pair.Key.Replace("__", ":"), pair.Value)))
        .Build());

    public string Path(string name) => System.IO.Path.Combine(Folder, name);

    public string Write(string name, string text)
    {
        Directory.CreateDirectory(System.IO.Path.GetDirectoryName(Path(name))!);
        File.WriteAllText(Path(name), text);
        return Path(name);
    }

    public async Task<Outcome> CommandAsync(params string[] args)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(5));
        using StringWriter output = new(), error = new();
        int status = await BatteryCommand.RunAsync(args, new Shell(Settings, output, error), patience.Token);
        return new Outcome(status, output.ToString(), error.ToString(), "");
    }

    /// <summary>Runs a command that writes results, into a new folder.</summary>
    public async Task<Outcome> ExportAsync(params string[] args)
    {
        string folder = Path($"out{Interlocked.Increment(ref _runs)}");
        return await CommandAsync([.. args, "--out", folder]) with { Folder = folder };
    }

    public Task<Outcome> RunAsync(string scenario, params string[] args) =>
        ExportAsync(["run", Write("test.yaml", scenario), .. args]);

    public async Task<Outcome> RunOkAsync(string scenario, params string[] args) =>
        (await RunAsync(scenario, args)).Ok();

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}

internal sealed record Outcome(int Status, string Out, string Error, string Folder)
{
    public Csv Results => field ??= Table("results");

    /// <summary>A result of a run of one point.</summary>
    public double this[string column] => Results[column].Single();

    public string Text(string column) => Results.Texts(column).Single();

    public Csv Table(string name) => new(Path.Combine(Folder, $"{name}.csv"));

    public string File(string name) => System.IO.File.ReadAllText(Path.Combine(Folder, name));

    public Outcome Ok()
    {
        Assert.True(Status == 0, Out + Error);
        return this;
    }

    /// <summary>The lines of a refusal, which must have written nothing and shown no stack trace.</summary>
    public string[] Refusal()
    {
        Assert.True(Status == 2, Out + Error);
        Assert.DoesNotContain("   at ", Error);
        Assert.False(System.IO.File.Exists(Path.Combine(Folder, "results.csv")));
        return Error.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
    }
}
