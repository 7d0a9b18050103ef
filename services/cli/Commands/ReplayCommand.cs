using System.CommandLine;
using System.Diagnostics;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using BatteryPlatform.Cli.Client;
using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.SocEstimator;
using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.Cli.Commands;

/// <summary>Plays a log as a live vehicle.</summary>
internal sealed class ReplayCommand
{
    private const int MostRows = 2000;

    private readonly Argument<string> _log = new("LOG") { Description = "A battery log." };
    private readonly Option<string> _vehicle = new("--vehicle")
    {
        Description = "The vehicle's id. Default: a new one.",
        HelpName = "ID"
    };
    private readonly Option<double?> _speed =
        new("--speed") { Description = "Seconds of the log in each second. Default: no pauses." };
    private readonly Option<string> _out = new("--out")
    {
        Description = "A new CSV file for the estimates.",
        HelpName = "FILE"
    };
    private readonly Dictionary<string, Option<string>> _keys = Key.Of(typeof(LiveVehicle)).Keys.ToDictionary(
        key => key,
        key => new Option<string>($"--{key.Replace('_', '-')}")
        {
            Description = $"Sets the vehicle's {key}.",
            HelpName = "VALUE"
        });

    public static Command Build(Shell shell)
    {
        var replay = new ReplayCommand();
        var command = new Command("replay",
            "Plays a log as a live vehicle. Example: battery replay drive.csv --cell example-18650")
        {
            replay._log, replay._vehicle, replay._speed, replay._out,
        };
        replay._keys.Values.ToList().ForEach(command.Add);
        var table = new TableOptions(command);
        return new ServerVerbs(shell).Plain(command, call =>
            replay.RunAsync(call, table.For(call.Parsed.GetRequiredValue(replay._log), call.Parsed)));
    }

    private async Task RunAsync(Call call, TableFile file)
    {
        double speed = call.Parsed.GetValue(_speed) ?? double.PositiveInfinity;
        string? output = call.Parsed.GetValue(_out) is { } path ? UserFile.New(path) : null;
        BatteryLog log = speed > 0
            ? UserFile.Read(file.Path!, stream => LogReader.Read(stream, file, measured: true))
            : throw new CommandException("--speed must be above 0.");
        log.Description.Notes.ToList().ForEach(note => call.Shell.Error.WriteLine(Shell.Plain(note)));
        Sample[] samples = Signals.Of(file, log, new PackSize(1, 1)).Samples;
        string id = await VehicleAsync(call);

        // The log ends now, unless it is played in real time or the vehicle's own past is in the way.
        double startMs = Math.Max(
            DateTimeOffset.UtcNow.ToUnixTimeMilliseconds() - (speed <= 1 ? 0 : samples[^1].TimeMs),
            Sample.Milliseconds((await call.Client.VehicleAsync(id, call.Cancel)).Time + 1 ?? 0));
        List<VehicleEstimate> estimates = [];
        for (var watch = Stopwatch.StartNew(); estimates.Count < samples.Length;)
        {
            double waitMs = samples[estimates.Count].TimeMs / speed - watch.Elapsed.TotalMilliseconds;
            await Task.Delay(waitMs > 0 ? (int)Math.Clamp(waitMs, 100, int.MaxValue) : 0, call.Cancel);
            double dueMs = Math.Max(samples[estimates.Count].TimeMs / speed, watch.Elapsed.TotalMilliseconds);
            TelemetryReceipt receipt = await call.Client.SendTelemetryAsync(
                string.Concat(samples.Skip(estimates.Count).Take(MostRows)
                .TakeWhile(sample => sample.TimeMs / speed <= dueMs)
                .Select(s => $$"""{"vehicle":"{{id}}","time":{{(startMs + s.TimeMs) / 1000:F3}},"""
                    + $"\"voltage_v\":{s.VoltageV},\"current_a\":{s.CurrentA},"
                    + $"\"temperature_c\":{(double.IsNaN(s.Celsius) ? "null" : s.Celsius)}}}\n")),
                call.Cancel);
            estimates.AddRange(receipt.Errors is [var bad, ..]
                ? throw new CommandException($"{file.Path}: data row {estimates.Count + bad.Line}: {bad.Message}")
                : receipt.Estimates!);
        }

        if (output is not null)
        {
            await using FileStream csv = File.Create(output);
            var table = new Table(
                (TimeS, log.TimeS),
                (Soc, [.. estimates.Select(estimate => estimate.Soc ?? double.NaN)]),
                ("soc_deviation", [.. estimates.Select(estimate => estimate.SocDeviation ?? double.NaN)]));
            await CsvOutput.WriteAsync(csv, [table], call.Cancel);
        }

        VehicleStatus end = await call.Client.VehicleAsync(id, call.Cancel);
        call.Shell.Out.WriteLine(
            $"{id}: {samples.Length:N0} samples, SOC {100 * end.Soc:F1} ± {100 * end.SocDeviation:F1} %"
            + string.Concat(end.Alerts.Select(alert => $", alert: {ContractJson.Spell(alert)}")));
    }

    /// <summary>Adds the vehicle, unless one is named and nothing is said of it.</summary>
    private async Task<string> VehicleAsync(Call call)
    {
        var settings = new JsonObject();
        foreach ((string key, Option<string> flag) in _keys.Where(pair => call.Parsed.GetValue(pair.Value) is not null))
        {
            string typed = call.Parsed.GetRequiredValue(flag);
            settings[key] = key switch
            {
                "cell" => ScenarioWriter.ToNode(UserFile.Definition("cell", typed).Cell),
                "estimator" => $"sha256:{await UploadAsync(call, typed)}",
                _ => typed,
            };
        }

        string id = call.Parsed.GetValue(_vehicle)
            ?? $"replay-{RandomNumberGenerator.GetHexString(6, lowercase: true)}";
        return settings.Count == 0 && call.Parsed.GetValue(_vehicle) is not null
            ? id
            : (await call.Client.PutVehicleAsync(id, settings, call.Cancel)).Vehicle;
    }

    private static async Task<string> UploadAsync(Call call, string path)
    {
        var file = new FileRef { Path = path, Sha256 = Convert.ToHexStringLower(UserFile.Read(path, SHA256.HashData)) };
        await call.Client.UploadAsync(file, call.Cancel);
        return file.Sha256;
    }
}
