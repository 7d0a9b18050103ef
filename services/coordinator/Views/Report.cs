using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using BatteryPlatform.Coordinator.Results;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Web;

namespace BatteryPlatform.Coordinator.Views;

/// <summary>report.html: the page's own modules and a run's data, in one file that loads nothing.</summary>
internal static partial class Report
{
    private const int MostRows = 5000;

    public static async Task WriteAsync(
        Stream output,
        RunStatus run,
        RunResults results,
        List<SpanRecord> spans,
        ArtifactCache cache,
        CancellationToken cancel)
    {
        long[] points = Sample(results.Reach);
        var pointColumn = Column.Of("point", [.. points.Select(point => (double)point)]);
        var rows = new Table(points.Length, [pointColumn, .. results.Rows(points).Columns]);
        PointView view = PointViews.Of(results, 0, spans, cache);
        JsonObject modules = [];
        AddModule(modules, "report.js");
        string imports = new JsonObject { ["imports"] = modules }.ToJsonString(
            new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
        string style = PageFiles.Text("style.css").ReplaceLineEndings("\n");
        string head = $"""
            <!doctype html>
            <html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
            <meta http-equiv="Content-Security-Policy"
              content="default-src 'none'; script-src data: {Hash(imports)}; style-src {Hash(style)}; base-uri 'none'">
            <title>{WebUtility.HtmlEncode(run.Name)}</title>
            <style>{style}</style>
            <main id="view"><noscript>This report needs JavaScript. Its numbers are in results.csv.</noscript></main>
            <script type="application/json" id="data">
            """;
        string tail = $"""
            </script>
            <script type="importmap">{imports}</script>
            <script src="{Address(PageFiles.Text(PageFiles.Charts))}"></script>
            <script type="module" src="data:text/javascript,import 'report.js'"></script>
            </html>

            """;
        await output.WriteAsync(Encoding.UTF8.GetBytes(head), cancel);
        await WriteDataAsync(output, run, view, rows, cancel);
        await output.WriteAsync(Encoding.UTF8.GetBytes(tail), cancel);
    }

    /// <summary>A column at a time, since the whole would be the peak of a large sweep's memory.</summary>
    /// <remarks>The default encoder leaves no &lt; in the data, so no text of a user can end its element.</remarks>
    private static async Task WriteDataAsync(
        Stream output, RunStatus run, PointView view, Table rows, CancellationToken cancel)
    {
        await using var json = new Utf8JsonWriter(output);
        json.WriteStartObject();
        json.WritePropertyName("run");
        JsonSerializer.SerializeToNode(run, ContractJson.Options)!.WriteTo(json);
        json.WritePropertyName("view");
        JsonSerializer.SerializeToNode(view, ContractJson.Options)!.WriteTo(json);
        json.WriteStartObject("rows");
        foreach ((string name, JsonNode? cells) in JsonTables.Columns(rows, [.. Enumerable.Range(0, rows.Rows)]))
        {
            json.WritePropertyName(name);
            cells!.WriteTo(json);
            await json.FlushAsync(cancel);
        }

        json.WriteEndObject();
        json.WriteEndObject();
    }

    /// <summary>Steps of the golden ratio, since even steps would fall in with a grid's own.</summary>
    private static long[] Sample(long points) => points <= MostRows
        ? [.. Enumerable.Range(0, (int)points)]
        : [.. Enumerable.Range(0, MostRows).Select(n => (long)(n * (Math.Sqrt(5) - 1) / 2 % 1 * points)).Distinct()
            .Order()];

    /// <summary>A module at a data: address can import only by bare names.</summary>
    private static void AddModule(JsonObject modules, string name)
    {
        if (modules.TryAdd(name, null))
        {
            modules[name] = Address(Import().Replace(PageFiles.Text(name), import =>
            {
                AddModule(modules, import.Groups[1].Value);
                return $"from '{import.Groups[1].Value}';";
            }));
        }
    }

    private static string Address(string script) =>
        $"data:text/javascript;charset=utf-8;base64,{Convert.ToBase64String(Encoding.UTF8.GetBytes(script))}";

    private static string Hash(string text) =>
        $"'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(text)))}'";

    [GeneratedRegex(@"from '\./([\w-]+\.js)';")]
    private static partial Regex Import();
}
