using System.Net.Http.Json;
using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Nodes;
using BatteryPlatform.Cli.Terminal;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Security;
using BatteryPlatform.Hosting.Telemetry;
using BatteryPlatform.Hosting.Web;

namespace BatteryPlatform.Cli.Client;

/// <summary>
/// The public HTTP API, at a server or at a platform that is started in this process for one command.
/// </summary>
internal sealed class PlatformClient : IAsyncDisposable
{
    private const string Runs = "api/v1/runs";
    private static readonly TimeSpan LongestStatusWait = TimeSpan.FromSeconds(10);

    private readonly HttpClient _http;
    private readonly Platform? _embedded;

    private PlatformClient(Uri address, string? key, TlsLink? tls, Platform? embedded)
    {
        _embedded = embedded;
        var handler = new SocketsHttpHandler
        {
            UseProxy = !address.IsLoopback,
            ConnectTimeout = TimeSpan.FromSeconds(10),
            ConnectCallback = address.IsLoopback ? null : KeptAlive.ConnectAsync,
        };
        tls?.Apply(handler.SslOptions);
        _http = new HttpClient(handler) { BaseAddress = address, Timeout = Timeout.InfiniteTimeSpan };
        _http.DefaultRequestHeaders.TryAddWithoutValidation("Authorization", key is null ? [] : [$"Bearer {key}"]);
    }

    public bool IsEmbedded => _embedded is not null;

    public static async Task<PlatformClient> ConnectAsync(string? server, Settings settings, CancellationToken cancel)
    {
        if (server is not null)
        {
            if (!Uri.TryCreate(server.TrimEnd('/') + "/", UriKind.Absolute, out Uri? uri)
                || uri.Scheme is not ("http" or "https"))
            {
                throw new CommandException(
                    $"--server is {server}, but it must be a URL such as {Settings.GatewayUrl}.");
            }

            TlsLink? tls = uri.Scheme == "https" ? TlsLink.Gateway(settings) : null;
            return new PlatformClient(uri, settings.ApiKey, tls, embedded: null);
        }

        // A key that only this process knows keeps the machine's other users off its ports.
        string key = RandomNumberGenerator.GetHexString(32);
        Platform platform = await Platform.StartAsync(
            Platform.AllServices(),
            settings.With("BATTERY_API_KEY", key) with { IsServer = false },
            Settings.AnyLoopbackPort,
            cancel);
        return new PlatformClient(new Uri(platform.Urls[0]), key, null, platform);
    }

    public async Task UploadAsync(FileRef file, CancellationToken cancel)
    {
        string address = $"api/v1/artifacts/{file.Sha256}";
        using HttpResponseMessage known = await SendAsync(new(HttpMethod.Head, address), cancel, mayFail: true);
        if (known.StatusCode == System.Net.HttpStatusCode.NotFound)
        {
            var contents = new StreamContent(File.OpenRead(file.Path!), 1 << 20);
            (await SendAsync(new(HttpMethod.Put, address) { Content = contents }, cancel)).Dispose();
        }
    }

    public async Task<RunStatus> SubmitAsync(Submission submission, string? traceParent, CancellationToken cancel)
    {
        string key = RandomNumberGenerator.GetHexString(32);
        HttpRequestMessage Request()
        {
            HttpRequestMessage request = Post(Runs, submission);
            request.Headers.Add("Idempotency-Key", key);
            request.Headers.TryAddWithoutValidation("traceparent", traceParent is null ? [] : [traceParent]);
            return request;
        }

        try
        {
            return await RepeatAsync<RunStatus>(Request, cancel);
        }
        catch (ServerAwayException refusal) when (refusal.IsFull)
        {
            throw new CommandException(refusal.Message);
        }
    }

    public Task<PlatformStatus> PlatformAsync(CancellationToken cancel) =>
        ReadAsync<PlatformStatus>(new(HttpMethod.Get, "api/v1/status"), cancel);

    public Task<RunSize> SizeAsync(Submission submission, CancellationToken cancel) =>
        ReadAsync<RunSize>(Post($"{Runs}?dry_run=true", submission), cancel);

    public Task<SweepSummary> SummaryAsync(
        string id, IEnumerable<(string Name, string Value)> query, CancellationToken cancel) =>
        ReadAsync<SweepSummary>(new(HttpMethod.Get, $"{Run(id)}/summary?{Query(query)}"), cancel);

    public Task<DiskUse> DiskAsync(CancellationToken cancel) =>
        ReadAsync<DiskUse>(new(HttpMethod.Get, "api/v1/disk"), cancel);

    public Task<Freed> DeleteAsync(string id, CancellationToken cancel) =>
        ReadAsync<Freed>(new(HttpMethod.Delete, Run(id)), cancel);

    public Task<Freed> PruneAsync(IEnumerable<(string Name, string Value)> query, CancellationToken cancel) =>
        ReadAsync<Freed>(new(HttpMethod.Post, $"api/v1/disk/prune?{Query(query)}"), cancel);

    public Task<List<RunStatus>> ListAsync(int limit, CancellationToken cancel) =>
        ReadAsync<List<RunStatus>>(new(HttpMethod.Get, $"{Runs}?limit={limit}"), cancel);

    /// <summary>It gives up on a frozen coordinator, so that the next try can reach another.</summary>
    public async Task<RunStatus> StatusAsync(string id, CancellationToken cancel)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        limit.CancelAfter(IsEmbedded ? Timeout.InfiniteTimeSpan : LongestStatusWait);
        try
        {
            return await ReadAsync<RunStatus>(new(HttpMethod.Get, Run(id)), limit.Token);
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            throw new ServerAwayException($"The server has not answered in {LongestStatusWait.TotalSeconds} s.");
        }
    }

    public Task<RunStatus> CancelAsync(string id, CancellationToken cancel) =>
        ReadAsync<RunStatus>(new(HttpMethod.Post, $"{Run(id)}/cancel"), cancel);

    public Task<List<JsonObject>> RowsAsync(string id, int limit, CancellationToken cancel) =>
        ReadAsync<List<JsonObject>>(new(HttpMethod.Get, $"{Run(id)}/results?limit={limit}"), cancel);

    public Task<List<JsonObject>> TableAsync(string id, string name, CancellationToken cancel) =>
        ReadAsync<List<JsonObject>>(new(HttpMethod.Get, $"{Run(id)}/tables/{name}"), cancel);

    public Task<List<string>> FilesAsync(string id, CancellationToken cancel) =>
        ReadAsync<List<string>>(new(HttpMethod.Get, $"{Run(id)}/files"), cancel);

    /// <summary>A platform in this process writes to the target itself, and spares the file two sockets.</summary>
    public async Task DownloadAsync(string id, string name, Stream target, CancellationToken cancel)
    {
        if (_embedded is not null)
        {
            await Task.Run(() => _embedded.Results.WriteFileAsync(id, name, target, cancel), cancel);
            return;
        }

        using HttpResponseMessage reply =
            await SendAsync(new(HttpMethod.Get, $"{Run(id)}/files/{Uri.EscapeDataString(name)}"), cancel);
        await (await reply.Content.ReadAsStreamAsync(cancel)).CopyToAsync(target, 1 << 20, cancel);
    }

    public Task<VehicleHistory> HistoryAsync(
        string vehicle, IEnumerable<(string, string)> query, CancellationToken cancel) => ReadAsync<VehicleHistory>(
        new(HttpMethod.Get, $"api/v1/vehicles/{Uri.EscapeDataString(vehicle)}/history?{Query(query)}"), cancel);

    public async Task DownloadUseAsync(
        string vehicle, string name, IEnumerable<(string, string)> query, Stream target, CancellationToken cancel)
    {
        string address = $"api/v1/vehicles/{Uri.EscapeDataString(vehicle)}/files/{name}?{Query(query)}";
        using HttpResponseMessage reply = await SendAsync(new(HttpMethod.Get, address), cancel);
        await reply.Content.CopyToAsync(target, cancel);
    }

    public Task<VehicleStatus> PutVehicleAsync(string id, JsonNode vehicle, CancellationToken cancel) =>
        ReadAsync<VehicleStatus>(
        new(HttpMethod.Put, $"api/v1/vehicles/{Uri.EscapeDataString(id)}") { Content = JsonContent.Create(vehicle) },
            cancel);

    public Task<VehicleStatus> VehicleAsync(string id, CancellationToken cancel) =>
        ReadAsync<VehicleStatus>(new(HttpMethod.Get, $"api/v1/vehicles/{Uri.EscapeDataString(id)}"), cancel);

    public Task<TelemetryReceipt> SendTelemetryAsync(string lines, CancellationToken cancel) =>
        RepeatAsync<TelemetryReceipt>(
        () => new(HttpMethod.Post,
            "api/v1/telemetry?estimates=true")
        { Content = new StringContent(lines, null, "application/jsonl") },
        cancel);

    public async ValueTask DisposeAsync()
    {
        _http.Dispose();
        await (_embedded?.DisposeAsync() ?? ValueTask.CompletedTask);
    }

    private static string Run(string id) => $"{Runs}/{Uri.EscapeDataString(id)}";

    private static string Query(IEnumerable<(string Name, string Value)> pairs) =>
        string.Join('&', pairs.Select(pair => $"{pair.Name}={Uri.EscapeDataString(pair.Value)}"));

    private static HttpRequestMessage Post(string address, Submission submission) => new(HttpMethod.Post, address)
    {
        Content = JsonContent.Create(submission, new(Submission.MediaType), ContractJson.Options),
    };

    /// <summary>
    /// Sends a request that counts once however often it arrives, through a short outage of the server.
    /// </summary>
    private async Task<T> RepeatAsync<T>(Func<HttpRequestMessage> request, CancellationToken cancel)
    {
        for (int pauseMs = 250; ; await Task.Delay(pauseMs, cancel), pauseMs *= 2)
        {
            try
            {
                return await ReadAsync<T>(request(), cancel);
            }
            catch (ServerAwayException) when (!IsEmbedded && pauseMs <= 2000)
            {
                // It may be back by then.
            }
        }
    }

    private async Task<T> ReadAsync<T>(HttpRequestMessage request, CancellationToken cancel)
    {
        using HttpResponseMessage reply = await SendAsync(request, cancel);
        try
        {
            return (await reply.Content.ReadFromJsonAsync<T>(ContractJson.Options, cancel))!;
        }
        catch (JsonException)
        {
            throw new CommandException(
                $"{_http.BaseAddress} did not answer as a BatteryPlatform gateway would. Check --server.");
        }
    }

    private async Task<HttpResponseMessage> SendAsync(
        HttpRequestMessage request, CancellationToken cancel, bool mayFail = false)
    {
        HttpResponseMessage reply;
        try
        {
            using (request)
            {
                reply = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancel);
            }
        }
        catch (Exception error)
            when (error is HttpRequestException or TaskCanceledException && !cancel.IsCancellationRequested)
        {
            throw new ServerAwayException(
                $"Cannot reach {_http.BaseAddress!.GetLeftPart(UriPartial.Authority)}: {Faults.Describe(error)}");
        }

        if (reply.IsSuccessStatusCode || mayFail)
        {
            return reply;
        }

        using (reply)
        {
            string detail = reply.Content.Headers.ContentType?.MediaType == "application/problem+json"
                ? (await reply.Content.ReadFromJsonAsync<ProblemReply>(ContractJson.Options, cancel))!.Detail
                : $"{_http.BaseAddress} answered {(int)reply.StatusCode} {reply.ReasonPhrase}.";
            throw (int)reply.StatusCode is >= 500 or 429
                ? new ServerAwayException(detail) { IsFull = (int)reply.StatusCode == 429 }
                : new CommandException(detail);
        }
    }
}

/// <summary>The server is away or unwell, which may pass.</summary>
internal sealed class ServerAwayException(string message) : IOException(message)
{
    /// <summary>It has no room for this caller just now, and so has certainly done nothing.</summary>
    public bool IsFull { get; init; }
}
