using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Coordinator.Results;
using BatteryPlatform.Coordinator.Scheduling;
using BatteryPlatform.Coordinator.Summaries;
using BatteryPlatform.Coordinator.Views;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Web;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;

namespace BatteryPlatform.Coordinator.Api;

/// <summary>What a run has given so far: rows, tables, summaries and files.</summary>
internal sealed class ResultsApi(
    RunDatabase database, Scheduler scheduler, RunsApi runs, SubmissionsApi submissions, ArtifactCache cache)
{
    private delegate Task<IResult> Reader(ResultsApi api, HttpContext http, RunRow run, RunResults results);

    public static void Map(IEndpointRouteBuilder app)
    {
        void Get(string route, Reader read) =>
            app.MapRun<ResultsApi>("GET", $"{RunsApi.Root}/{{id}}/{route}", (api, http, run) =>
                api.ReadAsync(http, run, read));
        void Compute(string route, Func<ResultsApi, HttpContext, RunResults, IResult> compute) =>
            Get(route, (api, http, _, results) =>
                Task.Factory.StartNew(() => compute(api, http, results), TaskCreationOptions.LongRunning));

        Compute("results", (api, http, results) => api.Rows(http, results));
        Get("tables/{name}", (api, http, run, results) => api.TableAsync(http, run, results));
        Compute("summary", (_, http, results) => Summary(http, results));
        Compute("grid", (api, http, results) => api.Grid(http, results));
        Get("view", (api, http, run, results) => api.ViewAsync(http, run, results));
        Get("files", async (api, _, run, results) => Routes.Json((await api.FilesAsync(run, results)).Keys));
        Get("files/{name}", (api, http, run, results) => api.FileAsync(http, run, results));
    }

    /// <summary>Writes one of the files that a run has, for a caller in this process.</summary>
    public async Task WriteFileAsync(string runId, string name, Stream target, CancellationToken cancel)
    {
        RunRow run = await database.ReadAsync(records => records.RunAsync(runId))
            ?? throw new IOException($"Run {runId} has been deleted.");
        try
        {
            RunResults results = await database.ReadAsync(records => RunResults.OpenAsync(run, records, cache));
            await (await FilesAsync(run, results))[name].WriteAsync(target, cancel);
        }
        catch (ArtifactLostException)
        {
            await scheduler.RepairAsync(run.Id);
            throw;
        }
    }

    private static IResult Summary(HttpContext http, RunResults results)
    {
        Goal[] goals = [.. http.Request.Query.Where(pair => pair.Key is "minimize" or "maximize")
            .SelectMany(pair => pair.Value.Select(column => new Goal(column!, pair.Key == "minimize" ? 1 : -1)))];
        return Routes.Json(Summariser.Of(results, goals, (int)http.Count("limit", 10, 1000), http.RequestAborted));
    }

    /// <summary>A table that the run has let go is computed again.</summary>
    private async Task<IResult> TableAsync(HttpContext http, RunRow run, RunResults results)
    {
        string name = http.Part("name");
        long point = http.Count("point", 0, results.Plan.Points - 1);
        if (results.LetGo.Any(stage => stage.Name == name.Split('-')[0]))
        {
            RunRow alone = await submissions.RunPointAsync(http, run);
            results = await database.ReadAsync(records => RunResults.OpenAsync(alone, records, cache));
            point = 0;
        }

        OrderedDictionary<string, Table> tables = RunFiles.Tables(results.Outputs(point));
        string known = string.Join(", ", tables.Keys.DefaultIfEmpty("none"));
        return tables.TryGetValue(name, out Table? table)
            ? Routes.Json(JsonTables.Rows(table))
            : Problems.Result(404, $"The point has no such table. It has {known}.");
    }

    private IResult Rows(HttpContext http, RunResults results)
    {
        (int offset, int limit) =
            ((int)http.Count("offset", 0, RunPlan.MaxPoints), (int)http.Count("limit", 100, 10_000));
        return Routes.Json(http.Request.Query["sort"] is [{ } column]
            ? JsonTables.Points(results, SweepColumn.Read(results, cache, http.RequestAborted, column)[0]
                .Sorted(http.Flag("descending"), offset, limit))
            : JsonTables.Rows(results.Rows(offset, limit)));
    }

    private IResult Grid(HttpContext http, RunResults results)
    {
        int Levels(string name, int usual) => (int)Math.Max(http.Count(name, usual, 500), 1);
        IQueryCollection query = http.Request.Query;
        SweepColumn[] columns = SweepColumn.Read(results, cache, http.RequestAborted,
            [$"{query["value"]}", $"{query["x"]}", "status", .. query["y"].OfType<string>()]);
        return Routes.Json(SweepGrids.Of(
            columns[2], columns[0], columns[1], Levels("x_levels", 100), columns.ElementAtOrDefault(3),
                Levels("y_levels", 50)));
    }

    private async Task<IResult> ViewAsync(HttpContext http, RunRow run, RunResults results) => Routes.Json(
        PointViews.Of(results, http.Count("point", 0, results.Plan.Points - 1), await SpansAsync(run), cache));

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
        RunFiles.Of((await runs.StatusAsync(run.Id))!, results, await SpansAsync(run), cache);

    private Task<List<SpanRecord>> SpansAsync(RunRow run) => database.ReadAsync(records => records.SpansAsync(run.Id));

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
