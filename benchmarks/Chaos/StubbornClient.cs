using System.Net;
using System.Text.Json;

namespace BatteryPlatform.Benchmarks.Chaos;

/// <summary>Repeats a request to the gateway until it gets an answer that is no server's error.</summary>
internal sealed class StubbornClient(string url) : IDisposable
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(300);

    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false })
    {
        BaseAddress = new Uri($"{url}/api/v1/"),
        Timeout = TimeSpan.FromSeconds(10),
        DefaultRequestHeaders = { Authorization = new("Bearer", ChaosCluster.Key) },
    };

    public async Task<T> GetAsync<T>(string path, CancellationToken cancel) =>
        Parse<T>(await SendAsync(() => new(HttpMethod.Get, path), cancel));

    public static T Parse<T>(string json) => JsonSerializer.Deserialize<T>(json, ContractJson.Options)!;

    /// <returns>The body of the answer.</returns>
    public async Task<string> SendAsync(Func<HttpRequestMessage> make, CancellationToken cancel)
    {
        while (true)
        {
            try
            {
                using HttpRequestMessage request = make();
                using HttpResponseMessage reply = await _http.SendAsync(request, cancel);
                string body = await reply.Content.ReadAsStringAsync(cancel);

                // An earlier try may have deleted it.
                if (reply.IsSuccessStatusCode
                    || (request.Method == HttpMethod.Delete && reply.StatusCode == HttpStatusCode.NotFound))
                {
                    return body;
                }

                if ((int)reply.StatusCode is < 500 and not 429)
                {
                    throw new InvalidOperationException($"{request.Method} {request.RequestUri} was refused: {body}");
                }
            }
            catch (Exception error)
                when (error is HttpRequestException or TaskCanceledException && !cancel.IsCancellationRequested)
            {
                // The gateway is away, or has not answered in time.
            }

            await Task.Delay(Pause, cancel);
        }
    }

    public void Dispose() => _http.Dispose();
}
