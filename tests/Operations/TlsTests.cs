using System.Net;
using System.Net.Sockets;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Databases;
using BatteryPlatform.Hosting.Telemetry;
using BatteryPlatform.Tests.Telemetry;
using Dapper;
using Microsoft.AspNetCore.Http;
using Npgsql;

namespace BatteryPlatform.Tests.Operations;

/// <summary>Each server has a certificate for "localhost", so at 127.0.0.1 its name is wrong.</summary>
[Collection(nameof(Servers))]
public sealed class TlsTests : IDisposable
{
    private const string Untrusted = "is not trusted";
    private const string Misnamed = "is for another name";

    private readonly Sandbox _box = new();
    private readonly Cluster _cluster;
    private readonly Authority _authority;
    private readonly Authority _stranger;
    private readonly Identity _server;
    private readonly Identity _client;

    public TlsTests()
    {
        _cluster = new Cluster(_box.Environment);
        _authority = new Authority(_box.Path("ours"));
        _stranger = new Authority(_box.Path("theirs"));
        _server = _authority.Issue("localhost");
        _client = _authority.Issue("battery");
        _box.Environment["BATTERY_TLS_CA"] = _authority.Root;
        _box.Environment["BATTERY_TLS_CERT"] = _client.Certificate;
        _box.Environment["BATTERY_TLS_KEY"] = _client.Key;
    }

    public void Dispose()
    {
        _cluster.Dispose();
        _box.Dispose();
    }

    [Fact]
    public async Task Amqps_begins_with_a_handshake_on_any_port()
    {
        const byte TlsHandshake = 0x16;
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        Serve("soc-estimator", ("ConnectionStrings__RabbitMq", $"amqps://user:secret@{listener.LocalEndpoint}"));

        // Both the bus and the intake of telemetry keep trying.
        for (int tries = 0; tries < 6; tries++)
        {
            using TcpClient caller = await listener.AcceptTcpClientAsync().WaitAsync(TimeSpan.FromMinutes(1));
            Assert.Equal(TlsHandshake, caller.GetStream().ReadByte());
        }
    }

    [Fact]
    public async Task RabbitMQ_is_verified_and_is_shown_a_client_certificate()
    {
        int port = Child.FreePort();
        await using var broker = new LocalRabbitMq($"""
            listeners.ssl.1 = 127.0.0.1:{port}
            ssl_options.cacertfile = {_authority.Chain}
            ssl_options.certfile = {_server.Certificate}
            ssl_options.keyfile = {_server.Key}
            ssl_options.verify = verify_peer
            ssl_options.fail_if_no_peer_cert = true
            """);
        await broker.StartAsync();
        _box.Environment["ConnectionStrings__RabbitMq_FILE"] =
            _box.Write("secret", $"amqps://guest:guest@localhost:{port}\n");
        Child untrusting = Serve("battery-sim", ("BATTERY_TLS_CA", null));
        Child misled = Serve("battery-sim", ("ConnectionStrings__RabbitMq", $"amqps://guest:guest@127.0.0.1:{port}"));
        await using Served server = await Served.StartAsync(_box);

        await _box.RunOkAsync("{cell: example-18650, initial_soc: 0.5, charge: {}}", "--server", server.Url);
        await Wait.UntilAsync(async () =>
            (await LinksAsync(server)).Any(link => link is { Name: "amqp", State: LinkState.Up }));
        await AssertRefusesAsync(untrusting, Untrusted);
        await AssertRefusesAsync(misled, Misnamed);
    }

    [Fact]
    public async Task Mosquitto_is_verified_and_readiness_follows_it()
    {
        int port = Child.FreePort();
        using var broker = new Mosquitto(_box, $"""
            listener {port} 127.0.0.1
            cafile {_authority.Chain}
            certfile {_server.Certificate}
            keyfile {_server.Key}
            require_certificate true
            """);
        await broker.StartAsync();
        _box.Environment["ConnectionStrings__Mqtt"] = $"mqtts://localhost:{port}";
        Child untrusting = Serve("soc-estimator", ("BATTERY_MQTT_TLS_CA", _stranger.Root));
        Child misled = Serve("soc-estimator", ("ConnectionStrings__Mqtt", $"mqtts://127.0.0.1:{port}"));
        await AssertRefusesAsync(untrusting, Untrusted);
        await AssertRefusesAsync(misled, Misnamed);

        // The system's own store of CAs serves too.
        Child trusting = Serve("soc-estimator", ("BATTERY_TLS_CA", null), ("SSL_CERT_FILE", _authority.Root));
        await using var server = new Served(await trusting.UrlAsync());
        await server.PutAsync("car");
        await Wait.UntilAsync(async () =>
        {
            await broker.PublishAsync("battery/telemetry", [Lines.Line("car", 0)]);
            return (await server.VehicleAsync("car")).Samples == 1;
        });
        await _cluster.WaitUntilReadyAsync(trusting);
        await broker.StopAsync();
        await Wait.UntilAsync(async () => !await _cluster.IsReadyAsync(trusting));
    }

    [Fact]
    public async Task PostgreSQL_is_verified_in_every_mode_that_uses_TLS()
    {
        await using var database = new LocalPostgres();
        await database.StartAsync();
        await database.DemandTlsAsync(_server.Certificate, _server.Key, _authority.Root);
        async Task<string> TryAsync(string more, string? authority)
        {
            Settings settings = _box.Settings.With("BATTERY_TLS_CA", authority ?? "")
                .With("ConnectionStrings:Postgres", $"{database.ConnectionString};{more}");
            await using NpgsqlDataSource source = PostgresServer.Connect(settings);
            try
            {
                await using NpgsqlConnection connection = await source.OpenConnectionAsync();
                return (await connection.ExecuteScalarAsync<string>(
                    "SELECT client_dn FROM pg_stat_ssl WHERE pid = pg_backend_pid()"))!;
            }
            catch (NpgsqlException refusal)
            {
                return Faults.Describe(refusal);
            }
        }

        foreach (string mode in (string[])["Allow", "Prefer", "Require", "VerifyCA", "VerifyFull"])
        {
            Assert.Contains("CN=battery", await TryAsync($"Host=localhost;SSL Mode={mode}", _authority.Root));
            Assert.Contains(Untrusted, await TryAsync($"Host=localhost;SSL Mode={mode}", null));
            Assert.Contains(Misnamed, await TryAsync($"SSL Mode={mode}", _authority.Root));
        }

        Assert.Contains("CN=battery", await TryAsync($"Host=localhost;Root Certificate={_authority.Chain}", null));
        Assert.Contains("handshake", await TryAsync($"SSL Mode=Require;Root Certificate={_authority.Chain}", null));
    }

    [Fact]
    public async Task S3_is_verified_and_is_shown_a_client_certificate()
    {
        string? shown = null;
        Task AnswerAsync(HttpContext http)
        {
            shown = http.Connection.ClientCertificate?.Subject;
            return Task.CompletedTask;
        }

        await using StandIn sound = await StandIn.StartAsync(AnswerAsync, _server);
        await using StandIn expired = await StandIn.StartAsync(AnswerAsync, _authority.Issue("localhost", true));
        _box.Environment["ConnectionStrings__Artifacts"] = "s3://runs";
        _box.Environment["AWS_ACCESS_KEY_ID"] = _box.Environment["AWS_SECRET_ACCESS_KEY"] = "test";
        bool Ask(string url, string authority)
        {
            using var store = ArtifactStore.For(
                _box.Settings.With("AWS_ENDPOINT_URL", url).With("BATTERY_S3_TLS_CA", authority));
            return store.Shelf.Has("any");
        }

        Assert.True(Ask(ByName(sound), _authority.Root));
        Assert.Contains("CN=battery", shown);
        Assert.Contains(Untrusted, Assert.Throws<IOException>(() => Ask(ByName(sound), _stranger.Root)).Message);
        Assert.Contains("expired", Assert.Throws<IOException>(() => Ask(ByName(expired), _authority.Root)).Message);
        Assert.Contains(Misnamed, Assert.Throws<IOException>(() => Ask(sound.Url, _authority.Root)).Message);
    }

    [Fact]
    public async Task The_provider_of_tokens_is_verified()
    {
        await using TokenProvider provider = await TokenProvider.StartAsync(_server);
        _box.Environment["BATTERY_OIDC_AUTHORITY"] = provider.Url.Replace("127.0.0.1", "localhost");
        _box.Environment["BATTERY_OIDC_AUDIENCE"] = TokenProvider.Audience;
        Child trusting = Serve("coordinator");
        Child untrusting = Serve("coordinator", ("BATTERY_TLS_CA", null));
        _cluster.Http.DefaultRequestHeaders.Authorization = new("Bearer", provider.Sign());
        async Task<HttpStatusCode> ListAsync(Child service) =>
            (await _cluster.Http.GetAsync($"{await service.UrlAsync()}/api/v1/runs")).StatusCode;

        Assert.Equal(HttpStatusCode.OK, await ListAsync(trusting));
        Assert.Equal(HttpStatusCode.Unauthorized, await ListAsync(untrusting));
        await untrusting.WaitToSayAsync(Untrusted);
    }

    [Fact]
    public async Task The_command_verifies_a_gateway()
    {
        await using StandIn gateway = await StandIn.StartAsync(http => http.Response.WriteAsync("[]"), _server);

        (await _box.CommandAsync("runs", "list", "--server", ByName(gateway))).Ok();
        Assert.Contains(Misnamed, (await _box.CommandAsync("runs", "list", "--server", gateway.Url)).Error);
    }

    [Theory]
    [InlineData("BATTERY_TLS_CA", "text")]
    [InlineData("BATTERY_TLS_CERT", "absent")]
    [InlineData("BATTERY_TLS_KEY", "text")]
    [InlineData("BATTERY_API_KEY_FILE", "absent")]
    [InlineData("BATTERY_API_KEY_FILE", "empty")]
    public async Task A_file_that_cannot_be_used_is_named_at_the_start(string setting, string file)
    {
        _box.Write("text", "no certificate");
        _box.Write("empty", "\n");
        _box.Environment["ConnectionStrings__RabbitMq"] = $"amqps://127.0.0.1:{Child.FreePort()}";
        _box.Environment[setting] = _box.Path(file);

        Assert.StartsWith(setting, (await _box.CommandAsync("serve", "coordinator")).Refusal()[0]);
    }

    private static string ByName(StandIn server) => server.Url.Replace("127.0.0.1", "localhost");

    private static async Task<IEnumerable<LinkStatus>> LinksAsync(Served server) =>
        (await server.GetAsync<PlatformStatus>("/api/v1/status")).Services.SelectMany(copy => copy.Fleet?.Links ?? []);

    private async Task AssertRefusesAsync(Child service, string cause)
    {
        await service.WaitToSayAsync(cause);
        Assert.False(await _cluster.IsReadyAsync(service));
        service.Kill();
    }

    private Child Serve(string service, params (string Key, string? Value)[] changes)
    {
        Dictionary<string, string?> settings = new(_box.Environment)
        {
            ["BATTERY_HOME"] = _box.Path($"{Guid.NewGuid()}"),
        };
        Array.ForEach(changes, change => settings[change.Key] = change.Value);
        return _cluster.Keep(Child.Program("cli", settings, "serve", service, "--urls", Settings.AnyLoopbackPort));
    }
}
