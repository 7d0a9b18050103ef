using System.Diagnostics;
using BatteryPlatform.Hosting.Security;
using BatteryPlatform.Hosting.Telemetry;
using Microsoft.Extensions.Logging;
using Microsoft.IdentityModel.Protocols;
using Microsoft.IdentityModel.Protocols.OpenIdConnect;

namespace BatteryPlatform.Hosting.Web;

/// <summary>The issuer and the signing keys that an OpenID Connect provider publishes.</summary>
/// <remarks>
/// The library's ConfigurationManager fetches new keys in the background, and at most every five minutes. So it refuses
/// the first tokens after a rotation.
/// </remarks>
internal sealed partial class OidcProvider(Uri authority, Settings settings, ILogger logger)
{
    /// <summary>A key that the provider has withdrawn is accepted for this long at most.</summary>
    private static readonly TimeSpan LongestKept = TimeSpan.FromMinutes(15);

    /// <summary>Tokens with made-up keys must not flood the provider. They wait for the next fetch.</summary>
    private static readonly TimeSpan ShortestPause = TimeSpan.FromSeconds(2);

    private readonly string _address = $"{authority.AbsoluteUri.TrimEnd('/')}/.well-known/openid-configuration";
    private readonly HttpDocumentRetriever _documents =
        new(new HttpClient(TlsLink.Oidc(settings).NewHttpHandler()) { Timeout = TimeSpan.FromSeconds(10) })
        {
            RequireHttps = !authority.IsLoopback,
        };

    private readonly Lock _lock = new();
    private Task _fetching = Task.CompletedTask;
    private long? _fetchedAt;
    private volatile OpenIdConnectConfiguration? _published;

    /// <param name="keyId">The key that a token names. If it is unknown, the provider is asked first.</param>
    /// <param name="cancel">Ends the waiting, but not the fetch.</param>
    /// <returns>Null if the provider has never answered.</returns>
    public async Task<OpenIdConnectConfiguration?> GetAsync(string keyId, CancellationToken cancel)
    {
        bool isKnown = _published?.SigningKeys.Any(key => key.KeyId == keyId || keyId.Length == 0) == true;
        Task fetching;
        lock (_lock)
        {
            TimeSpan age = _fetchedAt is { } at ? Stopwatch.GetElapsedTime(at) : TimeSpan.MaxValue;
            if (_fetching.IsCompleted && (!isKnown || age > LongestKept))
            {
                _fetching = FetchAsync(age < ShortestPause ? ShortestPause - age : TimeSpan.Zero);
            }

            fetching = _fetching;
        }

        if (!isKnown)
        {
            await fetching.WaitAsync(cancel);
        }

        return _published;
    }

    [LoggerMessage(LogLevel.Error, "The signing keys cannot be fetched from {Address}: {Cause}")]
    private static partial void LogAway(ILogger logger, string address, string cause);

    /// <summary>If the provider is away, the keys that it gave last stay in use.</summary>
    private async Task FetchAsync(TimeSpan pause)
    {
        await Task.Delay(pause);
        try
        {
            _published = await OpenIdConnectConfigurationRetriever.GetAsync(_address, _documents, default);
        }
        catch (Exception error)
        {
            LogAway(logger, _address, Faults.Describe(error));
        }

        lock (_lock)
        {
            _fetchedAt = Stopwatch.GetTimestamp();
        }
    }
}
