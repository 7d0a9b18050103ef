using System.Text;
using BatteryPlatform.Coordinator.Views;
using BatteryPlatform.Formats.Maps;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Stages;

namespace BatteryPlatform.Coordinator.Results;

internal sealed record RunFile(string MediaType, Func<Stream, CancellationToken, Task> WriteAsync);

/// <summary>The files that a run exports. Each is made from the stored results when it is asked for.</summary>
internal static class RunFiles
{
    private const string Csv = "text/csv; charset=utf-8";

    public static OrderedDictionary<string, RunFile> Of(
        RunStatus run, RunResults results, List<SpanRecord> spans, ArtifactCache cache)
    {
        OrderedDictionary<string, StageOutputs> outputs = results.Outputs(0, results.Plan.IsShared);
        var files = new OrderedDictionary<string, RunFile>
        {
            ["results.csv"] = new(Csv, (body, cancel) => CsvOutput.WriteAsync(body, results.Chunks(), cancel)),
            ["results.parquet"] = Parquet(results.Chunks()),
        };
        foreach ((string name, Table table) in Tables(outputs))
        {
            files[$"{name}.csv"] = new(Csv, (body, cancel) => CsvOutput.WriteAsync(body, [table], cancel));
        }

        foreach (Stage stage in results.Plan.Stages.Where(stage => run.Points > 1 && results.Plan.ExportsSeries(stage)))
        {
            files[$"{stage.Name}.parquet"] = Parquet(StackedSeries.Of(results.Series(stage)));
        }

        if (outputs.GetValueOrDefault("route") is { } route && route.Series.Find(StageTables.Lat) is not null)
        {
            files["route.geojson"] = Text("application/geo+json", () =>
                RouteExport.GeoJson(route.Series, route[StageTables.Stops]));
            files["route.gpx"] = Text("application/gpx+xml", () =>
                RouteExport.Gpx(run.Name, route.Series, route[StageTables.Stops]));
        }

        if (outputs.GetValueOrDefault("fit")?.Cell is { } cell)
        {
            files["cell.json"] = Text("application/json", () => ScenarioWriter.Json(cell));
        }

        if (outputs.GetValueOrDefault("drive")?.GetValueOrDefault(StageTables.FittedVehicle) is { } vehicle)
        {
            files["vehicle.json"] = Text("application/json", () => vehicle.Columns[0].Text(0)!);
        }

        if (outputs.GetValueOrDefault("train")?.GetValueOrDefault(StageTables.Estimator) is { } estimator)
        {
            files["estimator.json"] = Text("application/json", () => estimator.Columns[0].Text(0)!);
            if (estimator.Columns[1].Text(0) is { } onnx)
            {
                files["estimator.onnx"] = new("application/octet-stream", (body, cancel) =>
                    body.WriteAsync(Convert.FromBase64String(onnx), cancel).AsTask());
            }
        }

        files["scenario.yaml"] = Text("application/yaml", () => ScenarioWriter.Yaml(results.Plan, Product.Version));
        files["trace.json"] = Text("application/json", () => OtlpJson.Write(spans));
        files["report.html"] = new("text/html; charset=utf-8", (body, cancel) =>
            Report.WriteAsync(body, run, results, spans, cache, cancel));
        return files;
    }

    /// <summary>One point's tables under their exported names, such as simulate and simulate-steps.</summary>
    public static OrderedDictionary<string, Table> Tables(OrderedDictionary<string, StageOutputs> outputs) => new(
        from stage in outputs
        from table in stage.Value
        where table.Key[0] != BatchResults.Private
        select KeyValuePair.Create(
            table.Key == StageTables.Series ? stage.Key : $"{stage.Key}-{table.Key}", table.Value));

    private static RunFile Parquet(IEnumerable<Table> chunks) =>
        new("application/vnd.apache.parquet", (body, cancel) => ParquetOutput.WriteAsync(body, chunks, cancel));

    private static RunFile Text(string mediaType, Func<string> make) =>
        new(mediaType, (body, cancel) => body.WriteAsync(Encoding.UTF8.GetBytes(make()), cancel).AsTask());
}
