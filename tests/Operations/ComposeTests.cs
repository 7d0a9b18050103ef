using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using BatteryPlatform.Tests.Telemetry;

namespace BatteryPlatform.Tests.Operations;

/// <summary>The Dockerfile's programs with the Compose file's environment, as processes on loopback.</summary>
[Collection(nameof(Servers))]
public sealed class ComposeTests(Servers servers) : IDisposable
{
    private readonly Sandbox _box = new();
    private readonly Cluster _cluster = new([]);

    public void Dispose()
    {
        _cluster.Dispose();
        _box.Dispose();
    }

    [Fact]
    public async Task The_published_services_finish_a_run_and_fill_every_panel_of_the_dashboard()
    {
        ConcurrentDictionary<string, string> exported = [];
        await using StandIn collector = await StandIn.StartAsync(async http =>
        {
            string body = await new StreamReader(http.Request.Body).ReadToEndAsync();
            exported.AddOrUpdate(http.Request.Path, body, (_, before) => before + body);
        });
        Dictionary<string, string> urls = await StartAsync(collector.Url);
        string key = _box.Environment["BATTERY_API_KEY"]!;
        await using Served gateway = new(urls["gateway"]), prometheus = await ScrapeAsync(urls, key);
        gateway.Http.DefaultRequestHeaders.Authorization = new("Bearer", key);
        await Wait.UntilAsync(async () => (await _box.CommandAsync("status", "--server", gateway.Url)).Status == 0);

        Outcome trip = (await _box.ExportAsync("run", Repository.Path("examples/road-trip.yaml"),
            "--set", "sweep={ambient_c: [10, 30]}", "--server", gateway.Url)).Ok();
        await gateway.PutAsync("car");
        await gateway.PostAsync(Lines.Of("car", 0, 100));

        Assert.All(trip.Results["route.charge_stops"], stops => Assert.True(stops >= 1));
        string[] queries = [.. JsonNode.Parse(await File.ReadAllTextAsync(
            Repository.Path("deploy/grafana/dashboards/battery.json")))!["panels"]!.AsArray()
            .SelectMany(panel => panel!["targets"]!.AsArray())
            .Select(target => $"{target!["expr"]}".Replace("$__rate_interval", "5m"))];
        string rules = await File.ReadAllTextAsync(Repository.Path("deploy/alerts.yaml"));
        foreach (string query in queries.Concat(Regex.Matches(rules, @"battery_\w+").Select(name => name.Value)))
        {
            await Wait.UntilAsync(async () => (await QueryAsync(prometheus, query)).Count > 0, () => query);
        }

        await Wait.UntilAsync(async () => (await QueryAsync(
            prometheus, "sum(battery_points_total{stage='simulate', status='ok'}) == 2")).Count == 1);
        Assert.Equal(7, (await QueryAsync(prometheus, "battery_ready == 1")).Count);
        Assert.DoesNotMatch("\"car\"|[0-9a-f]{12}", (await QueryAsync(prometheus, "{__name__=~'battery_.*'}"))
            .Select(series => series!["metric"]!.ToJsonString()).Aggregate(string.Concat));
        await Wait.UntilAsync(() => exported.GetValueOrDefault("/v1/metrics", "").Contains("battery.cell_steps")
            && exported.GetValueOrDefault("/v1/traces", "").Contains("BatteryPlatform.charge-optimizer"));
        Assert.DoesNotContain(key,
            string.Concat(
                [_cluster.Logs, .. exported.Values, .. Directory.GetFiles(trip.Folder).Select(File.ReadAllText)]));
        string traceId = Regex.Match(trip.File("trace.json"), "\"traceId\": ?\"(\\w+)").Groups[1].Value;
        Assert.Contains(_cluster.Logs.Split('\n').Where(line => line.StartsWith('{')),
            line => JsonNode.Parse(line)!["Scopes"]!.ToJsonString().Contains($"\"TraceId\":\"{traceId}\""));
    }

    private static async Task<JsonArray> QueryAsync(Served prometheus, string query) =>
        (await prometheus.GetAsync<JsonObject>($"/api/v1/query?query={Uri.EscapeDataString(query)}"))
            ["data"]!["result"]!.AsArray();

    private async Task<Dictionary<string, string>> StartAsync(string collector)
    {
        string app = await Checkout.PublishedAsync();
        await Child.RunAsync("sh", Repository.Path("deploy/make-secrets"), _box.Path(".env"));
        var secrets = (await File.ReadAllLinesAsync(_box.Path(".env"))).Select(line => line.Split('='))
            .ToDictionary(pair => pair[0], pair => pair[1]);
        _box.Environment["BATTERY_API_KEY"] = secrets["BATTERY_API_KEY"];
        Dictionary<string, string?> local = await servers.NewClusterAsync(_box);
        JsonObject services = await Deployment.ComposeAsync();
        var urls = services.Where(service => $"{service.Value!["image"]}" == "battery-platform")
            .ToDictionary(service => service.Key, _ => Cluster.FreeUrl());

        // Only addresses change, and with them the two servers' accounts.
        string Mapped(string service, string setting)
        {
            string value =
                Regex.Replace(setting, @"\$\{(\w+):.*?\}", name => secrets.GetValueOrDefault(name.Groups[1].Value, ""));
            return value == $"amqp://battery:{secrets["RABBITMQ_PASSWORD"]}@rabbitmq:5672"
                    ? local["ConnectionStrings__RabbitMq"]!
                : value == "Host=postgres;Port=5432;Database=battery;Username=battery;Password="
                    + secrets["POSTGRES_PASSWORD"] ? local["ConnectionStrings__Postgres"]!
                : value.StartsWith("/data/", StringComparison.Ordinal) ? _box.Path(value[1..])
                : value == "http://collector:4318" ? collector
                : value == "http://0.0.0.0:8080" ? urls[service]
                : Regex.Match(value, "^http://(.+):8080$") is { Success: true } peer ? urls[peer.Groups[1].Value]
                : value.Contains("://") ? throw new InvalidOperationException($"{setting} is not mapped.")
                : value;
        }

        await Task.WhenAll(urls.Keys.Select(name => _cluster.AdoptAsync(new Child(
            $"{app}/battery",
            services[name]!["command"].Texts(),
            services[name]!["environment"]!.AsObject()
                .Select(setting => KeyValuePair.Create(setting.Key, (string?)Mapped(name, $"{setting.Value}")))
                .Append(new("BATTERY_HOME", _box.Path("data"))).ToDictionary()))));
        return urls;
    }

    private async Task<Served> ScrapeAsync(Dictionary<string, string> urls, string key)
    {
        string url = Cluster.FreeUrl();
        string settings = _box.Write("prometheus.yaml", $$"""
            global: {scrape_interval: 1s}
            scrape_configs:
              - job_name: battery
                authorization: {credentials: "{{key}}"}
                static_configs: [{targets: [{{string.Join(", ", urls.Values.Select(each => $"'{each[7..]}'"))}}]}]
            """);
        Child prometheus = _cluster.Keep(new Child("prometheus",
            [$"--config.file={settings}", $"--storage.tsdb.path={_box.Path("tsdb")}",
                $"--web.listen-address={url[7..]}"]));
        await Wait.UntilAsync(() => prometheus.Output.Contains("ready to receive"), () => prometheus.Output);
        return new Served(url);
    }
}
