using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Coordinator.Scheduling;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Web;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Logging;

namespace BatteryPlatform.Coordinator.Api;

/// <summary>Shows and frees the space that runs use. An artifact stays as long as any run names it.</summary>
internal sealed partial class DiskApi(
    RunDatabase database, ArtifactCache cache, Owners owners, ILogger<DiskApi> logger)
{
    /// <summary>After so many, the transaction shows the database that it is not frozen.</summary>
    private const int FilesAtOnce = 500;

    /// <summary>An artifact that no run names may be an upload or a result that is about to be named.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromHours(1);

    public static void Map(IEndpointRouteBuilder app)
    {
        app.Map<DiskApi>("GET", "/api/v1/disk", (api, _) => api.ShowAsync());
        app.Map<DiskApi>("POST", "/api/v1/disk/prune", (api, http) => api.PruneAsync(http));
        app.MapRun<DiskApi>("DELETE", RunsApi.Root + "/{id}", (api, http, run) => api.DeleteAsync(http, run));
    }

    [LoggerMessage(LogLevel.Information, "Run {RunId} is deleted by {Owner}")]
    private static partial void LogDeleted(ILogger logger, string runId, string owner);

    private static bool IsBusy(RunRow run) => run.State == RunRow.Running && !Scheduler.IsAbandoned(run);

    private async Task<IResult> DeleteAsync(HttpContext http, RunRow run)
    {
        owners.CheckMayEnd(http.Caller(), run);
        if (IsBusy(run))
        {
            return Problems.Result(409, $"Run {run.Id} is still running. Cancel it first.");
        }

        return await RemoveAsync(http.Caller(), (other, _) => other.Id == run.Id);
    }

    private Task<IResult> PruneAsync(HttpContext http)
    {
        (long keep, long days) = (http.Count("keep", -1, int.MaxValue), http.Count("older_than_days", -1, 100_000));
        long before = RunDatabase.NowMs - days * TimeSpan.MillisecondsPerDay;
        return RemoveAsync(
            http.Caller(), (run, newer) => (keep >= 0 || days >= 0) && newer >= keep && run.CreatedMs < before);
    }

    private async Task<IResult> ShowAsync()
    {
        var sizes = cache.Store.Shelf.List().ToDictionary(file => file.Name, file => file.Bytes);
        List<(RunRow Run, string[] Needs)> runs = await database.ReadAsync(NeedsAsync);
        Dictionary<string, int> users = new(runs.SelectMany(pair => pair.Needs).CountBy(hash => hash));
        long Size(IEnumerable<string> hashes) => hashes.Sum(sizes.GetValueOrDefault);
        return Routes.Json(new DiskUse(sizes.Values.Sum(), Size(sizes.Keys.Except(users.Keys)), [.. runs.Select(pair =>
            new RunDiskUse(pair.Run.Id, pair.Run.Name, Size(pair.Needs),
                Size(pair.Needs.Where(hash => users[hash] == 1))))]));
    }

    /// <param name="caller">Only the runs that they may end are looked at, and counted.</param>
    /// <param name="goes">Says of a run, and the number of newer ones, whether it is to go.</param>
    private Task<IResult> RemoveAsync(Caller caller, Func<RunRow, int, bool> goes) =>
        database.WriteAsync(records => RemoveAsync(records, caller, goes));

    private async Task<IResult> RemoveAsync(RunRecords records, Caller caller, Func<RunRow, int, bool> goes)
    {
        await records.LockAllAsync();
        List<(RunRow Run, string[] Needs)> runs = await NeedsAsync(records);
        List<(RunRow Run, string[] Needs)> gone = [.. runs
            .Where(pair => owners.MayEnd(caller, pair.Run))
            .Where((pair, newer) => !IsBusy(pair.Run) && goes(pair.Run, newer))];
        HashSet<string> kept = [.. runs.Except(gone).SelectMany(pair => pair.Needs)];
        HashSet<string> released = [.. gone.SelectMany(pair => pair.Needs)];
        List<StoredFile> unused = [];
        foreach (StoredFile[] listed in cache.Store.Shelf.List().Chunk(FilesAtOnce))
        {
            await records.AllowPauseAsync(RunDatabase.LongestPause);
            unused.AddRange(listed.Where(file => !kept.Contains(file.Name)
                && (released.Contains(file.Name) || file.Written < DateTimeOffset.UtcNow - Grace)));
        }

        // The files go first, because a database on a full disk cannot even delete.
        foreach (StoredFile[] some in unused.Chunk(FilesAtOnce))
        {
            await records.AllowPauseAsync(RunDatabase.LongestPause);
            cache.Store.Shelf.Delete(some.Select(file => file.Name));
        }

        foreach ((RunRow run, _) in gone)
        {
            await records.DeleteRunAsync(run.Id);
            LogDeleted(logger, run.Id, caller.Owner);
        }

        return Routes.Json(new Freed([.. gone.Select(pair => pair.Run.Id)], unused.Sum(file => file.Bytes)));
    }

    private async Task<List<(RunRow Run, string[] Needs)>> NeedsAsync(RunRecords records)
    {
        List<(RunRow, string[])> runs = [];
        foreach (RunRow run in await records.NewestRunsAsync(int.MaxValue, 0))
        {
            IEnumerable<string> inputs = cache.Store.Contains(run.Plan)
                ? cache.Get(run.Plan, RunPlan.Read).Inputs()
                : [];
            runs.Add((run, [.. (await records.ArtifactsAsync(run.Id)).Union(inputs.Append(run.Plan))]));
        }

        return runs;
    }
}
