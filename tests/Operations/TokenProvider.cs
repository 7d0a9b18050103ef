using System.Security.Cryptography;
using Microsoft.AspNetCore.Http;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;

namespace BatteryPlatform.Tests.Operations;

/// <summary>Stands in for an OpenID Connect provider: it publishes one key, and signs tokens with it.</summary>
internal sealed class TokenProvider : IAsyncDisposable
{
    public const string Issuer = "https://issuer.invalid";
    public const string Audience = "battery";

    private StandIn _server = null!;
    private int _fetches;

    public string Url => _server.Url;

    public RsaSecurityKey Key { get; set; } = NewKey();

    /// <summary>How often its keys have been asked for.</summary>
    public int Fetches => _fetches;

    public static RsaSecurityKey NewKey() => new(RSA.Create()) { KeyId = $"{Guid.NewGuid()}" };

    public static async Task<TokenProvider> StartAsync(Identity? identity = null)
    {
        var provider = new TokenProvider();
        provider._server = await StandIn.StartAsync(provider.AnswerAsync, identity);
        return provider;
    }

    /// <summary>By default, a sound token that may read.</summary>
    public string Sign(Action<SecurityTokenDescriptor>? change = null)
    {
        var token = new SecurityTokenDescriptor
        {
            Issuer = Issuer,
            Audience = Audience,
            NotBefore = DateTime.UtcNow.AddHours(-2),
            Expires = DateTime.UtcNow.AddHours(1),
            Claims = new Dictionary<string, object> { ["sub"] = "a", ["scope"] = "openid battery.read" },
            SigningCredentials = new(Key, SecurityAlgorithms.RsaSha256),
        };
        change?.Invoke(token);
        return new JsonWebTokenHandler().CreateToken(token);
    }

    public ValueTask DisposeAsync() => _server.DisposeAsync();

    private Task AnswerAsync(HttpContext http)
    {
        if (http.Request.Path == "/.well-known/openid-configuration")
        {
            string keys = $"{http.Request.Scheme}://{http.Request.Host}/keys";
            return http.Response.WriteAsJsonAsync(new { issuer = Issuer, jwks_uri = keys });
        }

        Interlocked.Increment(ref _fetches);
        JsonWebKey key = JsonWebKeyConverter.ConvertFromRSASecurityKey(Key);
        return http.Response.WriteAsJsonAsync(
            new { keys = new[] { new { kty = "RSA", use = "sig", kid = Key.KeyId, n = key.N, e = key.E } } });
    }
}
