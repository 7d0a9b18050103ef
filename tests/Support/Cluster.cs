using System.Net.Http.Json;

namespace BatteryPlatform.Tests.Support;

/// <summary>Services as processes of their own, on one broker and one database.</summary>
internal sealed class Cluster(Dictionary<string, string?> settings) : IDisposable
{
    private readonly List<Child> _children = [];

    public Dictionary<string, string?> Settings => settings;

    public HttpClient Http { get; } = new();

    public string Gateway { get; private set; } = "";

    public string Logs => string.Join("\n--\n", _children.Select(child => child.Output));

    public static string FreeUrl() => $"http://127.0.0.1:{Child.FreePort()}";

    public async Task<Child> ServeAsync(string service, string url = "http://127.0.0.1:0") =>
        await AdoptAsync(Child.Program("cli", settings, "serve", service, "--urls", url));

    public async Task<Child> AdoptAsync(Child child)
    {
        await Keep(child).UrlAsync();
        return child;
    }

    /// <summary>Ends a process with the cluster.</summary>
    public Child Keep(Child child)
    {
        lock (_children)
        {
            _children.Add(child);
        }

        return child;
    }

    public async Task StartGatewayAsync(params string[] coordinators)
    {
        settings["BATTERY_COORDINATOR_URLS"] = string.Join(';', coordinators);
        Gateway = await (await ServeAsync("gateway")).UrlAsync();
    }

    public async Task<bool> IsReadyAsync(Child service)
    {
        using HttpResponseMessage reply = await Http.GetAsync($"{await service.UrlAsync()}/health/ready");
        return reply.IsSuccessStatusCode;
    }

    public Task WaitUntilReadyAsync(Child service) => Wait.UntilAsync(() => IsReadyAsync(service), () => Logs);

    public async Task<RunStatus?> NewestAsync()
    {
        using HttpResponseMessage reply = await Http.GetAsync($"{Gateway}/api/v1/runs?limit=1");
        return reply.IsSuccessStatusCode
            ? (await reply.Content.ReadFromJsonAsync<RunStatus[]>(ContractJson.Options))!.FirstOrDefault()
            : null;
    }

    public void Dispose()
    {
        _children.ForEach(child => child.Dispose());
        Http.Dispose();
    }
}
