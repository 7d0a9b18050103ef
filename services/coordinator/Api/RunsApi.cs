using System.Diagnostics;
using System.Text.Json;
using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Coordinator.Scheduling;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Bus;
using BatteryPlatform.Hosting.Telemetry;
using BatteryPlatform.Hosting.Web;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace BatteryPlatform.Coordinator.Api;

/// <summary>Submits, lists, follows and cancels runs.</summary>
internal sealed class RunsApi(
    RunDatabase database, Scheduler scheduler, ArtifactCache cache, Tracers tracers, Settings settings)
{
    public const string Root = "/api/v1/runs";
    private static readonly JsonSerializerOptions Strict =
        new(ContractJson.Options) { RespectNullableAnnotations = true };

    public static void Map(IEndpointRouteBuilder app)
    {
        app.Map<RunsApi>("POST", Root, (api, http) => api.SubmitAsync(http));
        app.Map<RunsApi>("GET", Root, (api, http) => api.ListAsync(http));
        app.MapRun<RunsApi>("GET", Root + "/{id}", (api, _, run) => api.StatusAsync(run.Id));
        app.MapRun<RunsApi>("POST", Root + "/{id}/cancel", (api, _, run) => api.CancelAsync(run));
        app.MapRun<RunsApi>("POST", "/internal/runs/{id}/spans", (api, http, run) => api.AddSpanAsync(http, run));
    }

    private static async Task<Submission> ReadSubmissionAsync(HttpContext http)
    {
        using MemoryStream body = await http.BodyAsync(YamlText.MaxBytes);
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
                && await records.CountOpenAsync(stage) is (0, > 0);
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

    private async Task<IResult> SubmitAsync(HttpContext http)
    {
        using Activity span = tracers[BusSetup.Coordinator].StartRequest(http.Request, Root);
        Submission submission = await ReadSubmissionAsync(http);
        (RunPlan? plan, IReadOnlyList<Problem> problems) = await Task.Factory.StartNew(
            () =>
                ScenarioReader.Read(submission, new UploadedFiles(submission, cache, settings.Home)),
                    TaskCreationOptions.LongRunning);
        if (plan is null)
        {
            return Problems.Result(400, string.Join('\n', problems), problems);
        }

        if (http.Flag("dry_run"))
        {
            return Routes.Json(new RunSize(plan.Points,
                plan.Stages.ToDictionary(stage => stage.Name, stage => new StageGrid(plan, stage).Count)));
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

    private async Task<IResult> AddSpanAsync(HttpContext http, RunRow run)
    {
        SpanRecord span = (await http.Request.ReadFromJsonAsync<SpanRecord>(Strict, http.RequestAborted))!;
        await database.WriteAsync(records => records.AddSpanAsync(run.Id, span));
        return TypedResults.NoContent();
    }
}
