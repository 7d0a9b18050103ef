using System.Net;

namespace BatteryPlatform.Hosting.Downloads;

/// <summary>An outside service has refused, or cannot be reached.</summary>
internal sealed class DownloadException(string message) : IOException(message);

/// <summary>Calls outside services on a user's request: it says who it is, and waits when it is told to.</summary>
/// <remarks>No message holds a request's address, because that may hold a key.</remarks>
internal sealed class PoliteClient(Settings settings) : IDisposable
{
    private const int Tries = 4;

    private readonly HttpClient _http = new(
        new SocketsHttpHandler { AutomaticDecompression = DecompressionMethods.All, ActivityHeadersPropagator = null })
    {
        Timeout = TimeSpan.FromMinutes(5),
        MaxResponseContentBufferSize = 1 << 30,
    };

    public Uri Address(string setting, string usual) =>
        Uri.TryCreate(settings[setting] ?? usual, UriKind.Absolute, out Uri? uri) && uri.Scheme is "http" or "https"
        ? uri
        : throw new SetupException($"{setting} must be a URL such as {usual}.");

    /// <param name="service">Its name in messages.</param>
    /// <param name="request">Makes the request, once for each try.</param>
    /// <param name="explain">Finds the reason in the body of a refusal.</param>
    /// <param name="cancel">Ends the waiting.</param>
    public async Task<byte[]> SendAsync(
        string service, Func<HttpRequestMessage> request, Func<string, string?> explain, CancellationToken cancel)
    {
        for (int tries = 1; ; tries++)
        {
            using HttpRequestMessage message = request();
            message.Headers.UserAgent.ParseAdd($"BatteryPlatform/{Product.Version} (a battery simulation tool)");
            try
            {
                using HttpResponseMessage reply = await _http.SendAsync(message, cancel);
                if (reply.IsSuccessStatusCode)
                {
                    return await reply.Content.ReadAsByteArrayAsync(cancel);
                }

                TimeSpan pause = reply.Headers.RetryAfter?.Delta
                    ?? reply.Headers.RetryAfter?.Date - DateTimeOffset.UtcNow ?? TimeSpan.FromSeconds(5 << tries);
                bool isBusy = (int)reply.StatusCode is 429 or 502 or 503 or 504;
                if (!isBusy || tries == Tries || pause > TimeSpan.FromMinutes(2))
                {
                    string? reason = explain(await reply.Content.ReadAsStringAsync(cancel));
                    string advice = isBusy ? " Try again later." : "";
                    throw new DownloadException(
                        $"{service} answered {(int)reply.StatusCode}. {reason}{advice}".TrimEnd());
                }

                await Task.Delay(TimeSpan.FromSeconds(Math.Max(pause.TotalSeconds, 1)), cancel);
            }
            catch (Exception error)
                when (error is HttpRequestException or TaskCanceledException && !cancel.IsCancellationRequested)
            {
                throw new DownloadException($"Cannot reach {service}: {error.Message}");
            }
        }
    }

    public void Dispose() => _http.Dispose();
}
