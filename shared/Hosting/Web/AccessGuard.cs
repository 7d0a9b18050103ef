using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace BatteryPlatform.Hosting.Web;

/// <summary>Who may call. It stands before every service, so that one behind the gateway is no way round it.</summary>
internal sealed class AccessGuard(Settings settings)
{
    private readonly byte[]? _keyHash = settings.ApiKey is { } key ? Hash($"Bearer {key}") : null;

    public static void CheckUrls(IEnumerable<string> urls, Settings settings)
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

            if (settings.ApiKey is null && !IsLoopback(host))
            {
                throw new SetupException(
                    $"{url} can be reached from other machines. Set BATTERY_API_KEY to listen there.");
            }
        }
    }

    public Task InvokeAsync(HttpContext http, RequestDelegate next)
    {
        HttpRequest request = http.Request;
        if (request.Path.StartsWithSegments("/health"))
        {
            return next(http);
        }

        if (_keyHash is not null)
        {
            if (CryptographicOperations.FixedTimeEquals(_keyHash, Hash(request.Headers.Authorization.ToString())))
            {
                return next(http);
            }

            http.Response.Headers.WWWAuthenticate = "Bearer";
            return Problems.Result(401, "Send the server's BATTERY_API_KEY as Authorization: Bearer KEY.")
                .ExecuteAsync(http);
        }

        // Without a key, a web page must not reach loopback through the user's browser, by its origin or by its DNS.
        string origin = request.Headers.Origin.ToString();
        return IsLoopback(request.Host.Host) && (origin.Length == 0 || origin == $"{request.Scheme}://{request.Host}")
            ? next(http)
            : Problems.Result(403, "Without BATTERY_API_KEY, only this machine's own programs may call.")
                .ExecuteAsync(http);
    }

    private static bool IsLoopback(string host) => host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out IPAddress? address) && IPAddress.IsLoopback(address));

    private static byte[] Hash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
}
