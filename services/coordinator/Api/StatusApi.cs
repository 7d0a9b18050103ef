using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Coordinator.Scheduling;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Hosting.Telemetry;
using BatteryPlatform.Hosting.Web;
using Microsoft.AspNetCore.Routing;

namespace BatteryPlatform.Coordinator.Api;

/// <summary>Who is there, and what waits for them.</summary>
internal sealed class StatusApi(RunDatabase database)
{
    public static void Map(IEndpointRouteBuilder app) =>
        app.Map<StatusApi>("GET", "/api/v1/status", async (api, _) => Routes.Json(await api.StatusAsync()));

    public Task HearAsync(ServiceAlive alive) => database.WriteAsync(records => records.Services.SaveAsync(alive));

    /// <summary>Sets the gauges of the backlog, and forgets the copies that have long gone.</summary>
    public async Task MeasureAsync()
    {
        await database.WriteAsync(records => records.Services.ForgetSilentAsync());
        IReadOnlyList<StageBacklog> backlog = (await StatusAsync()).Backlog;
        foreach (Stage stage in Stage.All)
        {
            StageBacklog? left = backlog.FirstOrDefault(each => each.Stage == stage.Name);
            Metrics.Backlog.Record(left?.Computations ?? 0, Metrics.Tag("stage", stage.Name));
            Metrics.Queued.Record(left?.QueuedBatches ?? 0, Metrics.Tag("stage", stage.Name));
        }
    }

    /// <summary>A worker of 0.1.0 takes itself for ready, but drops every order of this coordinator.</summary>
    private static ServiceAlive Judge(ServiceAlive copy)
    {
        bool isOldWorker = copy.SolverVersions.Count == 0 && Stage.All.Any(stage => stage.Service == copy.Service);
        return isOldWorker ? copy with { Ready = false, Problem = "release: It is too old for these orders." } : copy;
    }

    private Task<PlatformStatus> StatusAsync() => database.ReadAsync(async records =>
    {
        List<RunRow> running = (await records.RunningAsync()).FindAll(run => !Scheduler.IsAbandoned(run));
        List<(string Name, long Left, long Taken, long Queued)> open = [];
        foreach (RunRow run in running)
        {
            foreach (StageRow stage in (await records.StagesAsync(run.Id)).Where(stage => stage.Manifest is null))
            {
                (long taken, long queued, _, _) =
                    stage.ContentKey is null ? default : await records.CountOpenAsync(stage, RunDatabase.NowMs);
                open.Add((stage.Name, stage.Computations - stage.Done, taken, queued));
            }
        }

        return new PlatformStatus(
            [.. (await records.Services.AliveAsync()).Select(Judge)],
            [.. Stage.All.GroupJoin(open, stage => stage.Name, row => row.Name, (stage, rows) => new StageBacklog(
                stage.Name, stage.Service, rows.Sum(row => row.Left), rows.Sum(row => row.Queued),
                    rows.Sum(row => row.Taken)))
                .Where(stage => stage.Computations > 0)],
            running.Count);
    });
}
