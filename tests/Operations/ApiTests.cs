using System.Net.Http.Json;
using System.Net.ServerSentEvents;
using System.Text.Json;
using System.Text.Json.Nodes;
using BatteryPlatform.Tests.Sweeps;

namespace BatteryPlatform.Tests.Operations;

public sealed class ApiTests : IAsyncLifetime
{
    private const string Charge = "cell: example-18650\ninitial_soc: 0.5\ncharge: {}\n";
    private readonly Sandbox _box = new();
    private Served _server = null!;

    public async ValueTask InitializeAsync() => _server = await Served.StartAsync(_box);

    public async ValueTask DisposeAsync()
    {
        await _server.DisposeAsync();
        _box.Dispose();
    }

    [Fact]
    public async Task Submissions_with_one_idempotency_key_make_one_run()
    {
        _server.Http.DefaultRequestHeaders.Add("Idempotency-Key", "k1");

        HttpResponseMessage[] replies =
            await Task.WhenAll(Enumerable.Range(0, 6).Select(_ => _server.SendAsync("POST", "/api/v1/runs", Charge)));
        ProblemReply other = await _server.SendAsync<ProblemReply>("POST", "/api/v1/runs", Charge + "seed: 2");

        Assert.Equal([200, 200, 200, 200, 200, 201], replies.Select(reply => (int)reply.StatusCode).Order());
        Assert.Single(await _server.GetAsync<RunStatus[]>("/api/v1/runs"));
        Assert.Equal(422, other.Status);
    }

    [Fact]
    public async Task Events_follow_a_run_to_its_end()
    {
        RunStatus run = await _server.SendAsync<RunStatus>("POST", "/api/v1/runs", LongSweep.Scenario);

        List<RunStatus> seen = await SseParser.Create(
                await _server.Http.GetStreamAsync($"/api/v1/runs/{run.Id}/events"),
                (_, data) => JsonSerializer.Deserialize<RunStatus>(data, ContractJson.Options)!)
            .EnumerateAsync().Select(item => item.Data).ToListAsync();

        Assert.Equal((RunState.Running, RunState.Completed), (seen[0].State, seen[^1].State));
        Assert.Equal(seen.Select(each => each.Stages[0].Done).Order(), seen.Select(each => each.Stages[0].Done));
        Assert.Equal(LongSweep.Points, seen[^1].Stages[0].Done);
    }

    [Fact]
    public async Task Links_page_through_every_run_once()
    {
        List<string> submitted = [], listed = [];
        for (int seed = 0; seed < 5; seed++)
        {
            submitted.Insert(0, (await _server.RunAsync($"{Charge}seed: {seed}")).Id);
        }

        for (string? next = "/api/v1/runs?limit=2"; next is not null;)
        {
            using HttpResponseMessage page = await _server.Http.GetAsync(next);
            listed.AddRange(
                (await page.Content.ReadFromJsonAsync<RunStatus[]>(ContractJson.Options))!.Select(r => r.Id));
            next = page.Headers.TryGetValues("Link", out IEnumerable<string>? link) ? link.Single().Split('<', '>')[1]
                : null;
        }

        Assert.Equal(submitted, listed);
    }

    [Fact]
    public async Task The_OpenAPI_document_is_valid_and_names_the_gateway()
    {
        string path = _box.Write("openapi.json", await _server.Http.GetStringAsync("/openapi/v1.json"));

        JsonNode document = (await Deployment.ValidateAsync("openapi", path))[0]!;

        Assert.Equal(_server.Url, $"{document["servers"]![0]!["url"]}");
        Assert.NotNull(document["paths"]!["/api/v1/runs"]!["post"]);
        Assert.NotNull(document["paths"]!["/api/v1/telemetry"]!["post"]);
    }

    [Fact]
    public async Task Status_shows_each_service_and_the_backlog()
    {
        string endless = LongSweep.Scenario.Replace("count: 60", "count: 6000");
        await _server.SendAsync<RunStatus>("POST", "/api/v1/runs", endless);
        await Wait.UntilAsync(async () => (await _server.GetAsync<PlatformStatus>("/api/v1/status")).Services
            .Any(copy => copy is { Service: "battery-sim", PointsPerS: > 0, CellStepsPerS: > 0 }));

        Outcome status = (await _box.CommandAsync("status", "--server", _server.Url)).Ok();

        Assert.Matches(@"battery-sim +1 of 1 +\d+ +\d", status.Out);
        Assert.Matches(@"Running runs: 1[^$]*simulate +\d{3},\d{3}", status.Out);
    }
}
