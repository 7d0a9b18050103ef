using System.Text.Json.Nodes;
using BatteryPlatform.Coordinator.Results;
using BatteryPlatform.Formats.Maps;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Physics.Cells;

namespace BatteryPlatform.Coordinator.Views;

/// <summary>One point of a run, cut down to what a plot can show.</summary>
internal static class PointViews
{
    private const int WholeRows = 3000, Buckets = 400, MostBuckets = 10_000, CurveSteps = 50;

    public static PointView Of(RunResults results, long point, List<SpanRecord> spans, ArtifactCache cache)
    {
        OrderedDictionary<string, StageOutputs> outputs = results.Outputs(point);
        OrderedDictionary<string, Table> tables = RunFiles.Tables(outputs);
        Table? files = tables.GetValueOrDefault("fit-files");
        if (outputs.GetValueOrDefault("fit")?.Cell is { } cell)
        {
            tables["fit-curves"] = Curves(cell);
        }

        // A path has no peaks to keep, and a fit's series is drawn file by file.
        int BucketsOf(string table) =>
            table == "route" ? WholeRows : table == "fit" ? Math.Min(Buckets * (files?.Rows ?? 1), MostBuckets)
                : Buckets;

        JsonObject Thinned(string name, Table table) => new(JsonTables.Columns(table, Thin(table, BucketsOf(name))));

        return new PointView(
            JsonTables.Rows(results.Rows(point, 1))[0]!.DeepClone().AsObject(),
            new JsonObject(tables.Where(pair => pair.Value.Rows > 0).Select(pair => KeyValuePair.Create(
                pair.Key, (JsonNode?)Thinned(pair.Key, pair.Value)))),
            results.Plan.Stages.All(results.HasOutputs),
            tables.GetValueOrDefault("route") is { } path && results.Plan.At(point).Route?.Map is { } map
                ? RoadViews.Of(OsmReader.Read(cache, map), Around(path), [])
                : null,
            spans);
    }

    /// <summary>In each stretch, the first row and those of every column's least and greatest value.</summary>
    private static int[] Thin(Table table, int buckets)
    {
        if (table.Rows <= Math.Max(WholeRows, 2 * buckets))
        {
            return [.. Enumerable.Range(0, table.Rows)];
        }

        SortedSet<int> kept = [table.Rows - 1];
        for (long bucket = 0; bucket < buckets; bucket++)
        {
            (int first, int end) = ((int)(bucket * table.Rows / buckets), (int)((bucket + 1) * table.Rows / buckets));
            kept.Add(first);
            foreach (double[] numbers in table.Columns.Select(column => column.Numbers).OfType<double[]>())
            {
                (int least, int most) = (first, first);
                for (int row = first; row < end; row++)
                {
                    (least, most) =
                        (numbers[row] < numbers[least] ? row : least, numbers[row] > numbers[most] ? row : most);
                }

                kept.UnionWith([least, most]);
            }
        }

        return [.. kept];
    }

    private static Box Around(Table path)
    {
        (double[] lat, double[] lon) = (path[StageTables.Lat], path[StageTables.Lon]);
        double margin = Math.Max(Math.Max(lat.Max() - lat.Min(), lon.Max() - lon.Min()) / 2, 0.005);
        return new(lat.Min() - margin, lon.Min() - margin, lat.Max() + margin, lon.Max() + margin);
    }

    /// <summary>
    /// A cell's steady properties at both ends and the middle of the temperatures that it was fitted at.
    /// </summary>
    private static Table Curves(Cell cell)
    {
        (double cold, double warm) = (cell.FittedRange?.MinTemperatureC ?? 25, cell.FittedRange?.MaxTemperatureC ?? 25);
        var model = new CellModel(cell);
        List<double[]> rows = [];
        foreach (double celsius in new[] { cold, (cold + warm) / 2, warm }.Select(each => Math.Round(each)).Distinct())
        {
            using var probe = new CellProbe(model, celsius);
            rows.AddRange(Enumerable.Range(0, CurveSteps + 1).Select(step => (double)step / CurveSteps).Select(soc =>
                new[] { celsius, soc, probe.RestVoltageV(soc), probe.SeriesOhm(soc), probe.SteadyOhm(soc) }));
        }

        string[] names = [StageTables.TemperatureC, StageTables.Soc, "ocv_v", "r0_ohm", "steady_ohm"];
        return new Table([.. names.Select((name, column) => (name, rows.Select(row => row[column]).ToArray()))]);
    }
}
