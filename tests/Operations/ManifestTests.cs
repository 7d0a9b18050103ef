using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Bus;
using k8s;
using k8s.Models;
using Host = BatteryPlatform.Cli.Platform;

namespace BatteryPlatform.Tests.Operations;

public sealed class ManifestTests : IDisposable
{
    private static readonly string[] Services = [.. Host.AllServices().Select(service => service.Name).Order()];
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public async Task Compose_publishes_only_its_ways_in_on_loopback_and_has_no_default_password()
    {
        JsonObject services = await Deployment.ComposeAsync();

        Assert.Equal(
            ["gateway", "rabbitmq", "jaeger", "grafana"],
            services.Where(service => service.Value!["ports"] is not null).Select(service => service.Key));
        Assert.All(services.SelectMany(service => service.Value!["ports"].Texts()),
            port => Assert.StartsWith("127.0.0.1:", port));
        Assert.All(Services, name => Assert.Equal(["serve", name], services[name]!["command"].Texts()));
        Assert.NotNull(services["soc-estimator"]!["environment"]!["ConnectionStrings__Mqtt"]);
        Assert.All(services, service => Assert.Null(service.Value!["container_name"]));
        Assert.All(services.ExceptBy(Services, service => service.Key),
            service => Assert.DoesNotMatch("^(0|root|)$", $"{service.Value!["user"]}"));
        Assert.Matches(@"\nUSER [1-9]", await File.ReadAllTextAsync(Repository.Path("Dockerfile")));
        Assert.All(
            services.SelectMany(service => service.Value!["environment"]?.AsObject() ?? [])
                .Where(setting => Regex.IsMatch(setting.Key, "PASS|API_KEY|RabbitMq|Postgres")),
            secret => Assert.Matches(@"\$\{\w+:\?", $"{secret.Value}"));
        Assert.All(
            services.SelectMany(service => service.Value!["volumes"].Texts()).Where(volume => volume[0] == '.'),
            mount => Assert.True(Path.Exists(Repository.Path(mount.Split(':')[0])), mount));
    }

    [Fact]
    public async Task The_Kubernetes_files_build_and_scale_each_worker_on_its_queue()
    {
        foreach (string file in Directory.GetFiles(Repository.Path("k8s"), "*.yaml"))
        {
            _box.Write($"k8s/{Path.GetFileName(file)}", await File.ReadAllTextAsync(file));
        }

        File.Copy(Repository.Path("k8s/secrets.example"), _box.Path("k8s/secrets.env"));
        string built = await Child.RunAsync("kubectl", "kustomize", _box.Path("k8s"));
        JsonArray objects = await Deployment.ValidateAsync("kubernetes", _box.Write("all.yaml", built));
        // The schemas let a misspelt key pass. A strict reading does not.
        T[] Read<T>(string kind) => [.. objects.Where(each => $"{each!["kind"]}" == kind)
            .Select(each => KubernetesYaml.Deserialize<T>(each!.ToJsonString(), strict: true))];

        V1Deployment[] deployments = Read<V1Deployment>("Deployment");
        Assert.Equal(Services, deployments.Select(each => each.Spec.Template.Spec.Containers.Single().Args[1]));
        Assert.All(deployments.Select(each => each.Spec.Template.Spec), pod =>
        {
            Assert.True(pod is { SecurityContext.RunAsNonRoot: true, TerminationGracePeriodSeconds: > 25 });
            Assert.Equal("/health/ready", pod.Containers[0].ReadinessProbe.HttpGet.Path);
            Assert.Contains("memory", pod.Containers[0].Resources.Limits.Keys);
        });
        AssertTrafficFlows(new NetworkPolicies(Read<V1NetworkPolicy>("NetworkPolicy")), deployments);
        Assert.All(deployments, each => Assert.Equal(
            Read<V1ServiceAccount>("ServiceAccount").Single().Name(), each.Spec.Template.Spec.ServiceAccountName));
        Assert.Equal(Settings.Behind.Keys.Append("gateway").Order(), Read<V1Service>("Service").Select(s => s.Name()));
        Assert.Equal(
            Stage.All.Select(stage => (stage.Service, BusSetup.QueueOf(stage.Service))).Distinct().Order(),
            objects.Where(each => $"{each!["kind"]}" == "ScaledObject").Select(each => each!["spec"]!).Select(spec =>
                ($"{spec["scaleTargetRef"]!["name"]}", $"{spec["triggers"]![0]!["metadata"]!["queueName"]}")));
    }

    [Fact]
    public async Task Promtool_accepts_the_rules_and_the_manual_explains_each_alert()
    {
        Assert.Contains("SUCCESS",
            await Child.RunAsync("promtool", "test", "rules", Repository.Path("deploy/alerts.test.yaml")));
        Assert.Contains("SUCCESS",
            await Child.RunAsync("promtool", "check", "config", Repository.Path("deploy/prometheus.yaml")));
        string manual = await File.ReadAllTextAsync(Repository.Path("docs/operations.md"));
        Assert.All(Regex.Matches(await File.ReadAllTextAsync(Repository.Path("deploy/alerts.yaml")), @"alert: (\w+)"),
            alert => Assert.Contains(alert.Groups[1].Value, manual));
    }

    private static void AssertTrafficFlows(NetworkPolicies policies, V1Deployment[] deployments)
    {
        Peer Pod(string name) => new(deployments.Single(each => each.Name() == name).Spec.Template.Metadata.Labels);
        Peer neighbour = new(new Dictionary<string, string> { ["app.kubernetes.io/name"] = "rabbitmq" });
        Peer outside = new(null, "192.0.2.1");
        Peer podIdentityAgent = new(null, "169.254.170.23");
        Peer coordinator = Pod("coordinator");

        // AMQP, PostgreSQL, PgBouncer and MinIO.
        Assert.All([5671, 5672, 5432, 6432, 9000], port => Assert.True(policies.Allow(coordinator, outside, port)));
        Assert.All([5672, 5432, 7777], port => Assert.True(policies.Allow(coordinator, neighbour, port)));
        Assert.True(policies.Allow(neighbour, neighbour, 25672));
        Assert.True(policies.Allow(Pod("battery-sim"), podIdentityAgent, 80));
        Assert.True(policies.Allow(outside, Pod("gateway"), 8080));
        Assert.True(policies.Allow(Pod("gateway"), coordinator, 8080));
        Assert.False(policies.Allow(coordinator, outside, 80));
        Assert.All(
            [outside, neighbour, Pod("battery-sim")], from => Assert.False(policies.Allow(from, coordinator, 8080)));
    }
}
