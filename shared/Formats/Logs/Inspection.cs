using System.Text.Json;
using System.Text.Json.Nodes;
using BatteryPlatform.Formats.Logs.Runs;

namespace BatteryPlatform.Formats.Logs;

/// <summary>How a file is understood, for people and as JSON.</summary>
internal static class Inspection
{
    /// <summary>The text lists so many runs, and JSON all.</summary>
    private const int MostListed = 40;

    /// <exception cref="InputException">It is of no known kind, in which case it is taken for a faulty log.</exception>
    public static (string Text, JsonNode Json) Of(Stream stream, TableFile file)
    {
        try
        {
            return Of(LogReader.ReadRuns(stream, file, LogUse.Load));
        }
        catch (InputException other) when (other.IsOtherKind)
        {
            if (ImpedanceTest.Frequencies(stream) is not { } hertz)
            {
                throw;
            }

            return Spectrum(hertz);
        }
        catch (InputException notALog) when (notALog.NothingFound)
        {
            try
            {
                return Capacities(CapacityTable.Read(stream, file));
            }
            catch (InputException other) when (other.NothingFound)
            {
                throw notALog;
            }
        }
    }

    public static (string Text, JsonNode Json) Of(LogRunSet runs)
    {
        JsonNode summary = Summary(runs.Main);
        if (runs.Runs.Count > 1)
        {
            summary["runs"] = new JsonArray([.. runs.Runs.Select(run =>
            {
                JsonNode one = Summary(run);
                one.AsObject().Insert(0, "name", run.Name);
                return one;
            })]);
        }

        return (Describe(runs), summary);
    }

    public static string Describe(LogRunSet runs)
    {
        BatteryLog log = runs.Main;
        LogDescription about = log.Description;
        (double chargedAh, double dischargedAh) = log.Throughput();
        string?[] lines =
        [
            $"{about.Format}: {about.Rows:N0} rows over {Units.Duration(log.DurationS)}",
            .. about.Columns.Select(pair => $"{pair.Key,-12} {pair.Value}"),
            $"Sign: {about.Sign}.",
            about.MinVoltageV is null ? null : $"Voltage from {about.MinVoltageV:G5} to {about.MaxVoltageV:G5} V.",
            log[LogSignals.Current] is null ? null : $"Charged {chargedAh:G5} Ah, discharged {dischargedAh:G5} Ah.",
            .. about.Notes.Select(note => $"Note: {note}"),
            .. runs.Runs.Count > 1 ? runs.Runs.Take(MostListed).Select(Line) : [],
            runs.Runs.Count > MostListed ? $"{runs.Runs.Count - MostListed:N0} more runs are listed by --json." : null,
            .. runs.Tests.Count > 1
                ? LogJoiner.NotesOf([.. runs.Tests.Where(test => test.Name != log.Name)]).Except(about.Notes)
                    .Select(note => $"Note: {note}")
                : [],
        ];
        return string.Join("\n  ", lines.OfType<string>());
    }

    private static string Line(BatteryLog run, int index)
    {
        (double chargedAh, double dischargedAh) = run.Throughput();
        return $"Run {index + 1}, {run.Name}: {run.Description.Rows:N0} rows over {Units.Duration(run.DurationS)}"
            + (run[LogSignals.Current] is null ? "" : $", charged {chargedAh:G5} Ah, discharged {dischargedAh:G5} Ah")
            + ".";
    }

    private static JsonNode Summary(BatteryLog log)
    {
        JsonNode summary = Json(log.Description);
        summary["duration_s"] = log.DurationS;
        if (log[LogSignals.Current] is not null)
        {
            (summary["charged_ah"], summary["discharged_ah"]) = log.Throughput();
        }

        return summary;
    }

    private static (string, JsonNode) Capacities(CapacityTable table)
    {
        IEnumerable<string> lines = table.Series
            .Select(series => $"{series.Name}: {series.Age.Length} rows, health {series.Health[^1]:F3} after "
                + (series.Storage is null
                    ? $"{series.Age[^1]} cycles"
                    : $"{Units.Duration(series.Age[^1])} of storage"))
            .Concat(table.Notes.Select(note => $"Note: {note}"));
        var cells = table.Series.Select(series =>
            new { series.Name, Rows = series.Age.Length, FinalHealth = series.Health[^1] });
        return (
            string.Join("\n  ", lines.Prepend("Capacity table")),
            Json(new { Format = "capacity table", cells, table.Notes }));
    }

    private static (string, JsonNode) Spectrum(double[] hertz) => (
        $"An {ImpedanceTest.Name} of {hertz.Length:N0} rows, from {hertz.Min():G4} to {hertz.Max():G4} Hz. "
            + "No stage takes one.",
        Json(new { Format = ImpedanceTest.Name, Rows = hertz.Length }));

    private static JsonNode Json<T>(T summary) => JsonSerializer.SerializeToNode(summary, ContractJson.Options)!;
}
