using System.Text.Json;
using System.Text.Json.Nodes;

namespace BatteryPlatform.Formats.Logs;

/// <summary>How a file is understood, for people and as JSON.</summary>
internal static class Inspection
{
    /// <summary>The kinds of file, in the order in which they are tried.</summary>
    private static readonly Func<Stream, TableFile, (string, JsonNode)>[] Kinds = [Log, Capacities];

    /// <exception cref="InputException">It is of no known kind, in which case it is taken for a faulty log.</exception>
    public static (string Text, JsonNode Json) Of(Stream stream, TableFile file)
    {
        InputException? notALog = null;
        foreach (Func<Stream, TableFile, (string, JsonNode)> kind in Kinds)
        {
            try
            {
                stream.Position = 0;
                return kind(stream, file);
            }
            catch (InputException other) when (other.NothingFound)
            {
                notALog ??= other;
            }
        }

        throw notALog!;
    }

    public static string Describe(BatteryLog log)
    {
        LogDescription about = log.Description;
        (double chargedAh, double dischargedAh) = log.Throughput();
        string?[] lines =
        [
            $"{about.Format}: {about.Rows:N0} rows over {Units.Duration(log.TimeS[^1] - log.TimeS[0])}",
            .. about.Columns.Select(pair => $"{pair.Key,-12} {pair.Value}"),
            $"Sign: {about.Sign}.",
            about.MinVoltageV is null ? null : $"Voltage from {about.MinVoltageV:G5} to {about.MaxVoltageV:G5} V.",
            log[LogSignals.Current] is null ? null : $"Charged {chargedAh:G5} Ah, discharged {dischargedAh:G5} Ah.",
            .. about.Notes.Select(note => $"Note: {note}"),
        ];
        return string.Join("\n  ", lines.OfType<string>());
    }

    private static (string, JsonNode) Log(Stream stream, TableFile file)
    {
        BatteryLog log = LogReader.Read(stream, file, measured: false);
        JsonNode summary = Json(log.Description);
        summary["duration_s"] = log.TimeS[^1] - log.TimeS[0];
        if (log[LogSignals.Current] is not null)
        {
            (summary["charged_ah"], summary["discharged_ah"]) = log.Throughput();
        }

        return (Describe(log), summary);
    }

    private static (string, JsonNode) Capacities(Stream stream, TableFile file)
    {
        IReadOnlyList<AgeingSeries> all = CapacityTable.Read(stream, file).Series;
        IEnumerable<string> lines =
            all.Select(series => $"{series.Name}: {series.Age.Length} rows, health {series.Health[^1]:F3} after "
            + (series.Storage is null ? $"{series.Age[^1]} cycles" : $"{Units.Duration(series.Age[^1])} of storage"));
        var cells =
            all.Select(series => new { series.Name, Rows = series.Age.Length, FinalHealth = series.Health[^1] });
        return (string.Join("\n  ", lines.Prepend("Capacity table")), Json(new { Format = "capacity table", cells }));
    }

    private static JsonNode Json<T>(T summary) => JsonSerializer.SerializeToNode(summary, ContractJson.Options)!;
}
