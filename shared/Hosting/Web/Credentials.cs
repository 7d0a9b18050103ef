using System.Security.Cryptography;
using System.Text;
using Microsoft.Extensions.Logging;

namespace BatteryPlatform.Hosting.Web;

/// <summary>Who calls, and what they may do.</summary>
/// <param name="Id">Tells this credential from others, and gives no secret away to the database.</param>
/// <param name="Owner">The name under which its runs are recorded. Other callers can read it.</param>
/// <param name="Scopes">What it allows.</param>
internal sealed record Caller(string Id, string Owner, Scopes Scopes)
{
    public const string LocalOwner = "local";
    public const string AdminOwner = "admin";

    /// <summary>What a provider calls the person, for the log. Unlike the owner, it may change.</summary>
    public string? UserName { get; init; }
}

/// <summary>The API keys, and the OpenID Connect provider, that a process accepts.</summary>
internal sealed class Credentials
{
    private const string Scheme = "Bearer ";
    private const string OwnerKeys = "BATTERY_OWNER_KEYS";

    /// <summary>Whoever submits a run must be able to follow it.</summary>
    private const Scopes Submitter = Scopes.Submit | Scopes.Read;

    /// <summary>Keys are looked up by their hashes, so the time that it takes tells nothing of them.</summary>
    private readonly Dictionary<string, Lazy<Caller>> _keys = [];

    private readonly OidcTokens? _tokens;

    /// <exception cref="SetupException">The settings contradict each other.</exception>
    public Credentials(Settings settings, ILogger logger)
    {
        string[] ListOf(string key) => Settings.Split(settings[key] ?? "");
        List<Grant> grants =
        [
            .. ListOf(OwnerKeys).Select(NamedKey),
            .. ListOf("BATTERY_READ_KEYS").Select(key => new Grant(key, Scopes.Read)),
            .. ListOf("BATTERY_SUBMIT_KEYS").Select(key => new Grant(key, Submitter)),
            .. ListOf("BATTERY_INGEST_KEYS").Select(key => new Grant(key, Scopes.Ingest)),
        ];
        if (settings.ApiKey is { } full)
        {
            grants.Add(new Grant(full, Scopes.All, settings.IsServer ? Caller.AdminOwner : Caller.LocalOwner));
        }

        foreach (IGrouping<string, Grant> same in grants.GroupBy(grant => grant.Key))
        {
            Scopes scopes = same.Aggregate(Scopes.None, (all, grant) => all | grant.Scopes);
            string? owner = same.Select(grant => grant.Owner).FirstOrDefault(name => name is not null);
            string hash = Hash(same.Key);
            _keys[hash] = new Lazy<Caller>(() => new Caller(hash, owner ?? Pseudonym(same.Key), scopes));
        }

        if (settings["BATTERY_OIDC_AUTHORITY"] is { } authority)
        {
            _tokens = new OidcTokens(authority, settings, logger);
        }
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
        if (_keys.TryGetValue(Hash(secret), out Lazy<Caller>? caller))
        {
            return caller.Value;
        }

        return _tokens is null ? null : await _tokens.CheckAsync(secret, cancel);
    }

    private static Grant NamedKey(string entry)
    {
        if (entry.Split('=', 2, StringSplitOptions.TrimEntries) is not [[_, ..] name, [_, ..] key]
            || key.Trim('=').Length == 0)
        {
            throw new SetupException($"{OwnerKeys} must be a list of NAME=KEY.");
        }

        return new Grant(key, Submitter, name);
    }

    /// <summary>Others can read it, so it is made slow to test guesses of the key against.</summary>
    private static string Pseudonym(string key)
    {
        const int Iterations = 100_000;
        const int Bytes = 6;
        byte[] hash = Rfc2898DeriveBytes.Pbkdf2(key, "battery owner"u8, Iterations, HashAlgorithmName.SHA256, Bytes);
        return $"key-{Convert.ToHexStringLower(hash)}";
    }

    private sealed record Grant(string Key, Scopes Scopes, string? Owner = null);
}
