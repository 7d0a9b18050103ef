using System.Net.Sockets;

namespace BatteryPlatform.Benchmarks.Chaos;

/// <summary>One program in a network namespace of its own, which hangs on the soak's bridge.</summary>
/// <param name="name">Names the namespace and its link.</param>
/// <param name="host">The last part of its address.</param>
/// <param name="port">It has started when it listens there.</param>
internal sealed class Node(string name, int host, int port) : IDisposable
{
    private const string Bridge = "soak";
    private const string Subnet = "10.77.0";

    private readonly List<Child> _lives = [];

    public static string Network => $"{Subnet}.0/24";

    public string Name => name;

    public string Address => $"{Subnet}.{host}";

    public string Endpoint => $"{Address}:{port}";

    public string[] Command { get; set; } = [];

    public Dictionary<string, string?> Environment { get; set; } = [];

    /// <summary>Another node does the same work.</summary>
    public bool HasSpare { get; set; }

    /// <summary>What makes it stop in good order.</summary>
    public string StopSignal { get; init; } = "TERM";

    public string Log => string.Join("\n-- started again\n", _lives.Select(life => life.Output));

    public bool HasExited => _lives[^1].HasExited;

    private string HardwareAddress => $"02:00:00:00:00:{host:x2}";

    /// <summary>The caller is in a namespace of its own, so nothing here touches the machine's network.</summary>
    public static async Task MakeBridgeAsync()
    {
        Directory.CreateDirectory("/run/netns");
        await Child.RunAsync("mount", "-t", "tmpfs", "soak", "/run/netns");
        await IpAsync("link set lo up");
        await IpAsync($"link add {Bridge} address 02:00:00:00:00:01 type bridge");
        await IpAsync($"address add {Subnet}.1/24 dev {Bridge}");
        await IpAsync($"link set {Bridge} up");
    }

    public async Task PlugInAsync()
    {
        await IpAsync($"netns add {name}");
        await IpAsync($"link add {name} type veth peer name eth0 address {HardwareAddress} netns {name}");
        await IpAsync($"link set {name} master {Bridge} up");
        await IpAsync($"-n {name} address add {Address}/24 dev eth0");
        await IpAsync($"-n {name} link set eth0 up");
        await IpAsync($"-n {name} link set lo up");
    }

    /// <summary>A program that refuses to start, as without its database, is started again.</summary>
    public async Task StartAsync()
    {
        _lives.Add(Launch());
        await Wait.UntilAsync(
            async () =>
            {
                if (HasExited)
                {
                    await SignalAllAsync("KILL");
                    await Task.Delay(1000);
                    _lives.Add(Launch());
                }

                return await ListensAsync();
            },
            () => Log);
    }

    public async Task KillAsync()
    {
        await SignalAllAsync("KILL");
        await _lives[^1].ExitAsync();
    }

    /// <summary>It has as long as Kubernetes would give it.</summary>
    public async Task StopAsync()
    {
        await _lives[^1].SignalAsync(StopSignal);
        await Task.WhenAny(_lives[^1].ExitAsync(), Task.Delay(TimeSpan.FromSeconds(40)));
        await KillAsync();
    }

    /// <summary>Every process in its namespace is one that it has started. Some may end meanwhile.</summary>
    public Task SignalAllAsync(string signal) =>
        Child.RunAsync("sh", "-c", $"for id in $(ip netns pids {name}); do kill -{signal} $id || true; done");

    /// <summary>Packets vanish, and neither end is told.</summary>
    public Task CutAsync() => IpAsync($"link set {name} nomaster");

    /// <summary>A new namespace knows nothing of the old one's sockets, which would go on trying to close.</summary>
    public async Task ForgetConnectionsAsync()
    {
        await IpAsync($"link delete {name}");
        await IpAsync($"netns delete {name}");
        await PlugInAsync();
        await CutAsync();
    }

    public Task MendAsync() => IpAsync($"link set {name} master {Bridge}");

    public void Dispose()
    {
        SignalAllAsync("KILL").GetAwaiter().GetResult();
        _lives.ForEach(life => life.Dispose());
    }

    private static Task<string> IpAsync(string command) => Child.RunAsync("ip", command.Split(' '));

    private Child Launch() => new("ip", ["netns", "exec", name, .. Command], Environment);

    private async Task<bool> ListensAsync()
    {
        using var caller = new TcpClient();
        using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(1));
        try
        {
            await caller.ConnectAsync(Address, port, limit.Token);
            return true;
        }
        catch (Exception error) when (error is SocketException or OperationCanceledException)
        {
            await Task.Delay(200);
            return false;
        }
    }
}
