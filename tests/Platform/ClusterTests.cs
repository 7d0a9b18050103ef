using System.Collections.Concurrent;
using System.Text;
using System.Text.Json.Nodes;

namespace BatteryPlatform.Tests.Platform;

[Collection(nameof(Servers))]
public sealed class ClusterTests(Servers servers) : IDisposable
{
    private static readonly string[] Workers =
        ["route-planner", "profile-generator", "charge-optimizer", "battery-sim", "soc-estimator"];

    private static readonly string[] All = ["gateway", "coordinator", .. Workers];
    private readonly Sandbox _box = new();
    private readonly List<Child> _children = [];

    public void Dispose()
    {
        _children.ForEach(child => child.Dispose());
        _box.Dispose();
    }

    [Fact]
    public async Task Seven_processes_give_the_embedded_numbers_in_one_trace()
    {
        string scenario = Examples.OverThePass + Examples.OverThePassSweep;
        ConcurrentBag<byte[]> exported = [];
        await using StandIn collector = await StandIn.StartAsync(async http =>
        {
            using var body = new MemoryStream();
            await http.Request.Body.CopyToAsync(body);
            exported.Add(body.ToArray());
        });
        Dictionary<string, string?> cluster = await servers.NewClusterAsync(_box);
        cluster["OTEL_EXPORTER_OTLP_ENDPOINT"] = collector.Url;
        cluster["OTEL_EXPORTER_OTLP_PROTOCOL"] = "http/protobuf";
        cluster["OTEL_BSP_SCHEDULE_DELAY"] = "200";
        string gateway = await StartFrontAsync(cluster);
        await Task.WhenAll(Workers.Select(worker => StartAsync(worker, cluster)));

        Outcome embedded = await _box.RunOkAsync(scenario);
        Outcome clustered = await _box.RunOkAsync(scenario, "--server", gateway);

        Assert.Equal(15, clustered.Results.Rows.Count);
        Assert.All(clustered.Results["route.charge_stops"], stops => Assert.True(stops >= 1));
        Assert.Equal(embedded.Results.WithoutTimings(), clustered.Results.WithoutTimings());
        Assert.DoesNotContain("reused", clustered.Error);
        Assert.False(Directory.Exists(cluster["BATTERY_HOME"]));
        TheOneTraceOf(embedded);
        byte[] traceId = Convert.FromHexString(TheOneTraceOf(clustered));
        bool Exports(string service) => exported.Any(request =>
            request.AsSpan().IndexOf(traceId) >= 0
                && request.AsSpan().IndexOf(Encoding.UTF8.GetBytes($"BatteryPlatform.{service}")) >= 0);
        await Wait.UntilAsync(
            () => All.All(Exports), () => $"No span of {string.Join(", ", All.Where(s => !Exports(s)))}.");
    }

    /// <summary>Checks that all seven services have spans, which form one tree under the gateway's.</summary>
    private static string TheOneTraceOf(Outcome outcome)
    {
        var spans = JsonNode.Parse(outcome.File("trace.json"))!["resourceSpans"]!.AsArray()
            .SelectMany(resource => resource!["scopeSpans"]![0]!["spans"]!.AsArray().Select(span => (
                Service: (string)resource["resource"]!["attributes"]!.AsArray()
                    .Single(attribute => (string)attribute!["key"]! == "service.name")!["value"]!["stringValue"]!,
                Trace: (string)span!["traceId"]!,
                Id: (string)span["spanId"]!,
                Parent: (string?)span["parentSpanId"])))
            .ToList();
        Assert.Equal(All.Order(), spans.Select(span => span.Service).Distinct().Order());
        Assert.Equal("gateway", Assert.Single(spans, span => !spans.Exists(other => other.Id == span.Parent)).Service);
        return Assert.Single(spans.Select(span => span.Trace).Distinct());
    }

    private async Task<string> StartFrontAsync(Dictionary<string, string?> cluster)
    {
        cluster["BATTERY_COORDINATOR_URLS"] = await StartAsync("coordinator", cluster);
        return await StartAsync("gateway", cluster);
    }

    private Task<string> StartAsync(string service, Dictionary<string, string?> cluster)
    {
        _children.Add(Child.Program(service, cluster, "--urls", "http://127.0.0.1:0"));
        return _children[^1].UrlAsync();
    }
}
