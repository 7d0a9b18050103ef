using System.Net;
using System.Text;
using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Stages;

namespace BatteryPlatform.Coordinator.Results;

/// <summary>report.html: the results, the map and a plot of each series, with no script and no outside file.</summary>
internal static class Report
{
    private const int TableRows = 200;
    private const int PlotRows = 2000;

    private const string Head = """
        <!doctype html>
        <html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
        <style>
        :root { color-scheme: light dark; font: 15px system-ui, sans-serif }
        body { max-width: 1200px; margin: 2em auto; padding: 0 1em }
        section { display: flex; flex-wrap: wrap; gap: 1em; overflow-x: auto }
        table { border-collapse: collapse; font-variant-numeric: tabular-nums }
        td, th { padding: .15em .7em; text-align: left; border-bottom: 1px solid #8884 }
        svg { width: 380px } svg text { fill: currentColor; font-size: 11px } svg line { stroke: #8884 }
        polyline { fill: none; stroke: #2a7de1; stroke-width: 1.3 } circle { fill: #e1702a }
        polyline + polyline { stroke: #e1702a; opacity: .7 }
        </style>
        """;

    public static string Write(RunRow run, RunResults results, OrderedDictionary<string, StageOutputs> outputs)
    {
        string name = WebUtility.HtmlEncode(run.Name);
        StringBuilder html = new StringBuilder(Head).Append($"<title>{name}</title><h1>{name}</h1><p>Run {run.Id}</p>");
        Table rows = results.Rows(0, PlotRows);
        Column[] filled =
            [.. rows.Columns.Where(c => Enumerable.Range(0, rows.Rows).Any(row => Cell(c, row).Length > 0))];
        if (run.Points == 1)
        {
            html.Append("<table>").AppendJoin("", filled.Select(c => $"<tr><th>{Encode(c.Name)}<td>{Cell(c, 0)}"))
                .Append("</table>");
        }
        else
        {
            WriteSweep(html, run, filled, rows.Rows);
        }

        foreach ((string stage, StageOutputs tables) in outputs.Where(
            pair => pair.Value.ContainsKey(StageTables.Series)))
        {
            _ = stage == "fit" ? WriteFit(html, tables) : WriteSeries(html, stage, tables);
        }

        return html.Append("</html>\n").ToString();
    }

    private static void WriteSweep(StringBuilder html, RunRow run, Column[] columns, int rows)
    {
        html.Append(
            $"<p>{run.Points:N0} points. The plots show the first {rows:N0} against the first swept key.</p><section>");
        foreach (Column y in columns.Where(c => c.Numbers is not null && columns[0].Numbers is not null)
            .Where(c => Stage.Find(c.Name.Split('.')[0]) is not null && c != columns[0]))
        {
            html.Append(SvgPlot.Draw(columns[0], y, joined: false));
        }

        html.Append($"</section><h2>The first {Math.Min(rows, TableRows)} rows</h2><section><table><tr>")
            .AppendJoin("", columns.Select(column => $"<th>{Encode(column.Name)}"));
        for (int row = 0; row < Math.Min(rows, TableRows); row++)
        {
            html.Append("<tr>").AppendJoin("", columns.Select(column => $"<td>{Cell(column, row)}"));
        }

        html.Append("</table></section>");
    }

    private static StringBuilder WriteFit(StringBuilder html, StageOutputs tables)
    {
        (Table series, Table files) = (tables.Series, tables["files"]);
        html.Append("<h2>Measured voltage (blue) and modelled (orange), in V</h2><section>");
        foreach (IGrouping<double, int> rows in Enumerable.Range(0, series.Rows).GroupBy(row => series["file"][row]))
        {
            int file = (int)rows.Key - 1;
            Column Of(string name) => Column.Of(name, [.. rows.Select(row => series[name][row])]);
            string title =
                $"{files.Find("name")!.Text(file)}, {files.Find("use")!.Text(file)}: {files["rmse_mv"][file]:F1} mV";
            html.Append(SvgPlot.Compare(
                Of(StageTables.TimeS), Of(StageTables.VoltageV) with { Name = title }, Of("model_voltage_v")));
        }

        return html.Append("</section>");
    }

    private static StringBuilder WriteSeries(StringBuilder html, string stage, StageOutputs tables)
    {
        Table series = tables.Series;
        html.Append($"<h2>{stage}</h2><section>");
        if (series.Find(StageTables.Lat) is { } lat && series.Find(StageTables.Lon) is { } lon)
        {
            Table? stops = tables.GetValueOrDefault(StageTables.Stops);
            html.Append(SvgPlot.Map(lon, lat, stops?[StageTables.Lon] ?? [], stops?[StageTables.Lat] ?? []));
        }

        foreach (Column y in series.Columns.Skip(1).Where(c => c is { Numbers: not null, Name: not ("lat" or "lon") }))
        {
            html.Append(SvgPlot.Draw(series.Columns[0], y, joined: true));
        }

        return html.Append("</section>")
            .Append(stage == "route" ? "<p>Roads of real maps: © OpenStreetMap contributors.</p>" : "");
    }

    private static string Cell(Column column, int row) =>
        Encode(column.Text(row) ?? (double.IsNaN(column.Number(row)) ? "" : column.Number(row).ToString("G6")));

    private static string Encode(string text) => WebUtility.HtmlEncode(text);
}
