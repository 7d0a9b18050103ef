using System.Security.Cryptography;
using System.Text;

namespace BatteryPlatform.Hosting.Web;

/// <summary>Who calls: a name that gives no secret away, and what they may do.</summary>
internal sealed record Caller(string Name, Scopes Scopes);

/// <summary>The API keys, and the OpenID Connect provider, that a process accepts.</summary>
internal sealed class Credentials
{
    private const string Scheme = "Bearer ";

    /// <summary>Keys are looked up by their hashes, so the time that it takes tells nothing of them.</summary>
    private readonly Dictionary<string, Scopes> _keys = [];

    private readonly OidcTokens? _tokens;

    /// <exception cref="SetupException">The settings contradict each other.</exception>
    public Credentials(Settings settings)
    {
        // Whoever submits a run must be able to follow it.
        (string[] Keys, Scopes Scopes)[] lists =
        [
            (settings.ApiKey is { } all ? [all] : [], Scopes.All),
            (Settings.Split(settings["BATTERY_READ_KEYS"] ?? ""), Scopes.Read),
            (Settings.Split(settings["BATTERY_SUBMIT_KEYS"] ?? ""), Scopes.Submit | Scopes.Read),
            (Settings.Split(settings["BATTERY_INGEST_KEYS"] ?? ""), Scopes.Ingest),
        ];
        foreach (
            (string hash, Scopes scopes) in lists.SelectMany(list => list.Keys.Select(key => (Hash(key), list.Scopes))))
        {
            _keys[hash] = _keys.GetValueOrDefault(hash) | scopes;
        }

        _tokens = settings["BATTERY_OIDC_AUTHORITY"] is { } authority ? new OidcTokens(authority, settings) : null;
    }

    public bool AreNeeded => _keys.Count > 0 || _tokens is not null;

    public static string Hash(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)));

    /// <returns>Null if the header holds nothing that is accepted.</returns>
    public async ValueTask<Caller?> CheckAsync(string authorization, CancellationToken cancel)
    {
        if (!authorization.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        string secret = authorization[Scheme.Length..].Trim();
        return Hash(secret) is var hash && _keys.TryGetValue(hash, out Scopes scopes) ? new Caller(hash, scopes)
            : _tokens is null ? null
            : await _tokens.CheckAsync(secret, cancel);
    }
}
