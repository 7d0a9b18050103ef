using System.Runtime.CompilerServices;
using System.Text.Json;
using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Coordinator.Scheduling;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Bus;
using BatteryPlatform.Hosting.Telemetry;
using BatteryPlatform.Hosting.Web;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Hosting;

namespace BatteryPlatform.Coordinator.Api;

/// <summary>Lists, follows and cancels runs.</summary>
internal sealed class RunsApi(
    RunDatabase database, Scheduler scheduler, Owners owners, IHostApplicationLifetime lifetime)
{
    public const string Root = "/api/v1/runs";
    public static void Map(IEndpointRouteBuilder app)
    {
        app.Map<RunsApi>("GET", Root, (api, http) => api.ListAsync(http));
        app.MapRun<RunsApi>("GET", Root + "/{id}", async (api, _, run) => Routes.Json(await api.StatusAsync(run.Id)));
        app.MapRun<RunsApi>("GET", Root + "/{id}/events", (api, _, run) =>
            Task.FromResult<IResult>(TypedResults.ServerSentEvents(api.EventsAsync(run.Id), "status")));
        app.MapRun<RunsApi>("POST", Root + "/{id}/cancel", (api, http, run) => api.CancelAsync(http, run));
        app.MapRun<RunsApi>("POST", "/internal/runs/{id}/spans", (api, http, run) => api.AddSpanAsync(http, run));
    }

    public Task<RunStatus?> StatusAsync(string id) =>
        database.ReadAsync(async records => await records.RunAsync(id) is { } run
            ? await DescribeAsync(run, records)
            : null);

    private static async Task<RunStatus> DescribeAsync(RunRow run, RunRecords records)
    {
        List<(StageRow Stage, long Taken, long Queued)> open = [];
        foreach (StageRow stage in await records.StagesAsync(run.Id))
        {
            bool isOpen = run.State == RunRow.Running && stage.Done < stage.Planned;
            (long taken, long queued, _, _) = isOpen ? await records.CountOpenAsync(stage, RunDatabase.NowMs) : default;
            open.Add((stage, taken, queued));
        }

        bool isIdle = open.TrueForAll(each => each.Taken == 0);
        List<StageStatus> stages = [];
        foreach ((StageRow stage, _, long queued) in open)
        {
            bool waiting = isIdle && queued > 0;
            string service = stage.Definition.Service;
            stages.Add(new(stage.Name, service, stage.Computations, stage.Done, stage.Reused, waiting));
        }

        return new RunStatus
        {
            Id = run.Id,
            Name = run.Name,
            Owner = run.SubmittedBy,
            State = Scheduler.IsAbandoned(run) ? RunState.Interrupted : Enum.Parse<RunState>(run.State),
            Error = run.Error,
            Created = DateTimeOffset.FromUnixTimeMilliseconds(run.CreatedMs),
            Finished = run.FinishedMs is { } ended ? DateTimeOffset.FromUnixTimeMilliseconds(ended) : null,
            TraceId = run.TraceId,
            Points = run.Points,
            Infeasible = run.Infeasible,
            Failed = run.Failed,
            Stages = stages,
        };
    }

    private Task<IResult> ListAsync(HttpContext http) => database.ReadAsync(async records =>
    {
        (int limit, long offset) = ((int)http.Count("limit", 50, 1000), http.Count("offset", 0, int.MaxValue));
        List<RunRow> rows = await records.NewestRunsAsync(limit + 1, offset);
        List<RunStatus> runs = [];
        foreach (RunRow run in rows.Take(limit))
        {
            runs.Add(await DescribeAsync(run, records));
        }

        http.Response.Headers.Link = rows.Count > limit
            ? $"<{Root}?limit={limit}&offset={offset + limit}>; rel=\"next\""
            : default;
        return Routes.Json(runs);
    });

    /// <summary>
    /// A status is sent again every few seconds, so that no proxy takes a long stage for a dead line.
    /// </summary>
    private async IAsyncEnumerable<string> EventsAsync(
        string id, [EnumeratorCancellation] CancellationToken cancel = default)
    {
        const int PauseMs = 250, MostQuietTurns = 40;
        (string? last, int quiet) = (null, 0);
        while (!lifetime.ApplicationStopping.IsCancellationRequested && await StatusAsync(id) is { } run)
        {
            string json = JsonSerializer.Serialize(run, ContractJson.Options);
            if (json != last || ++quiet > MostQuietTurns)
            {
                (last, quiet) = (json, 0);
                yield return json;
            }

            if (run.State != RunState.Running)
            {
                yield break;
            }

            await Task.Delay(PauseMs, cancel);
        }
    }

    private async Task<IResult> CancelAsync(HttpContext http, RunRow run)
    {
        owners.CheckMayEnd(http.Caller(), run);
        await scheduler.CancelAsync(run.Id);
        return Routes.Json(await StatusAsync(run.Id));
    }

    private async Task<IResult> AddSpanAsync(HttpContext http, RunRow run)
    {
        SpanRecord span = (await http.Request.ReadFromJsonAsync<SpanRecord>(Routes.Strict, http.RequestAborted))!;
        await database.WriteAsync(records => records.AddSpanAsync(run.Id, span));
        return TypedResults.NoContent();
    }
}
