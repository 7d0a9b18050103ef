using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Protocols;
using Microsoft.IdentityModel.Protocols.OpenIdConnect;
using Microsoft.IdentityModel.Tokens;

namespace BatteryPlatform.Hosting.Web;

/// <summary>Checks JSON Web Tokens against the signing keys that an OpenID Connect provider publishes.</summary>
internal sealed class OidcTokens
{
    private readonly JsonWebTokenHandler _handler = new();
    private readonly TokenValidationParameters _rules;

    public OidcTokens(string authority, Settings settings)
    {
        if (!Uri.TryCreate(authority, UriKind.Absolute, out Uri? url) || !(url.Scheme == "https" || url.IsLoopback))
        {
            throw new SetupException("BATTERY_OIDC_AUTHORITY must be the provider's https:// address.");
        }

        _rules = new TokenValidationParameters
        {
            ValidAudience = settings["BATTERY_OIDC_AUDIENCE"] ?? throw new SetupException(
                "BATTERY_OIDC_AUDIENCE is not set. Without it, a token for any other program would be accepted."),
            ConfigurationManager = new ConfigurationManager<OpenIdConnectConfiguration>(
                $"{authority.TrimEnd('/')}/.well-known/openid-configuration",
                new OpenIdConnectConfigurationRetriever(),
                new HttpDocumentRetriever(
                    new HttpClient { Timeout = TimeSpan.FromSeconds(10) })
                { RequireHttps = !url.IsLoopback }),
            ClockSkew = TimeSpan.FromMinutes(1),
        };
    }

    /// <remarks>Providers put what is granted under scope, scp or roles, as a list or as words.</remarks>
    public async Task<Caller?> CheckAsync(string token, CancellationToken cancel)
    {
        if (await _handler.ValidateTokenAsync(token, _rules).WaitAsync(cancel) is not
            {
                IsValid: true,
                SecurityToken: JsonWebToken jwt
            })
        {
            return null;
        }

        Scopes scopes = jwt.Claims.Where(claim => claim.Type is "scope" or "scp" or "roles")
            .SelectMany(claim => claim.Value.Split(' '))
            .Aggregate(Scopes.None, (all, word) => all | word switch
            {
                "battery.read" => Scopes.Read,
                "battery.submit" => Scopes.Submit | Scopes.Read,
                "battery.ingest" => Scopes.Ingest,
                _ => Scopes.None,
            });
        return new Caller(Credentials.Hash($"{jwt.Issuer} {jwt.Subject}"), scopes);
    }
}
