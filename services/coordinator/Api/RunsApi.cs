using System.Diagnostics;
using System.Text.Json;
using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Coordinator.Results;
using BatteryPlatform.Coordinator.Scheduling;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Bus;
using BatteryPlatform.Hosting.Telemetry;
using BatteryPlatform.Hosting.Web;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;

namespace BatteryPlatform.Coordinator.Api;

/// <summary>Submits, lists, follows, cancels and exports runs.</summary>
internal sealed class RunsApi(RunDatabase database, Scheduler scheduler, ArtifactCache cache, Tracers tracers)
{
    private const string Root = "/api/v1/runs";
    private static readonly JsonSerializerOptions Strict =
        new(ContractJson.Options) { RespectNullableAnnotations = true };

    public static void Map(IEndpointRouteBuilder app)
    {
        app.Map<RunsApi>("POST", Root, (api, http) => api.SubmitAsync(http));
        app.Map<RunsApi>("GET", Root, (api, http) => api.ListAsync(http));
        MapRun(app, "GET", Root + "/{id}", (api, _, run) => api.StatusAsync(run.Id));
        MapRun(app, "POST", Root + "/{id}/cancel", (api, _, run) => api.CancelAsync(run));
        MapRun(app, "GET", Root + "/{id}/results", (api, http, run) => api.RowsAsync(http, run));
        MapRun(app, "GET", Root + "/{id}/tables/{name}", (api, http, run) => api.TableAsync(http, run));
        MapRun(app, "GET", Root + "/{id}/files", async (api, _, run) => Routes.Json((await api.FilesAsync(run)).Keys));
        MapRun(app, "GET", Root + "/{id}/files/{name}", (api, http, run) => api.FileAsync(http, run));
        MapRun(app, "POST", "/internal/runs/{id}/spans", (api, http, run) => api.AddSpanAsync(http, run));
    }

    private static void MapRun(
        IEndpointRouteBuilder app,
        string method,
        string route,
        Func<RunsApi, HttpContext, RunRow, Task<IResult>> handle) =>
        app.Map<RunsApi>(method, route, async (api, http) => await api.FindAsync(http.Part("id")) is { } run
            ? await handle(api, http, run)
            : Problems.Result(404, $"There is no run {Findings.Shorten(http.Part("id"))}."));

    private static async Task<Submission> ReadSubmissionAsync(HttpContext http)
    {
        http.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = YamlText.MaxBytes;
        using var body = new MemoryStream();
        await http.Request.Body.CopyToAsync(body, http.RequestAborted);
        body.Position = 0;
        if (http.Request.ContentType?.StartsWith(Submission.MediaType, StringComparison.OrdinalIgnoreCase) != true)
        {
            return new Submission { Text = YamlText.Decode(body) };
        }

        try
        {
            return JsonSerializer.Deserialize<Submission>(body, Strict) is { } submission
                && !submission.Set.Contains(null)
                ? submission
                : throw new JsonException("It holds a null.");
        }
        catch (JsonException error)
        {
            throw new BadHttpRequestException($"The body is not a submission. {error.Message}");
        }
    }

    private static async Task<RunStatus> DescribeAsync(RunRow run, RunRecords records)
    {
        List<StageStatus> stages = [];
        foreach (StageRow stage in await records.StagesAsync(run.Id))
        {
            bool waiting = run.State == RunRow.Running && stage is { ContentKey: not null, Manifest: null }
                && (await records.OpenBatchesAsync(stage)).TrueForAll(batch => batch.State == BatchRow.Queued);
            stages.Add(new(
                stage.Name, Stage.Find(stage.Name)!.Service, stage.Computations, stage.Done, stage.Reused, waiting));
        }

        return new RunStatus
        {
            Id = run.Id,
            Name = run.Name,
            State = Scheduler.IsAbandoned(run) ? RunState.Interrupted : Enum.Parse<RunState>(run.State),
            Error = run.Error,
            Created = DateTimeOffset.FromUnixTimeMilliseconds(run.CreatedMs),
            Finished = run.FinishedMs is { } ended ? DateTimeOffset.FromUnixTimeMilliseconds(ended) : null,
            TraceId = ActivityContext.Parse(run.TraceParent, null).TraceId.ToHexString(),
            Points = run.Points,
            Infeasible = run.Infeasible,
            Failed = run.Failed,
            Stages = stages,
        };
    }

    private Task<RunRow?> FindAsync(string id) => database.ReadAsync(records => records.RunAsync(id));

    private async Task<IResult> SubmitAsync(HttpContext http)
    {
        using Activity span = tracers[BusSetup.Coordinator].StartRequest(http.Request, Root);
        Submission submission = await ReadSubmissionAsync(http);
        (RunPlan? plan, IReadOnlyList<Problem> problems) = await Task.Factory.StartNew(
            () =>
                ScenarioReader.Read(submission, new UploadedFiles(submission, cache)), TaskCreationOptions.LongRunning);
        if (plan is null)
        {
            return Problems.Result(400, string.Join('\n', problems), problems);
        }

        string id = await scheduler.SubmitAsync(plan, span);
        http.Response.Headers.Location = $"{Root}/{id}";
        return await StatusAsync(id, 201);
    }

    private Task<IResult> ListAsync(HttpContext http) => database.ReadAsync(async records =>
    {
        List<RunStatus> runs = [];
        foreach (RunRow run in await records.NewestRunsAsync(
            (int)http.Count("limit", 50, 1000), http.Count("offset", 0, int.MaxValue)))
        {
            runs.Add(await DescribeAsync(run, records));
        }

        return Routes.Json(runs);
    });

    private Task<IResult> StatusAsync(string id, int status = 200) =>
        database.ReadAsync(
            async records => Routes.Json(await DescribeAsync((await records.RunAsync(id))!, records), status));

    private async Task<IResult> CancelAsync(RunRow run)
    {
        await scheduler.CancelAsync(run.Id);
        return await StatusAsync(run.Id);
    }

    private async Task<IResult> RowsAsync(HttpContext http, RunRow run)
    {
        (long offset, long limit) = (http.Count("offset", 0, RunPlan.MaxPoints), http.Count("limit", 100, 10_000));
        RunResults results = await database.ReadAsync(records => RunResults.OpenAsync(run, records, cache));
        return Routes.Json(JsonTables.Rows(results.Rows(offset, (int)limit)));
    }

    private async Task<IResult> TableAsync(HttpContext http, RunRow run)
    {
        RunResults results = await database.ReadAsync(records => RunResults.OpenAsync(run, records, cache));
        OrderedDictionary<string, Table> tables =
            RunFiles.Tables(results.Outputs(http.Count("point", 0, run.Points - 1)));
        return tables.TryGetValue(http.Part("name"), out Table? table)
            ? Routes.Json(JsonTables.Rows(table))
            : Problems.Result(
                404, $"The point has no such table. It has {string.Join(", ", tables.Keys.DefaultIfEmpty("none"))}.");
    }

    private Task<OrderedDictionary<string, RunFile>> FilesAsync(RunRow run) => database.ReadAsync(async records =>
        RunFiles.Of(run, await RunResults.OpenAsync(run, records, cache), await records.SpansAsync(run.Id)));

    private async Task<IResult> FileAsync(HttpContext http, RunRow run)
    {
        OrderedDictionary<string, RunFile> files = await FilesAsync(run);
        if (!files.TryGetValue(http.Part("name"), out RunFile? file))
        {
            return Problems.Result(404, $"The run has no such file. It has {string.Join(", ", files.Keys)}.");
        }

        // The Parquet writer has no way to write only asynchronously.
        http.Features.GetRequiredFeature<IHttpBodyControlFeature>().AllowSynchronousIO = true;
        return TypedResults.Stream(
            body => file.WriteAsync(body, http.RequestAborted), file.MediaType, http.Part("name"));
    }

    private async Task<IResult> AddSpanAsync(HttpContext http, RunRow run)
    {
        SpanRecord span = (await http.Request.ReadFromJsonAsync<SpanRecord>(Strict, http.RequestAborted))!;
        await database.WriteAsync(records => records.AddSpanAsync(run.Id, span));
        return TypedResults.NoContent();
    }
}
