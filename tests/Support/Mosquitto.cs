namespace BatteryPlatform.Tests.Support;

/// <summary>Debian's mosquitto with its default limits, on a port of its own.</summary>
internal sealed class Mosquitto(Sandbox box, string settings = "") : IDisposable
{
    private readonly int _port = Child.FreePort();
    private Child? _broker;

    public string Url => $"mqtt://127.0.0.1:{_port}";

    public async Task StartAsync()
    {
        string file = box.Write("mosquitto.conf", $"""
            listener {_port} 127.0.0.1
            allow_anonymous true
            user {Environment.UserName}
            sys_interval 1
            persistence true
            persistence_location {box.Folder}/
            {settings}

            """);
        _broker = new Child("/usr/sbin/mosquitto", ["-c", file]);
        await Wait.UntilAsync(() => _broker.Output.Contains(" running") || _broker.HasExited, () => _broker.Output);
        Assert.False(_broker.HasExited, _broker.Output);
    }

    /// <summary>It keeps its sessions.</summary>
    public async Task StopAsync()
    {
        await _broker!.SignalAsync("TERM");
        await _broker.ExitAsync();
    }

    /// <summary>Publishes each line as a message, with mosquitto's own client.</summary>
    public Task PublishAsync(string topic, IEnumerable<string> lines, bool retain = false)
    {
        string file = box.Write($"{Guid.NewGuid()}.txt", string.Concat(lines.Select(line => $"{line}\n")));
        string publish = $"mosquitto_pub -h 127.0.0.1 -p {_port} -q 1 -l {(retain ? "-r" : "")} -t \"$0\" <\"$1\"";
        return Child.RunAsync("sh", "-c", publish, topic, file);
    }

    public void Dispose() => _broker?.Dispose();
}
