using System.Net;
using System.Net.Http.Json;
using System.Security.Cryptography;
using BatteryPlatform.Hosting;
using Microsoft.Data.Sqlite;
using Host = BatteryPlatform.Cli.Platform;

namespace BatteryPlatform.Tests.Platform;

public sealed class HttpTests : IAsyncDisposable
{
    private const string Charge = "cell: example-18650\ninitial_soc: 0.5\ncharge: {}\n";
    private readonly Sandbox _box = new();
    private readonly HttpClient _http = new();
    private Host? _platform;

    public async ValueTask DisposeAsync()
    {
        _http.Dispose();
        await (_platform?.DisposeAsync() ?? ValueTask.CompletedTask);
        _box.Dispose();
    }

    [Fact]
    public async Task A_bare_scenario_is_accepted_under_the_callers_trace_and_can_be_followed()
    {
        await ServeAsync();
        _http.DefaultRequestHeaders.Add("traceparent", "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01");

        using HttpResponseMessage reply = await _http.PostAsync("/api/v1/runs", new StringContent(Charge));
        await Wait.UntilAsync(
            async () => (await GetAsync<RunStatus>(reply.Headers.Location!.ToString())).State == RunState.Completed);

        Assert.Equal(HttpStatusCode.Created, reply.StatusCode);
        Assert.Equal(
            "0af7651916cd43dd8448eb211c80319c", Assert.Single(await GetAsync<RunStatus[]>("/api/v1/runs")).TraceId);
    }

    [Fact]
    public async Task Bad_input_is_a_400_with_each_mistake()
    {
        await ServeAsync();

        using HttpResponseMessage reply =
            await _http.PostAsync("/api/v1/runs", new StringContent(Charge + "sed: 1\nambient_c: hot"));

        ProblemReply problem = (await reply.Content.ReadFromJsonAsync<ProblemReply>(ContractJson.Options))!;
        Assert.Equal(
            (400, "application/problem+json"), ((int)reply.StatusCode, reply.Content.Headers.ContentType!.MediaType));
        Assert.Equal([(4, "sed"), (5, "ambient_c")], problem.Errors!.Select(error => (error.Line, error.Key)));
    }

    [Fact]
    public async Task A_scenario_can_name_an_upload_but_no_file_of_the_server()
    {
        await ServeAsync();
        string path = _box.Write("cell.yaml", "{capacity_ah: 1, ocv_v: 3.7}");
        byte[] contents = await File.ReadAllBytesAsync(path);
        string hash = Convert.ToHexStringLower(SHA256.HashData(contents));
        async Task<HttpStatusCode> Submit(string cell) =>
            (await _http.PostAsync("/api/v1/runs", new StringContent($"cell: {cell}\ncharge: {{}}"))).StatusCode;
        async Task<HttpStatusCode> Upload(byte[] body) =>
            (await _http.PutAsync($"/api/v1/artifacts/{hash}", new ByteArrayContent(body))).StatusCode;

        Assert.Equal(HttpStatusCode.BadRequest, await Submit(path));
        Assert.Equal(HttpStatusCode.BadRequest, await Upload(contents[..^1]));
        Assert.Equal(HttpStatusCode.BadRequest, await Submit($"sha256:{hash}"));
        Assert.Equal(HttpStatusCode.NoContent, await Upload(contents));
        Assert.Equal(HttpStatusCode.Created, await Submit($"sha256:{hash}"));
    }

    [Fact]
    public async Task With_a_key_only_health_checks_are_open()
    {
        _box.Environment["BATTERY_API_KEY"] = "the-key";
        await ServeAsync();

        Assert.Equal(HttpStatusCode.Unauthorized, (await _http.GetAsync("/api/v1/runs")).StatusCode);
        Assert.Equal(HttpStatusCode.OK, (await _http.GetAsync("/health/ready")).StatusCode);
        await _box.RunOkAsync(Charge, "--server", _platform!.Urls[0]);
    }

    [Theory]
    [InlineData("Origin", "http://elsewhere.invalid")]
    [InlineData("Host", "elsewhere.invalid")]
    public async Task Without_a_key_a_page_of_another_site_is_refused(string header, string value)
    {
        await ServeAsync();
        _http.DefaultRequestHeaders.Add(header, value);

        Assert.Equal(HttpStatusCode.Forbidden, (await _http.GetAsync("/api/v1/runs")).StatusCode);
    }

    [Fact]
    public async Task A_database_of_a_newer_release_is_refused()
    {
        await _box.RunOkAsync(Charge);
        await using (var database = new SqliteConnection($"Data Source={_box.Path("home/runs.db")}"))
        {
            await database.OpenAsync();
            await new SqliteCommand("INSERT INTO migrations VALUES ('999-future')", database).ExecuteNonQueryAsync();
        }

        Assert.Contains("newer release", (await _box.RunAsync(Charge)).Refusal()[0]);
    }

    private async Task ServeAsync()
    {
        _platform =
            await Host.StartAsync(Host.AllServices(), _box.Settings, Settings.AnyLoopbackPort, default);
        _http.BaseAddress = new Uri(_platform.Urls[0]);
    }

    private async Task<T> GetAsync<T>(string path) => (await _http.GetFromJsonAsync<T>(path, ContractJson.Options))!;
}
