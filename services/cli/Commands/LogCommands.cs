using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Formats.Tables;

namespace BatteryPlatform.Cli.Commands;

/// <summary>The commands that read one log on this machine: inspect and convert.</summary>
internal static class LogCommands
{
    private static readonly JsonSerializerOptions Indented = new(ContractJson.Options) { WriteIndented = true };

    public static Command Inspect(Shell shell)
    {
        var file = new Argument<string>("FILE") { Description = "A battery log, a load or a capacity table." };
        var json = new Option<bool>("--json") { Description = "Answers in JSON." };
        var command =
            new Command("inspect", "Says how a file is understood. Example: battery inspect test.mpt") { file, json };
        var options = new TableOptions(command);
        command.SetAction(parsed =>
        {
            TableFile table = options.For(parsed.GetRequiredValue(file), parsed);
            (string text, JsonNode summary) = UserFile.Read(table.Path!, stream => Inspection.Of(stream, table));
            shell.Out.WriteLine(parsed.GetValue(json) ? summary.ToJsonString(Indented) : Shell.Plain(text));
        });
        return command;
    }

    public static Command Convert(Shell shell)
    {
        var source = new Argument<string>("FILE") { Description = "A battery log." };
        var target = new Argument<string>("OUTPUT") { Description = "A new .csv or .parquet file." };
        var command =
            new Command("convert", "Writes a log in the Battery Data Format. Example: battery convert a.mpt a.bdf.csv")
        {
            source,
            target,
        };
        var options = new TableOptions(command);
        command.SetAction(async (parsed, cancel) =>
        {
            (TableFile table, string path) =
                (options.For(parsed.GetRequiredValue(source), parsed), parsed.GetRequiredValue(target));
            BatteryLog log = UserFile.Read(table.Path!, stream => LogReader.Read(stream, table, measured: true));
            await using FileStream output = File.Create(UserFile.New(path));
            await (path.EndsWith(".parquet", StringComparison.OrdinalIgnoreCase)
                ? ParquetOutput.WriteAsync(output, BdfWriter.Chunks(log), cancel)
                : CsvOutput.WriteAsync(output, BdfWriter.Chunks(log), cancel));
            shell.Out.WriteLine(
                Shell.Plain($"{Inspection.Describe(log)}\nWrote {log.TimeS.Length:N0} rows to {path}."));
        });
        return command;
    }
}
