using System.Text.Json;
using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Coordinator.Scheduling;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Hosting.Telemetry;
using BatteryPlatform.Hosting.Web;
using Dapper;
using Microsoft.AspNetCore.Routing;

namespace BatteryPlatform.Coordinator.Api;

/// <summary>Who is there, and what waits for them.</summary>
internal sealed class StatusApi(RunDatabase database)
{
    private const int SilentMs = 10_000;

    public static void Map(IEndpointRouteBuilder app) =>
        app.Map<StatusApi>("GET", "/api/v1/status", async (api, _) => Routes.Json(await api.StatusAsync()));

    public Task HearAsync(ServiceAlive alive) => database.TransactAsync(connection => connection.ExecuteAsync(
        """
        DELETE FROM services WHERE seen_ms < @long_ago;
        INSERT INTO services (name, record, seen_ms) VALUES (@name, @record, @now)
        ON CONFLICT (name) DO UPDATE SET record = @record, seen_ms = @now
        """,
        new
        {
            name = $"{alive.Service} {alive.Instance}",
            record = JsonSerializer.Serialize(alive, ContractJson.Options),
            now = RunDatabase.NowMs,
            long_ago = RunDatabase.NowMs - 6 * SilentMs,
        }));

    /// <summary>Sets the gauges of the backlog.</summary>
    public async Task MeasureAsync()
    {
        IReadOnlyList<StageBacklog> backlog = (await StatusAsync()).Backlog;
        foreach (Stage stage in Stage.All)
        {
            StageBacklog? left = backlog.FirstOrDefault(each => each.Stage == stage.Name);
            Metrics.Backlog.Record(left?.Computations ?? 0, Metrics.Tag("stage", stage.Name));
            Metrics.Queued.Record(left?.QueuedBatches ?? 0, Metrics.Tag("stage", stage.Name));
        }
    }

    private Task<PlatformStatus> StatusAsync() => database.ConnectAsync(async connection =>
    {
        var records = new RunRecords(connection);
        List<RunRow> running = (await records.RunningAsync()).FindAll(run => !Scheduler.IsAbandoned(run));
        List<(string Name, long Left, long Taken, long Queued)> open = [];
        foreach (RunRow run in running)
        {
            foreach (StageRow stage in (await records.StagesAsync(run.Id)).Where(stage => stage.Manifest is null))
            {
                (long taken, long queued) = stage.ContentKey is null ? (0, 0) : await records.CountOpenAsync(stage);
                open.Add((stage.Name, stage.Computations - stage.Done, taken, queued));
            }
        }

        IEnumerable<string> heard = await connection.QueryAsync<string>(
            "SELECT record FROM services WHERE seen_ms > @since ORDER BY name",
                new { since = RunDatabase.NowMs - SilentMs });
        return new PlatformStatus(
            [.. heard.Select(record => JsonSerializer.Deserialize<ServiceAlive>(record, ContractJson.Options)!)],
            [.. Stage.All.GroupJoin(open, stage => stage.Name, row => row.Name, (stage, rows) => new StageBacklog(
                stage.Name, stage.Service, rows.Sum(row => row.Left), rows.Sum(row => row.Queued),
                    rows.Sum(row => row.Taken)))
                .Where(stage => stage.Computations > 0)],
            running.Count);
    });
}
