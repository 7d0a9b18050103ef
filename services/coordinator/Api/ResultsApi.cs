using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Coordinator.Results;
using BatteryPlatform.Coordinator.Scheduling;
using BatteryPlatform.Coordinator.Summaries;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Web;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;

namespace BatteryPlatform.Coordinator.Api;

/// <summary>What a run has given so far: rows, tables, summaries and files.</summary>
internal sealed class ResultsApi(RunDatabase database, Scheduler scheduler, ArtifactCache cache)
{
    private delegate Task<IResult> Reader(ResultsApi api, HttpContext http, RunRow run, RunResults results);

    public static void Map(IEndpointRouteBuilder app)
    {
        void Get(string route, Reader read) =>
            app.MapRun<ResultsApi>("GET", $"{RunsApi.Root}/{{id}}/{route}", (api, http, run) =>
                api.ReadAsync(http, run, read));
        Get("results", (_, http, _, results) => Task.FromResult(Rows(http, results)));
        Get("tables/{name}", (_, http, _, results) => Task.FromResult(Table(http, results)));
        Get("summary", (_, http, _, results) =>
            Task.Factory.StartNew(() => Summary(http, results), TaskCreationOptions.LongRunning));
        Get("files", async (api, _, run, results) => Routes.Json((await api.FilesAsync(run, results)).Keys));
        Get("files/{name}", (api, http, run, results) => api.FileAsync(http, run, results));
    }

    private static IResult Rows(HttpContext http, RunResults results) => Routes.Json(JsonTables.Rows(
        results.Rows(http.Count("offset", 0, RunPlan.MaxPoints), (int)http.Count("limit", 100, 10_000))));

    private static IResult Table(HttpContext http, RunResults results)
    {
        OrderedDictionary<string,
            Table> tables = RunFiles.Tables(results.Outputs(http.Count("point", 0, results.Plan.Points - 1)));
        return tables.TryGetValue(http.Part("name"), out Table? table)
            ? Routes.Json(JsonTables.Rows(table))
            : Problems.Result(404,
            $"The point has no such table. It has {string.Join(", ", tables.Keys.DefaultIfEmpty("none"))}.");
    }

    private static IResult Summary(HttpContext http, RunResults results)
    {
        Goal[] goals = [.. http.Request.Query.Where(pair => pair.Key is "minimize" or "maximize")
            .SelectMany(pair => pair.Value.Select(column => new Goal(column!, pair.Key == "minimize" ? 1 : -1)))];
        return Routes.Json(Summariser.Of(results, goals, (int)http.Count("limit", 10, 1000), http.RequestAborted));
    }

    /// <summary>
    /// Results that turn out to be lost are computed again. The run is then running, and the caller waits for it.
    /// </summary>
    private async Task<IResult> ReadAsync(HttpContext http, RunRow run, Reader read)
    {
        try
        {
            RunResults results = await database.ReadAsync(records => RunResults.OpenAsync(run, records, cache));
            await (await read(this, http, run, results)).ExecuteAsync(http);
            return TypedResults.Empty;
        }
        catch (ArtifactLostException)
        {
            await scheduler.RepairAsync(run.Id);
            if (!http.Response.HasStarted)
            {
                throw;
            }

            http.Abort();
            return TypedResults.Empty;
        }
    }

    private async Task<OrderedDictionary<string, RunFile>> FilesAsync(RunRow run, RunResults results) =>
        RunFiles.Of(run, results, await database.ReadAsync(records => records.SpansAsync(run.Id)));

    private async Task<IResult> FileAsync(HttpContext http, RunRow run, RunResults results)
    {
        OrderedDictionary<string, RunFile> files = await FilesAsync(run, results);
        if (!files.TryGetValue(http.Part("name"), out RunFile? file))
        {
            return Problems.Result(404, $"The run has no such file. It has {string.Join(", ", files.Keys)}.");
        }

        // The Parquet writer has no way to write only asynchronously.
        http.Features.GetRequiredFeature<IHttpBodyControlFeature>().AllowSynchronousIO = true;
        return TypedResults.Stream(body => file.WriteAsync(body, http.RequestAborted), file.MediaType,
            http.Part("name"));
    }
}
