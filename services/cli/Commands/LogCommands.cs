using System.CommandLine;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Formats.Logs.Cycles;
using BatteryPlatform.Formats.Logs.Runs;
using BatteryPlatform.Formats.Tables;

namespace BatteryPlatform.Cli.Commands;

/// <summary>The commands that read logs on this machine: inspect and convert.</summary>
internal static class LogCommands
{
    private static readonly JsonSerializerOptions Indented = new(ContractJson.Options) { WriteIndented = true };

    public static Command Inspect(Shell shell)
    {
        var files = new Argument<string[]>("FILE")
        {
            Description = "A battery log, a load or a capacity table; or several logs, or a folder of them.",
            Arity = ArgumentArity.OneOrMore,
        };
        var json = new Option<bool>("--json") { Description = "Answers in JSON." };
        var cycles = new Option<bool>("--cycles") { Description = "Writes a row for each cycle, as CSV." };
        var output = new Option<string>("--out") { Description = "A new .csv or .parquet file for the cycles." };
        var command = new Command("inspect", "Says how a file is understood. Example: battery inspect test.mpt")
        {
            files,
            json,
            cycles,
            output,
        };
        var options = new TableOptions(command);
        command.SetAction(async (parsed, cancel) =>
        {
            string[] paths = parsed.GetRequiredValue(files);
            TableFile table = options.For(paths[0], parsed);
            if (parsed.GetValue(cycles))
            {
                await CyclesAsync(shell, paths, table, parsed.GetValue(output), parsed.GetValue(json), cancel);
                return;
            }

            if (parsed.GetValue(output) is not null)
            {
                throw new CommandException("--out takes the table of --cycles. To write a log, use battery convert.");
            }

            (string text, JsonNode summary) = paths is [var path] && !Directory.Exists(path)
                ? UserFile.Read(path, stream => Inspection.Of(stream, table))
                : Inspection.Of(LogFiles.Read(paths, table, LogUse.Load));
            shell.Out.WriteLine(parsed.GetValue(json) ? summary.ToJsonString(Indented) : Shell.Plain(text));
        });
        return command;
    }

    public static Command Convert(Shell shell)
    {
        // Only the last argument can take several values, so the further parts arrive with the output.
        var source = new Argument<string>("FILE") { Description = "A battery log, or a folder of its parts." };
        var rest = new Argument<string[]>("OUTPUT")
        {
            Description = "Any further parts of the log, and last a new .csv or .parquet file.",
            Arity = ArgumentArity.OneOrMore,
        };
        var command =
            new Command("convert", "Writes a log in the Battery Data Format. Example: battery convert a.mpt a.bdf.csv")
        {
            source,
            rest,
        };
        var options = new TableOptions(command);
        command.SetAction(async (parsed, cancel) =>
        {
            string[] paths = [parsed.GetRequiredValue(source), .. parsed.GetRequiredValue(rest)[..^1]];
            string path = UserFile.New(parsed.GetRequiredValue(rest)[^1]);
            LogRunSet runs = LogFiles.Read(paths, options.For(paths[0], parsed), LogUse.Copy);
            await WriteAsync(path, BdfWriter.Chunks(runs.Tests), cancel);
            int rows = runs.Tests.Sum(test => test.TimeS.Length);
            string several = runs.Tests.Count > 1 ? " Its column Run tells the tests apart." : "";
            shell.Out.WriteLine(Shell.Plain(
                $"{Inspection.Describe(runs)}\nWrote {rows:N0} rows to {path}.{several}"));
        });
        return command;
    }

    private static async Task CyclesAsync(
        Shell shell, string[] paths, TableFile options, string? output, bool asJson, CancellationToken cancel)
    {
        string? path = output is null ? null : UserFile.New(output);
        LogRunSet runs = LogFiles.Read(paths, options, LogUse.Measurement);
        List<string> notes =
            [.. runs.Tests is [var only] ? only.Description.Notes : LogJoiner.NotesOf(runs.Tests), .. runs.Notes];
        Table cycles = CycleTable.Of(runs.Tests, notes);
        notes.ForEach(note => shell.Error.WriteLine(Shell.Plain($"Note: {note}")));
        if (path is not null)
        {
            await WriteAsync(path, [cycles], cancel);
            shell.Error.WriteLine(Shell.Plain($"Wrote {cycles.Rows:N0} cycles to {path}."));
        }

        if (asJson)
        {
            JsonNode summary = Inspection.Of(runs).Json;
            summary["cycles"] = new JsonArray([.. Enumerable.Range(0, cycles.Rows).Select(row => Json(cycles, row))]);
            shell.Out.WriteLine(summary.ToJsonString(Indented));
        }
        else if (path is null)
        {
            using var csv = new MemoryStream();
            await CsvOutput.WriteAsync(csv, [cycles], cancel);
            shell.Out.Write(Shell.Plain(Encoding.UTF8.GetString(csv.ToArray())));
        }
    }

    private static JsonObject Json(Table table, int row)
    {
        JsonObject cells = [];
        foreach (Column column in table.Columns)
        {
            cells[column.Name] = double.IsFinite(column.Number(row)) ? column.Number(row) : column.Text(row);
        }

        return cells;
    }

    private static async Task WriteAsync(string path, IEnumerable<Table> chunks, CancellationToken cancel)
    {
        await using FileStream output = File.Create(path);
        if (path.EndsWith(".parquet", StringComparison.OrdinalIgnoreCase))
        {
            await ParquetOutput.WriteAsync(output, chunks, cancel);
        }
        else
        {
            await CsvOutput.WriteAsync(output, chunks, cancel);
        }
    }
}
