using System.Globalization;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Web;
using BatteryPlatform.SocEstimator.Live.Lines;
using BatteryPlatform.SocEstimator.Live.Storage;
using BatteryPlatform.SocEstimator.Live.Vehicles;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;

namespace BatteryPlatform.SocEstimator.Live.Api;

/// <summary>What vehicles have done, and the alerts that they have raised.</summary>
internal sealed class HistoryApi(Fleet fleet, FleetStorage storage)
{
    /// <summary>Later than any sample.</summary>
    private const double EndMs = 1e15;

    public static void Map(IEndpointRouteBuilder app)
    {
        app.Map<HistoryApi>("GET", "/api/v1/vehicles/{id}/history", (api, http) => api.HistoryAsync(http));
        app.Map<HistoryApi>("GET", "/api/v1/vehicles/{id}/files/{name}", (api, http) => api.FileAsync(http));
        app.Map<HistoryApi>("GET", "/api/v1/alerts", (api, http) => api.AlertsAsync(http));
    }

    private static double? Number(HttpContext http, string name) =>
        double.TryParse(http.Request.Query[name], NumberStyles.Float, null, out double number)
        && double.IsFinite(number)
            ? number
            : null;

    private static double TimeMs(HttpContext http, string name, double absent)
    {
        if (http.Request.Query[name] is not [{ Length: > 0 } text])
        {
            return absent;
        }

        // The plus of an offset that was not escaped arrives as a space.
        text = text is [.., ' ', _, _, ':', _, _] && text.Contains('T') ? $"{text[..^6]}+{text[^5..]}" : text;
        double? timeMs = Number(http, name) is { } seconds ? Sample.Milliseconds(seconds) : LineReader.IsoMs(text);
        return Math.Clamp(
            timeMs ?? throw new BadHttpRequestException($"{name} must be Unix seconds or ISO 8601."), -EndMs, EndMs);
    }

    private static (double FromMs, double ToMs) Period(HttpContext http)
    {
        (double fromMs, double toMs) = (TimeMs(http, "from", 0), TimeMs(http, "to", EndMs));
        return fromMs <= toMs ? (fromMs, toMs) : throw new BadHttpRequestException("from is later than to.");
    }

    private async Task<IEnumerable<HistoryRow>> RowsAsync(HttpContext http)
    {
        (double fromMs, double toMs) = Period(http);
        double? stepS = Number(http, "step_s");
        if (http.Request.Query.ContainsKey("step_s") && stepS is not > 0)
        {
            throw new BadHttpRequestException("step_s must be a number above 0.");
        }

        string id = VehiclesApi.Id(http);
        IEnumerable<HistoryRow> rows = await fleet.HistoryAsync(id, fromMs, toMs)
            ?? throw new BadHttpRequestException($"There is no vehicle {id}.", 404);
        return stepS is null ? rows : HistoryRow.Thin(rows, 1000 * stepS.Value);
    }

    private async Task<IResult> HistoryAsync(HttpContext http)
    {
        int limit = (int)http.Count("limit", 100_000, 100_000);
        HistoryRow[] rows = [.. (await RowsAsync(http)).Take(limit + 1)];
        double? next = rows.Length > limit ? rows[limit].TimeMs / 1000 : null;
        return Routes.Json(
            new VehicleHistory(http.Part("id"), [.. rows.Take(limit).Select(HistoryTables.Entry)], next));
    }

    private async Task<IResult> FileAsync(HttpContext http)
    {
        string name = http.Part("name");
        if (name.Split('.') is not [("history" or "load") and var table, ("csv" or "parquet") and var format])
        {
            return Problems.Result(404, "A vehicle has history.csv, history.parquet, load.csv and load.parquet.");
        }

        IEnumerable<HistoryRow> rows = await RowsAsync(http);
        IEnumerable<Table> chunks = table == "load" ? HistoryTables.Load(rows) : HistoryTables.History(rows);

        // The Parquet writer has no way to write only asynchronously.
        http.Features.GetRequiredFeature<IHttpBodyControlFeature>().AllowSynchronousIO = true;
        return format == "csv"
            ? TypedResults.Stream(body => CsvOutput.WriteAsync(body, chunks, http.RequestAborted), "text/csv", name)
            : TypedResults.Stream(
                body => ParquetOutput.WriteAsync(body, chunks, http.RequestAborted),
                "application/vnd.apache.parquet",
                name);
    }

    private async Task<IResult> AlertsAsync(HttpContext http)
    {
        string? vehicle =
            http.Request.Query["vehicle"] is [{ Length: > 0 } named] ? VehiclesApi.Id(named, "vehicle") : null;
        (double fromMs, double toMs) = Period(http);
        int offset = (int)http.Count("offset", 0, int.MaxValue);
        int limit = (int)http.Count("limit", 1000, 10_000);
        return Routes.Json(await storage.Alerts.ListAsync(vehicle, fromMs, toMs, offset, limit));
    }
}
