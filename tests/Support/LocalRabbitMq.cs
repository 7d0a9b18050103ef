namespace BatteryPlatform.Tests.Support;

/// <summary>Debian's RabbitMQ, with folders, ports and a port mapper of its own.</summary>
/// <param name="settings">More lines for its rabbitmq.conf.</param>
internal sealed class LocalRabbitMq(string settings = "") : IServer
{
    /// <summary>The script on the PATH would switch user, and ignore the folders that it is given.</summary>
    public const string Program = "/usr/lib/rabbitmq/bin/rabbitmq-server";

    private readonly string _folder = Directory.CreateTempSubdirectory("battery-rabbitmq-").FullName;
    private readonly int _port = Child.FreePort();
    private readonly int _mapperPort = Child.FreePort();
    private readonly int _mqttPort = Child.FreePort();
    private Child? _mapper;
    private Child? _broker;

    public string ConnectionString => $"amqp://guest:guest@127.0.0.1:{_port}";

    public string? MqttUrl => $"mqtt://guest:guest@127.0.0.1:{_mqttPort}";

    /// <summary>Keeps all its files in a folder, which has its rabbitmq.conf and its list of plugins.</summary>
    public static Dictionary<string, string?> EnvironmentIn(string folder) => new()
    {
        ["HOME"] = folder,
        ["ERL_EPMD_ADDRESS"] = "127.0.0.1",
        ["RABBITMQ_NODENAME"] = "rabbit@localhost",
        ["RABBITMQ_CONFIG_FILE"] = $"{folder}/rabbitmq.conf",
        ["RABBITMQ_ENABLED_PLUGINS_FILE"] = $"{folder}/plugins",
        ["RABBITMQ_MNESIA_BASE"] = $"{folder}/db",
        ["RABBITMQ_LOG_BASE"] = $"{folder}/log",
        ["RABBITMQ_PID_FILE"] = $"{folder}/beam.pid",
        ["RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS"] =
            "-kernel inet_dist_use_interface {127,0,0,1} +sbwt none +sbwtdcpu none +sbwtdio none",
    };

    public async Task StartAsync()
    {
        await File.WriteAllTextAsync(
            $"{_folder}/rabbitmq.conf", $"listeners.tcp.1 = 127.0.0.1:{_port}\nmqtt.listeners.tcp.1 = "
                + $"127.0.0.1:{_mqttPort}\nlog.console = true\n{settings}\n");
        await File.WriteAllTextAsync($"{_folder}/plugins", "[rabbitmq_mqtt].\n");
        _mapper ??= new Child("epmd", ["-address", "127.0.0.1", "-port", $"{_mapperPort}"]);

        Dictionary<string, string?> environment = EnvironmentIn(_folder);
        environment["ERL_EPMD_PORT"] = $"{_mapperPort}";
        environment["RABBITMQ_NODENAME"] = $"test{_port}@localhost";
        environment["RABBITMQ_DIST_PORT"] = $"{Child.FreePort()}";
        environment["RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS"] += " -start_epmd false";
        _broker = new Child(Program, [], environment);
        await Wait.UntilAsync(
            () => _broker.Output.Contains("Server startup complete") || _broker.HasExited, () => _broker.Output);
        Assert.False(_broker.HasExited, _broker.Output);
    }

    public Task StopAsync()
    {
        _broker?.Dispose();
        _broker = null;
        return Task.CompletedTask;
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        _mapper?.Dispose();
        Directory.Delete(_folder, recursive: true);
    }
}
