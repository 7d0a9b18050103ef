using System.CommandLine;
using System.Security.Cryptography;
using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Formats;
using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Hosting.Downloads;

namespace BatteryPlatform.Cli.Commands;

internal static class DataCommand
{
    public static Command Build(Shell shell)
    {
        var names = new Argument<string[]>("CYCLE") { Description = "The cycles. Default: all." };
        names.AcceptOnlyFromAmong([.. StandardCycles.Published.Keys]);
        var from = new Option<string>("--from")
        {
            Description =
            "A local copy, or a folder of them, in place of the download.",
            HelpName = "PATH"
        };
        var get = new Command("get",
            "Gets standard drive cycles, and checks their hashes. Example: battery data get wltc") { names, from };
        get.SetAction(async (parsed, cancel) =>
        {
            using var client = new PoliteClient(shell.Settings);
            foreach (string name in parsed.GetValue(names) is [_, ..] chosen ? chosen : StandardCycles.Published.Keys)
            {
                (string file, string sha256) = StandardCycles.Published[name];
                Uri source = new(new Uri(
                    client.Address("BATTERY_CYCLES_URL", StandardCycles.Source).AbsoluteUri.TrimEnd('/') + "/"), file);
                byte[] contents = parsed.GetValue(from) is { } local
                    ? UserFile.Read(Directory.Exists(local) ? Path.Combine(local, file) : local, stream =>
                    new BinaryReader(stream).ReadBytes(1 << 20))
                    : await client.SendAsync(source.Host, () => new(HttpMethod.Get, source), _ => null, cancel);
                WholeFile.Write(StandardCycles.PathOf(name, shell.Settings.Home),
                    Convert.ToHexStringLower(SHA256.HashData(contents)) == sha256
                    ? contents
                    : throw new CommandException($"This is not the published {file}: its hash differs. Any other "
                    + $"copy can be named as drive.trace."));
                shell.Out.WriteLine($"Got {name}. Drive it with: battery drive --trace {name}");
            }
        });
        return new Command("data", "Gets public data. Example: battery data get wltc") { get };
    }
}
