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

    public static string Write(RunStatus run, RunResults results, List<SpanRecord> spans, ArtifactCache cache)
    {
        long[] points = Sample(results.Reach);
        Table rows = results.Rows(points);
        var data = new JsonObject
        {
            ["run"] = JsonSerializer.SerializeToNode(run, ContractJson.Options),
            ["view"] = JsonSerializer.SerializeToNode(PointViews.Of(results, 0, spans, cache), ContractJson.Options),
            ["rows"] = JsonTables.Columns(
                new Table(rows.Rows, [Column.Of("point", [.. points.Select(point => (double)point)]), .. rows.Columns]),
                [.. Enumerable.Range(0, rows.Rows)]),
        };
        JsonObject modules = [];
        AddModule(modules, "report.js");
        string imports = new JsonObject { ["imports"] = modules }.ToJsonString(
            new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
        string style = PageFiles.Text("style.css").ReplaceLineEndings("\n");
        // The default encoder leaves no < in the data, so no text of a user can end its element.
        return $"""
            <!doctype html>
            <html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
            <meta http-equiv="Content-Security-Policy"
              content="default-src 'none'; script-src data: {Hash(imports)}; style-src {Hash(style)}; base-uri 'none'">
            <title>{WebUtility.HtmlEncode(run.Name)}</title>
            <style>{style}</style>
            <main id="view"><noscript>This report needs JavaScript. Its numbers are in results.csv.</noscript></main>
            <script type="application/json" id="data">{data.ToJsonString()}</script>
            <script type="importmap">{imports}</script>
            <script src="{Address(PageFiles.Text(PageFiles.Charts))}"></script>
            <script type="module" src="data:text/javascript,import 'report.js'"></script>
            </html>

            """;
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
