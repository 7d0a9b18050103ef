using System.Text.RegularExpressions;
using BatteryPlatform.Hosting;
using Microsoft.AspNetCore.Routing;
using Host = BatteryPlatform.Cli.Platform;
using Known = BatteryPlatform.Hosting.Web.Operations;

namespace BatteryPlatform.Tests.Operations;

public sealed class AccessTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task No_route_of_any_service_is_open_but_health_checks_and_the_page()
    {
        (_box.Environment["BATTERY_READ_KEYS"], _box.Environment["BATTERY_INGEST_KEYS"]) = ("old, reader", "sender");
        _box.Environment["BATTERY_SUBMIT_KEYS"] = "writer";
        _box.Environment["BATTERY_MAP_DOWNLOADS"] = "true";
        _box.Environment["BATTERY_NOMINATIM_URL"] = _box.Environment["BATTERY_OVERPASS_URL"] = Cluster.FreeUrl();
        HashSet<string> open = [], walked = [];
        foreach (Service[] services in Host.AllServices().GroupBy(each => each.UsesBus, (_, group) => group.ToArray()))
        {
            // The gateway has nothing behind it here: a request that it lets through ends as a 502.
            Settings settings = Settings.Behind.Values.Aggregate(
                _box.Settings, (all, behind) => all.With(behind.Key, Cluster.FreeUrl()));
            await using ServiceHost host = await ServiceHost.StartAsync(services, settings, Settings.AnyLoopbackPort);
            await using var server = new Served(host.Urls[0]);
            foreach (RouteEndpoint endpoint in host.Endpoints.Cast<RouteEndpoint>())
            {
                string method = endpoint.Metadata.GetMetadata<IHttpMethodMetadata>()?.HttpMethods[0] ?? "GET";
                string route = endpoint.RoutePattern.RawText!, path = Regex.Replace(route, "{.*?}", "x");
                walked.Add($"{method} {route}");
                if (await StatusAsync(server, method, path, null) != 401)
                {
                    open.Add($"{method} {route}");
                    continue;
                }

                Assert.Equal(401, await StatusAsync(server, method, path, "wrong"));
                bool ingests = route == "/api/v1/telemetry", reads = method == "GET";
                Assert.Equal(
                    (route, reads, !ingests, ingests),
                    (route, await StatusAsync(server, method, path, "reader") != 403,
                        await StatusAsync(server, method, path, "writer") != 403,
                        await StatusAsync(server, method, path, "sender") != 403));
            }
        }

        Assert.Equal(["GET /", "GET /health/live", "GET /health/ready", "GET /page/{name}"], open.Order());
        Assert.Equal(Known.All.Select(operation => $"{operation}").Order(), walked.Order());
    }

    [Theory]
    [InlineData("gateway")]
    [InlineData("coordinator")]
    [InlineData("battery-sim")]
    public async Task Without_credentials_no_service_listens_beyond_loopback(string service) => Assert.Contains(
        "BATTERY_API_KEY", (await _box.CommandAsync("serve", service, "--urls", "http://0.0.0.0:0")).Refusal()[0]);

    [Fact]
    public async Task Keys_may_come_from_files()
    {
        _box.Environment["BATTERY_API_KEY_FILE"] = _box.Write("full", "full-key\n");
        _box.Environment["BATTERY_READ_KEYS_FILE"] = _box.Write("readers", "one\r\ntwo\r\n");
        await using Served server = await Served.StartAsync(_box);

        (await _box.CommandAsync("runs", "prune", "--server", server.Url)).Ok();
        Assert.Equal(200, await StatusAsync(server, "GET", "/api/v1/runs", "one"));
        Assert.Equal(403, await StatusAsync(server, "POST", "/api/v1/runs", "two"));
        Assert.Equal(401, await StatusAsync(server, "GET", "/api/v1/runs", null));
    }

    private static async Task<int> StatusAsync(Served server, string method, string path, string? key)
    {
        using var request = new HttpRequestMessage(new HttpMethod(method), path);
        request.Headers.Authorization = key is null ? null : new("Bearer", key);
        using HttpResponseMessage reply = await server.Http.SendAsync(request);
        return (int)reply.StatusCode;
    }
}
