namespace BatteryPlatform.Tests.Support;

/// <summary>Debian's RabbitMQ, with folders, ports and a port mapper of its own.</summary>
internal sealed class LocalRabbitMq : IServer
{
    private readonly string _folder = Directory.CreateTempSubdirectory("battery-rabbitmq-").FullName;
    private readonly int _port = Child.FreePort();
    private readonly int _mapperPort = Child.FreePort();
    private readonly int _mqttPort = Child.FreePort();
    private Child? _mapper;
    private Child? _broker;

    public string ConnectionString => $"amqp://guest:guest@127.0.0.1:{_port}";

    public string? MqttUrl => $"mqtt://guest:guest@127.0.0.1:{_mqttPort}";

    public async Task StartAsync()
    {
        await File.WriteAllTextAsync(
            $"{_folder}/rabbitmq.conf", $"listeners.tcp.1 = 127.0.0.1:{_port}\nmqtt.listeners.tcp.1 = "
                + $"127.0.0.1:{_mqttPort}\nlog.console = true\n");
        await File.WriteAllTextAsync($"{_folder}/plugins", "[rabbitmq_mqtt].\n");
        _mapper ??= new Child("epmd", ["-address", "127.0.0.1", "-port", $"{_mapperPort}"]);

        // The script on the PATH would switch user and ignore these folders.
        _broker = new Child("/usr/lib/rabbitmq/bin/rabbitmq-server", [], new Dictionary<string, string?>
        {
            ["HOME"] = _folder,
            ["ERL_EPMD_ADDRESS"] = "127.0.0.1",
            ["ERL_EPMD_PORT"] = $"{_mapperPort}",
            ["RABBITMQ_NODENAME"] = $"test{_port}@localhost",
            ["RABBITMQ_DIST_PORT"] = $"{Child.FreePort()}",
            ["RABBITMQ_CONFIG_FILE"] = $"{_folder}/rabbitmq.conf",
            ["RABBITMQ_ENABLED_PLUGINS_FILE"] = $"{_folder}/plugins",
            ["RABBITMQ_MNESIA_BASE"] = $"{_folder}/db",
            ["RABBITMQ_LOG_BASE"] = $"{_folder}/log",
            ["RABBITMQ_PID_FILE"] = $"{_folder}/beam.pid",
            ["RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS"] =
                "-start_epmd false -kernel inet_dist_use_interface {127,0,0,1} +sbwt none +sbwtdcpu none +sbwtdio none",
        });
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
