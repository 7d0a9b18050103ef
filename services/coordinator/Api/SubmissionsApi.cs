using System.Diagnostics;
using System.Security.Cryptography;
using System.Text.Json;
using System.Threading.RateLimiting;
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

/// <summary>Checks scenarios, a few at a time, and starts their runs.</summary>
internal sealed class SubmissionsApi(
    RunDatabase database,
    Scheduler scheduler,
    RunsApi runs,
    Owners owners,
    ArtifactCache cache,
    Tracers tracers,
    Settings settings)
    : IDisposable
{
    /// <summary>A check may hold a whole map, and a request that waits holds nothing.</summary>
    private readonly ConcurrencyLimiter _checks = new(
        new() { PermitLimit = Math.Max(Environment.ProcessorCount, 4), QueueLimit = 1000 });

    private readonly double _mostRunning = settings.Number("BATTERY_MAX_RUNNING", 1000);
    private readonly double _mostPoints = settings.Number("BATTERY_MAX_POINTS", RunPlan.MaxPoints);

    public static void Map(IEndpointRouteBuilder app)
    {
        app.Map<SubmissionsApi>("POST", RunsApi.Root, (api, http) => api.SubmitAsync(http));
        app.MapRun<SubmissionsApi>(
            "POST", RunsApi.Root + "/{id}/series", (api, http, run) => api.RepeatAsync(http, run));
    }

    /// <summary>Runs the requested point of a sweep on its own, unless that has been done, and waits for it.</summary>
    public async Task<RunRow> RunPointAsync(HttpContext http, RunRow sweep)
    {
        using Activity span = tracers[BusSetup.Coordinator].StartRequest(http.Request, RunsApi.Root + "/{id}/tables");
        (RunPlan alone, Submitted claim) = PointOf(http, sweep);
        if (await database.ReadAsync(records => records.SubmittedAsync(claim.KeyHash)) is null)
        {
            await CheckRoomAsync();
            await scheduler.SubmitAsync(alone, http.Caller(), span, claim);
        }

        string id = (await database.ReadAsync(records => records.SubmittedAsync(claim.KeyHash)))!.RunId;
        while (true)
        {
            RunRow run = (await database.ReadAsync(records => records.RunAsync(id)))!;
            if (run.State != RunRow.Running)
            {
                return run;
            }

            await Task.Delay(50, http.RequestAborted);
        }
    }

    public void Dispose() => _checks.Dispose();

    private static Submission Parse(HttpContext http, MemoryStream body)
    {
        if (http.Request.ContentType?.StartsWith(Submission.MediaType, StringComparison.OrdinalIgnoreCase) != true)
        {
            return new Submission { Text = YamlText.Decode(body) };
        }

        try
        {
            return JsonSerializer.Deserialize<Submission>(body, Routes.Strict) is { } submission
                && !submission.Set.Contains(null)
                ? submission
                : throw new JsonException("It holds a null.");
        }
        catch (JsonException error)
        {
            throw new BadHttpRequestException($"The body is not a submission. {error.Message}");
        }
    }

    private static Submitted? ClaimOf(HttpContext http, MemoryStream body) =>
        http.Request.Headers["Idempotency-Key"] is [{ } key]
        ? new(Credentials.Hash($"{http.Caller().Id} {key}"),
        Convert.ToHexStringLower(SHA256.HashData(body.ToArray())), "")
        : null;

    private async Task<IResult> SubmitAsync(HttpContext http)
    {
        using Activity span = tracers[BusSetup.Coordinator].StartRequest(http.Request, RunsApi.Root);
        using RateLimitLease turn = await _checks.AcquireAsync(1, http.RequestAborted);
        if (!turn.IsAcquired)
        {
            throw new BadHttpRequestException("Too many scenarios wait to be checked. Try again soon.", 429);
        }

        using MemoryStream body = await http.BodyAsync();
        Submitted? claim = http.Flag("dry_run") ? null : ClaimOf(http, body);
        if (await EarlierAsync(http, claim) is { } earlier)
        {
            return earlier;
        }

        RunPlan plan = await Task.Factory.StartNew(() => Plan(Parse(http, body)), TaskCreationOptions.LongRunning);
        if (http.Flag("dry_run"))
        {
            owners.CheckSize(http.Caller(), plan.Points);
            return Routes.Json(new RunSize(plan.Points,
                plan.Stages.ToDictionary(stage => stage.Name, stage => new StageGrid(plan, stage).Count)));
        }

        return await StartAsync(http, plan, span, claim);
    }

    /// <summary>Runs one point of a sweep on its own, which gives the same numbers and keeps its series.</summary>
    private async Task<IResult> RepeatAsync(HttpContext http, RunRow run)
    {
        using Activity span = tracers[BusSetup.Coordinator].StartRequest(http.Request, RunsApi.Root + "/{id}/series");
        (RunPlan alone, Submitted claim) = PointOf(http, run);
        return await EarlierAsync(http, claim) ?? await StartAsync(http, alone, span, claim);
    }

    private (RunPlan Alone, Submitted Claim) PointOf(HttpContext http, RunRow run)
    {
        RunPlan sweep = cache.Get(run.Plan, RunPlan.Read);
        long point = http.Count("point", 0, sweep.Points - 1);
        Scenario alone = sweep.At(point) with { Name = $"{run.Name}, point {point}", Sweep = null };

        // What is trained on all of a sweep's runs would differ when trained on one.
        alone = alone.Train is { Logs: null } ? alone with { Train = null, Estimate = null } : alone;
        return (new RunPlan(alone, []), new Submitted(Credentials.Hash($"{run.Id} {point}"), "", ""));
    }

    private async Task CheckRoomAsync()
    {
        List<RunRow> running = await database.ReadAsync(records => records.RunningAsync());
        if (running.Count(run => !Scheduler.IsAbandoned(run)) >= _mostRunning)
        {
            throw new BadHttpRequestException(
                $"{_mostRunning:N0} runs are running already. Try again when one has ended.", 429);
        }
    }

    private async Task<IResult> StartAsync(HttpContext http, RunPlan plan, Activity span, Submitted? claim)
    {
        await CheckRoomAsync();
        return await scheduler.SubmitAsync(plan, http.Caller(), span, claim) is { } id
            ? await ShowAsync(http, id, 201)
            : (await EarlierAsync(http, claim))!;
    }

    private RunPlan Plan(Submission submission)
    {
        (RunPlan? plan, IReadOnlyList<Problem> problems) = ScenarioReader.Read(submission,
            new UploadedFiles(submission, cache, settings.Home));
        return plan is null ? throw new RefusalException(problems)
            : plan.Points <= _mostPoints ? plan
            : throw new RefusalException(
                [new(submission.FileName, 0, "sweep",
                    $"the sweep has {plan.Points:N0} points, and this server takes {_mostPoints:N0}.")]);
    }

    private async Task<IResult?> EarlierAsync(HttpContext http, Submitted? claim) =>
        claim is null || await database.ReadAsync(records => records.SubmittedAsync(claim.KeyHash)) is not { } first
            ? null
        : first.BodyHash == claim.BodyHash ? await ShowAsync(http, first.RunId, 200)
        : Problems.Result(422, "This Idempotency-Key has been used for another scenario. Use a new key for each.");

    private async Task<IResult> ShowAsync(HttpContext http, string id, int status)
    {
        http.Response.Headers.Location = $"{RunsApi.Root}/{id}";
        return Routes.Json(await runs.StatusAsync(id), status);
    }
}
