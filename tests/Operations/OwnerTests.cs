using System.Net;

namespace BatteryPlatform.Tests.Operations;

/// <summary>With no worker, every run stays running until it is cancelled.</summary>
[Collection(nameof(Servers))]
public sealed class OwnerTests(Servers servers) : IAsyncLifetime
{
    private const string Runs = "/api/v1/runs";
    private const string FourPoints = "{cell: example-18650, charge: {}, sweep: {initial_soc: [0.1, 0.2, 0.3, 0.4]}}";

    private readonly Sandbox _box = new();
    private Cluster _cluster = null!;

    public async ValueTask InitializeAsync()
    {
        _cluster = new Cluster(await servers.NewClusterAsync(_box));
        _cluster.Settings["ConnectionStrings__RabbitMq"] = null;
        _cluster.Settings["BATTERY_API_KEY"] = "full-key";
        _cluster.Settings["BATTERY_OWNER_KEYS"] = "lab=lab-key, lab=newer-key==, fleet=fleet-key";
        _cluster.Settings["BATTERY_SUBMIT_KEYS"] = "plain-key";
    }

    public ValueTask DisposeAsync()
    {
        _cluster.Dispose();
        _box.Dispose();
        return ValueTask.CompletedTask;
    }

    [Fact]
    public async Task Only_its_owner_or_the_full_key_ends_a_run_and_the_log_says_who_tried()
    {
        _cluster.Settings["BATTERY_OWNERS_ONLY"] = "true";
        Child coordinator = await _cluster.ServeAsync("coordinator");
        string url = await coordinator.UrlAsync();
        RunStatus run = await As(url, "lab-key").SendAsync<RunStatus>("POST", Runs, FourPoints);
        RunStatus other = await As(url, "plain-key").SendAsync<RunStatus>("POST", Runs, FourPoints);
        Served fleet = As(url, "fleet-key");

        Assert.Equal("lab", run.Owner);
        Assert.Matches("^key-[0-9a-f]{12}$", other.Owner);
        Assert.Equal(403, (await fleet.SendAsync<ProblemReply>("POST", $"{Runs}/{run.Id}/cancel", "")).Status);
        await As(url, "newer-key==").SendAsync<RunStatus>("POST", $"{Runs}/{run.Id}/cancel", "");
        await As(url, "full-key").SendAsync<RunStatus>("POST", $"{Runs}/{other.Id}/cancel", "");
        Assert.Equal(403, (await fleet.SendAsync<ProblemReply>("DELETE", $"{Runs}/{run.Id}", "")).Status);
        await fleet.SendAsync<Freed>("POST", "/api/v1/disk/prune?keep=0", "");
        Assert.Equal(2, (await fleet.GetAsync<RunStatus[]>(Runs)).Length);
        await As(url, "lab-key").SendAsync<Freed>("POST", "/api/v1/disk/prune?keep=0", "");
        Assert.Equal(other.Id, Assert.Single(await fleet.GetAsync<RunStatus[]>(Runs)).Id);

        await coordinator.WaitToSayAsync($"lab sent POST {Runs}, and got 201 {Runs}/{run.Id}");
        await coordinator.WaitToSayAsync($"fleet sent DELETE {Runs}/{run.Id}, and got 403");
        await coordinator.WaitToSayAsync($"admin sent POST {Runs}/{other.Id}/cancel, and got 200");
        await coordinator.WaitToSayAsync($"Run {run.Id} is deleted by lab");
        Assert.DoesNotContain("-key", coordinator.Output);
    }

    [Fact]
    public async Task Submissions_to_two_coordinators_at_once_cannot_pass_a_quota()
    {
        _cluster.Settings["BATTERY_OWNER_MAX_POINTS"] = "9, fleet=3";
        string[] urls = await Task.WhenAll(Enumerable.Range(0, 2).Select(async _ =>
            await (await _cluster.ServeAsync("coordinator")).UrlAsync()));
        async Task<HttpStatusCode> SubmitAsync(string key, int copy = 0) =>
            (await As(urls[copy % 2], key).SendAsync("POST", Runs, FourPoints)).StatusCode;

        HttpStatusCode[] answers = await Task.WhenAll(Enumerable.Range(0, 12).Select(n => SubmitAsync("lab-key", n)));

        Assert.Equal(2, answers.Count(status => status == HttpStatusCode.Created));
        Assert.Equal(10, answers.Count(status => status == HttpStatusCode.TooManyRequests));
        Assert.Equal(HttpStatusCode.Forbidden, await SubmitAsync("fleet-key"));
        _box.Environment["BATTERY_API_KEY"] = "lab-key";
        Assert.Contains("8 points running", (await _box.RunAsync(FourPoints, "--server", urls[0])).Refusal()[0]);

        // Without BATTERY_OWNERS_ONLY, anyone who may submit may cancel.
        Served anyone = As(urls[0], "plain-key");
        RunStatus newest = (await anyone.GetAsync<RunStatus[]>(Runs))[0];
        await anyone.SendAsync<RunStatus>("POST", $"{Runs}/{newest.Id}/cancel", "");
        Assert.Equal(HttpStatusCode.Created, await SubmitAsync("lab-key"));
        for (int run = 0; run < 3; run++)
        {
            Assert.Equal(HttpStatusCode.Created, await SubmitAsync("full-key"));
        }
    }

    private static Served As(string url, string key)
    {
        var caller = new Served(url);
        caller.Http.DefaultRequestHeaders.Authorization = new("Bearer", key);
        return caller;
    }
}
