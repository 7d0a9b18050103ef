using System.Text.Json;
using Microsoft.IdentityModel.Tokens;

namespace BatteryPlatform.Tests.Operations;

public sealed class TokenTests : IAsyncLifetime
{
    private const string OlderIssuer = "https://sts.issuer.invalid/tenant/";

    private readonly Sandbox _box = new();
    private Cluster _cluster = null!;
    private TokenProvider _provider = null!;
    private Child _server = null!;

    public async ValueTask InitializeAsync()
    {
        _provider = await TokenProvider.StartAsync();
        _box.Environment["BATTERY_OIDC_AUTHORITY"] = _provider.Url;
        _box.Environment["BATTERY_OIDC_AUDIENCE"] = TokenProvider.Audience;
        _box.Environment["BATTERY_OIDC_ISSUER"] = OlderIssuer;
        _box.Environment["BATTERY_LOG_FORMAT"] = "text";
        _cluster = new Cluster(_box.Environment);
        _server = await _cluster.ServeAsync("coordinator");
    }

    public async ValueTask DisposeAsync()
    {
        _cluster.Dispose();
        await _provider.DisposeAsync();
        _box.Dispose();
    }

    [Fact]
    public async Task A_token_needs_the_providers_signature_this_audience_and_time_left_and_the_log_says_which()
    {
        RsaSecurityKey forged = TokenProvider.NewKey();
        forged.KeyId = _provider.Key.KeyId;
        (Action<SecurityTokenDescriptor> Change, string Cause)[] refusals =
        [
            (token => token.SigningCredentials = new(forged, SecurityAlgorithms.RsaSha256), "its signature"),
            (token => token.SigningCredentials = null, "its signature"),
            (token => token.Audience = "other\nline", @"its audience is ""other\nline"""),
            (token => token.Issuer = "https://other.invalid", "its issuer is \"https://other.invalid\""),
            (token => token.Expires = DateTime.UtcNow.AddHours(-1), "it expired"),
        ];

        Assert.Equal(200, await ListAsync(_ => { }));
        Assert.Equal(200, await ListAsync(token => token.Issuer = OlderIssuer));
        Assert.Equal(403, await ListAsync(token => token.Claims["scope"] = "battery.ingest"));
        foreach ((Action<SecurityTokenDescriptor> change, string cause) in refusals)
        {
            Assert.Equal(401, await ListAsync(change));
            await _server.WaitToSayAsync(cause);
        }

        Assert.DoesNotContain("eyJ", _server.Output);
    }

    [Fact]
    public async Task Keycloaks_roles_count_for_the_realm_and_for_this_client_alone()
    {
        Task<int> WithAsync(string claim, string json) => ListAsync(token =>
        {
            token.Claims["scope"] = "openid profile";
            token.Claims[claim] = JsonElement.Parse(json);
        });

        Assert.Equal(200, await WithAsync("realm_access", """{"roles": ["offline_access", "battery.read"]}"""));
        Assert.Equal(200, await WithAsync("resource_access", """{"battery": {"roles": ["battery.submit"]}}"""));
        Assert.Equal(403, await WithAsync("resource_access", """{"account": {"roles": ["battery.read"]}}"""));
        Assert.Equal(403, await WithAsync("resource_access", """{"battery": ["battery.read"]}"""));
        Assert.Equal(403, await WithAsync("realm_access", "7"));
    }

    [Fact]
    public async Task The_first_token_after_each_rotation_is_accepted_and_made_up_keys_do_not_flood_the_provider()
    {
        RsaSecurityKey first = _provider.Key;
        Assert.Equal(200, await ListAsync(_ => { }));
        for (int rotation = 0; rotation < 2; rotation++)
        {
            _provider.Key = TokenProvider.NewKey();
            Assert.Equal(200, await ListAsync(_ => { }));
        }

        int before = _provider.Fetches;
        int[] answers = await Task.WhenAll(Enumerable.Range(0, 30).Select(_ =>
            ListAsync(token => token.SigningCredentials = new(first, SecurityAlgorithms.RsaSha256))));

        Assert.All(answers, status => Assert.Equal(401, status));
        Assert.InRange(_provider.Fetches - before, 1, 5);
    }

    private async Task<int> ListAsync(Action<SecurityTokenDescriptor> change)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, $"{await _server.UrlAsync()}/api/v1/runs");
        request.Headers.Authorization = new("Bearer", _provider.Sign(change));
        using HttpResponseMessage reply = await _cluster.Http.SendAsync(request);
        return (int)reply.StatusCode;
    }
}
