namespace BatteryPlatform.Benchmarks.Chaos;

/// <summary>RabbitMQ, PostgreSQL, mosquitto, a gateway, and two each of coordinators, workers and estimators.</summary>
internal sealed class ChaosCluster(string folder) : IDisposable
{
    public const string Key = "soak";
    private const int HttpPort = 8080;

    private readonly Node[] _coordinators = [new("coordinator-a", 21, HttpPort), new("coordinator-b", 22, HttpPort)];
    private readonly Node[] _workers = [new("worker-a", 31, HttpPort), new("worker-b", 32, HttpPort)];
    private readonly Node[] _estimators = [new("estimator-a", 41, HttpPort), new("estimator-b", 42, HttpPort)];

    /// <summary>Its fast shutdown does not wait for clients to leave.</summary>
    private readonly Node _postgres = new("postgres", 11, 5432) { StopSignal = "INT" };

    public Node RabbitMq { get; } = new("rabbitmq", 10, 5672);

    public Node Mosquitto { get; } = new("mosquitto", 12, 1883);

    public Node Gateway { get; } = new("gateway", 20, HttpPort);

    public string AmqpUrl => $"amqp://guest:guest@{RabbitMq.Endpoint}";

    public Node[] Nodes => [.. Servers, .. Services];

    private Node[] Servers => [RabbitMq, _postgres, Mosquitto];

    private Node[] Services => [Gateway, .. _coordinators, .. _workers, .. _estimators];

    public async Task StartAsync()
    {
        await Node.MakeBridgeAsync();
        foreach (Node node in Nodes)
        {
            await node.PlugInAsync();
        }

        SetUpRabbitMq();
        await SetUpPostgresAsync();
        SetUpMosquitto();
        SetUp([Gateway], "gateway");
        SetUp(_coordinators, "coordinator");
        SetUp(_workers, "route-planner", "profile-generator", "charge-optimizer", "battery-sim");
        SetUp(_estimators, "soc-estimator");
        await Task.WhenAll(Servers.Select(node => node.StartAsync()));
        await Task.WhenAll(Services.Select(node => node.StartAsync()));
    }

    public void Dispose() => Array.ForEach(Nodes, node => node.Dispose());

    private static string UrlsOf(Node[] copies) => string.Join(',', copies.Select(copy => $"http://{copy.Endpoint}"));

    private string FolderOf(Node node) => Directory.CreateDirectory(Path.Combine(folder, node.Name)).FullName;

    private void SetUp(Node[] copies, params string[] services)
    {
        foreach (Node node in copies)
        {
            node.HasSpare = copies.Length > 1;
            node.Command = [Workshop.Battery, "serve", .. services, "--urls", $"http://{node.Endpoint}"];
            node.Environment = new()
            {
                ["BATTERY_API_KEY"] = Key,
                ["BATTERY_HOME"] = FolderOf(node),
                ["BATTERY_LOG_FORMAT"] = "text",
                ["BATTERY_COORDINATOR_URLS"] = UrlsOf(_coordinators),
                ["BATTERY_ESTIMATOR_URLS"] = UrlsOf(_estimators),
                ["BATTERY_SIMULATOR_URLS"] = UrlsOf(_workers),
                ["ConnectionStrings__RabbitMq"] = AmqpUrl,
                ["ConnectionStrings__Postgres"] = $"Host={_postgres.Address};Username=postgres",
                ["ConnectionStrings__Mqtt"] = $"mqtt://{Mosquitto.Endpoint}",
                ["ConnectionStrings__Artifacts"] = Path.Combine(folder, "artifacts"),
                ["DOTNET_PROCESSOR_COUNT"] = "1",
            };
        }
    }

    private void SetUpRabbitMq()
    {
        string home = FolderOf(RabbitMq);
        File.WriteAllText($"{home}/rabbitmq.conf", "loopback_users = none\nlog.console = true\n");
        File.WriteAllText($"{home}/plugins", "[].\n");
        RabbitMq.Command = [LocalRabbitMq.Program];
        RabbitMq.Environment = LocalRabbitMq.EnvironmentIn(home);
    }

    private async Task SetUpPostgresAsync()
    {
        string data = FolderOf(_postgres);
        string[] asItsUser = ["setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"];
        await Child.RunAsync("chown", "postgres", data);
        await Child.RunAsync(
            asItsUser[0], [.. asItsUser[1..], LocalPostgres.Tool("initdb"), "-D", data, "-A", "trust", "--no-locale"]);
        await File.AppendAllTextAsync($"{data}/pg_hba.conf", $"host all all {Node.Network} trust\n");
        _postgres.Command = [.. asItsUser, LocalPostgres.Tool("postgres"), "-D", data, "-h", "*", "-k", ""];
    }

    /// <summary>It saves after each change, since by default a kill loses up to half an hour of messages.</summary>
    private void SetUpMosquitto()
    {
        string home = FolderOf(Mosquitto);
        File.WriteAllText($"{home}/mosquitto.conf", $"""
            listener 1883
            allow_anonymous true
            user root
            max_queued_messages 100000
            persistence true
            persistence_location {home}/
            autosave_on_changes true
            autosave_interval 1
            log_type error
            log_type warning
            log_type notice

            """);
        Mosquitto.Command = ["/usr/sbin/mosquitto", "-c", $"{home}/mosquitto.conf"];
    }
}
