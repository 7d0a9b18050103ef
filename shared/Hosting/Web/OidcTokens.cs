using System.Text.Json;
using BatteryPlatform.Formats.Scenarios;
using Microsoft.Extensions.Logging;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Protocols.OpenIdConnect;
using Microsoft.IdentityModel.Tokens;

namespace BatteryPlatform.Hosting.Web;

/// <summary>Checks JSON Web Tokens against the signing keys that an OpenID Connect provider publishes.</summary>
internal sealed partial class OidcTokens
{
    private readonly JsonWebTokenHandler _handler = new();
    private readonly OidcProvider _provider;
    private readonly ILogger _logger;
    private readonly string _audience;

    /// <summary>An issuer to accept beside the published one, such as that of Entra's version 1 tokens.</summary>
    private readonly string? _otherIssuer;

    public OidcTokens(string authority, Settings settings, ILogger logger)
    {
        if (!Uri.TryCreate(authority, UriKind.Absolute, out Uri? url) || !(url.Scheme == "https" || url.IsLoopback))
        {
            throw new SetupException("BATTERY_OIDC_AUTHORITY must be the provider's https:// address.");
        }

        _audience = settings["BATTERY_OIDC_AUDIENCE"] ?? throw new SetupException(
            "BATTERY_OIDC_AUDIENCE is not set. Without it, a token for any other program would be accepted.");
        _otherIssuer = settings["BATTERY_OIDC_ISSUER"];
        _provider = new OidcProvider(url, settings, logger);
        _logger = logger;
    }

    /// <returns>Null, and a line in the log, if it is refused.</returns>
    public async Task<Caller?> CheckAsync(string token, CancellationToken cancel)
    {
        if (Read(token) is not { } jwt)
        {
            LogRefused(_logger, "it is no known key, and no JSON Web Token");
            return null;
        }

        if (await _provider.GetAsync(jwt.Kid, cancel) is not { } published)
        {
            LogRefused(_logger, "the provider's keys could not be fetched");
            return null;
        }

        var rules = new TokenValidationParameters
        {
            ValidIssuers = [published.Issuer, _otherIssuer ?? published.Issuer],
            ValidAudience = _audience,
            IssuerSigningKeys = published.SigningKeys,
            ClockSkew = TimeSpan.FromMinutes(1),
        };
        TokenValidationResult result = await _handler.ValidateTokenAsync(jwt, rules);
        if (!result.IsValid)
        {
            LogRefused(_logger, Explain(result.Exception, jwt, published));
            return null;
        }

        return CallerOf(jwt);
    }

    private static JsonWebToken? Read(string token)
    {
        try
        {
            return new JsonWebToken(token);
        }
        catch (Exception error) when (error is ArgumentException or SecurityTokenException)
        {
            return null;
        }
    }

    /// <summary>A claim is anyone's text, so it is cut short and cannot start a line of its own.</summary>
    private static string Quote(string claim) => JsonSerializer.Serialize(Findings.Shorten(claim));

    private static string? TextOf(JsonWebToken jwt, string claim) =>
        jwt.TryGetPayloadValue(claim, out string? text) && text is { Length: > 0 } ? text : null;

    /// <summary>The texts of the list that lies at a path within a claim.</summary>
    private static IEnumerable<string> ListAt(JsonWebToken jwt, string claim, params string[] path)
    {
        if (!jwt.TryGetPayloadValue(claim, out JsonElement value))
        {
            return [];
        }

        foreach (string step in path)
        {
            if (value.ValueKind != JsonValueKind.Object || !value.TryGetProperty(step, out value))
            {
                return [];
            }
        }

        return value.ValueKind == JsonValueKind.Array ? value.EnumerateArray().Select(item => item.ToString()) : [];
    }

    [LoggerMessage(LogLevel.Warning, "A token was refused: {Cause}.")]
    private static partial void LogRefused(ILogger logger, string cause);

    private string Explain(Exception refusal, JsonWebToken jwt, OpenIdConnectConfiguration published) => refusal switch
    {
        SecurityTokenInvalidIssuerException =>
            $"its issuer is {Quote(jwt.Issuer)}, and the provider's is {Quote(published.Issuer)}. Entra does that "
            + "unless the application asks for version 2 tokens. BATTERY_OIDC_ISSUER names one more to accept",
        SecurityTokenInvalidAudienceException =>
            $"its audience is {Quote(string.Join(' ', jwt.Audiences))}, and BATTERY_OIDC_AUDIENCE is "
            + Quote(_audience),
        SecurityTokenExpiredException => $"it expired at {jwt.ValidTo:u}",
        SecurityTokenNotYetValidException => $"it is not valid before {jwt.ValidFrom:u}",
        SecurityTokenNoExpirationException => "it has no time of expiry",
        SecurityTokenSignatureKeyNotFoundException => $"the provider does not publish its key, {Quote(jwt.Kid)}",
        SecurityTokenInvalidSignatureException => "its signature is missing or wrong",
        _ => $"it is not sound ({refusal.GetType().Name})",
    };

    /// <remarks>
    /// Providers put what is granted under scope, scp or roles, as a list or as words. Keycloak has the realm's roles
    /// under realm_access, and each client's under resource_access, of which only ours count.
    /// </remarks>
    private Caller CallerOf(JsonWebToken jwt)
    {
        IEnumerable<string> granted = jwt.Claims.Where(claim => claim.Type is "scope" or "scp" or "roles")
            .SelectMany(claim => claim.Value.Split(' '))
            .Concat(ListAt(jwt, "realm_access", "roles"))
            .Concat(ListAt(jwt, "resource_access", _audience, "roles"));
        Scopes scopes = granted.Aggregate(Scopes.None, (all, word) => all | word switch
        {
            "battery.read" => Scopes.Read,
            "battery.submit" => Scopes.Submit | Scopes.Read,
            "battery.ingest" => Scopes.Ingest,
            "battery.admin" => Scopes.All,
            _ => Scopes.None,
        });

        // A program's token may name only its client.
        string subject = TextOf(jwt, "sub") ?? TextOf(jwt, "client_id") ?? TextOf(jwt, "azp") ?? "";
        return new Caller(Credentials.Hash($"{jwt.Issuer} {subject}"), $"oidc:{subject}", scopes)
        {
            UserName = TextOf(jwt, "preferred_username") is { } name ? Quote(name) : null,
        };
    }
}
