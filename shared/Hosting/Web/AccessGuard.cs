using System.Net;
using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.Logging;

namespace BatteryPlatform.Hosting.Web;

/// <summary>
/// Who may call, how often and with how much. It stands before every service, so none is a way round it.
/// </summary>
internal sealed class AccessGuard : IDisposable
{
    private const int BurstSeconds = 4;
    private static readonly Caller Local = new(Caller.LocalOwner, Caller.LocalOwner, Scopes.All);

    private readonly Credentials _credentials;
    private readonly PartitionedRateLimiter<string> _rates;
    private readonly int _perSecond;

    public AccessGuard(Settings settings, ILogger<AccessGuard> logger)
    {
        _credentials = new Credentials(settings, logger);
        _perSecond = (int)Math.Clamp(settings.Number("BATTERY_REQUESTS_PER_S", 5000), 1, 1e8);
        _rates = PartitionedRateLimiter.Create<string, string>(caller => RateLimitPartition.GetTokenBucketLimiter(
            caller,
            _ => new()
            {
                TokenLimit = BurstSeconds * _perSecond,
                TokensPerPeriod = _perSecond,
                ReplenishmentPeriod = TimeSpan.FromSeconds(1)
            }));
    }

    public void CheckUrls(IEnumerable<string> urls)
    {
        foreach (string url in urls)
        {
            string host;
            try
            {
                host = BindingAddress.Parse(url).Host;
            }
            catch (FormatException)
            {
                throw new SetupException($"{url} is not an address to listen on. Write it as {Settings.GatewayUrl}.");
            }

            if (!_credentials.AreNeeded && !IsLoopback(host))
            {
                throw new SetupException(
                    $"{url} can be reached from other machines. Set BATTERY_API_KEY or BATTERY_OIDC_AUTHORITY to "
                        + $"listen there.");
            }
        }
    }

    public async Task InvokeAsync(HttpContext http, RequestDelegate next)
    {
        http.Response.Headers.XContentTypeOptions = "nosniff";
        Operation? operation = http.GetEndpoint()?.Metadata.GetMetadata<Operation>();
        IResult? refusal = operation?.Needs == Scopes.None ? null : await CheckCallerAsync(http, operation);
        await ((refusal ?? CheckBody(http, operation))?.ExecuteAsync(http) ?? next(http));
    }

    public void Dispose() => _rates.Dispose();

    private static bool IsLoopback(string host) => host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out IPAddress? address) && IPAddress.IsLoopback(address));

    /// <summary>
    /// A web page must not reach loopback through the user's browser, by its own origin or by its DNS.
    /// </summary>
    private static bool IsLocal(HttpRequest request) => IsLoopback(request.Host.Host)
        && request.Headers.Origin.All(origin => origin == $"{request.Scheme}://{request.Host}")
        && request.Headers["Sec-Fetch-Site"].All(site => site is "same-origin" or "none");

    private static IResult? CheckBody(HttpContext http, Operation? operation)
    {
        long most = operation?.MaxBodyBytes ?? 0;
        if (http.Features.Get<IHttpMaxRequestBodySizeFeature>() is { IsReadOnly: false } size && operation is not null)
        {
            size.MaxRequestBodySize = most;
        }

        return operation is null ? null
            : http.Request.ContentLength > most ? Problems.Result(413, $"{operation} takes at most {most:N0} bytes.")
            : http.Request.Headers.ContentEncoding.Any(coding => coding != "identity")
                ? Problems.Result(415, "Send the body as it is, with no Content-Encoding.")
            : null;
    }

    private async ValueTask<IResult?> CheckCallerAsync(HttpContext http, Operation? operation)
    {
        Caller? caller = _credentials.AreNeeded
            ? await _credentials.CheckAsync(http.Request.Headers.Authorization.ToString(), http.RequestAborted)
            : IsLocal(http.Request) ? Local : null;
        http.Features.Set(caller);

        // Telemetry has a limit of its own, on what waits.
        using RateLimitLease? lease = caller is not null && operation?.Needs == Scopes.Ingest
            ? null
            : _rates.AttemptAcquire(caller?.Id ?? $"{http.Connection.RemoteIpAddress}");
        if (lease is { IsAcquired: false })
        {
            throw new BadHttpRequestException($"A caller may send {_perSecond:N0} requests a second. Try again soon.",
                429);
        }

        if (caller is null && _credentials.AreNeeded)
        {
            http.Response.Headers.WWWAuthenticate = "Bearer";
            return Problems.Result(401, "Send a key or token that the server accepts, as Authorization: Bearer KEY. "
                + "The command sends BATTERY_API_KEY.");
        }

        return caller is null
            ? Problems.Result(403, "Without BATTERY_API_KEY, only this machine's own programs may call.")
            : operation is null || caller.Scopes.HasFlag(operation.Needs) ? null
            : Problems.Result(403, $"{operation} needs the scope {ContractJson.Spell(operation.Needs)}.");
    }
}
