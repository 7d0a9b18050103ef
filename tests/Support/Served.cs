using System.Text.Json;
using BatteryPlatform.Hosting;
using Host = BatteryPlatform.Cli.Platform;

namespace BatteryPlatform.Tests.Support;

/// <summary>The whole platform in this process, or any gateway, and a client of it.</summary>
internal sealed class Served(string url, IAsyncDisposable? platform = null) : IAsyncDisposable
{
    public string Url => url;

    public HttpClient Http { get; } = new() { BaseAddress = new Uri(url) };

    public static async Task<Served> StartAsync(Sandbox box)
    {
        Host platform = await Host.StartAsync(Host.AllServices(), box.Settings, Settings.AnyLoopbackPort, default);
        return new Served(platform.Urls[0], platform);
    }

    public async Task<T> GetAsync<T>(string path) => await ReadAsync<T>(await Http.GetAsync(path));

    public async Task<T> SendAsync<T>(string method, string path, string body) =>
        await ReadAsync<T>(await SendAsync(method, path, body));

    public Task<HttpResponseMessage> SendAsync(string method, string path, string body) =>
        Http.SendAsync(new HttpRequestMessage(new HttpMethod(method), path) { Content = new StringContent(body) });

    /// <summary>Submits a scenario, and waits for its end.</summary>
    public async Task<RunStatus> RunAsync(string scenario)
    {
        RunStatus run = await SendAsync<RunStatus>("POST", "/api/v1/runs", scenario);
        await Wait.UntilAsync(async () =>
            (run = await GetAsync<RunStatus>($"/api/v1/runs/{run.Id}")).State != RunState.Running);
        return run;
    }

    public async ValueTask DisposeAsync()
    {
        Http.Dispose();
        await (platform?.DisposeAsync() ?? ValueTask.CompletedTask);
    }

    private static async Task<T> ReadAsync<T>(HttpResponseMessage reply)
    {
        string text = await reply.Content.ReadAsStringAsync();
        Assert.True(reply.IsSuccessStatusCode != (typeof(T) == typeof(ProblemReply)), $"{reply.StatusCode}: {text}");
        return JsonSerializer.Deserialize<T>(text, ContractJson.Options)!;
    }
}
