using System.Collections.Concurrent;
using System.Diagnostics;

namespace BatteryPlatform.Benchmarks.Chaos;

internal enum FaultKind
{
    Kill,
    Restart,
    Freeze,
    Cut,

    /// <summary>As when a machine loses power: the others never see its connections close.</summary>
    Vanish,
}

/// <summary>Strikes the nodes with faults that follow from a seed, two at a time.</summary>
internal sealed class Saboteur(Node[] nodes, int seed)
{
    private const int AtOnce = 2;

    /// <summary>The share of faults that outlast the leases and the wait for a silent worker.</summary>
    private const double LongShare = 0.15;

    private readonly Dictionary<Node, SemaphoreSlim> _turns =
        nodes.ToDictionary(node => node, _ => new SemaphoreSlim(1));

    private readonly Lock _lock = new();
    private int _outagesNow;

    /// <summary>Runs while a part that has no spare is down, or is starting again.</summary>
    public Stopwatch Outages { get; } = new();

    public ConcurrentDictionary<FaultKind, int> Done { get; } = [];

    /// <summary>The times that a program has ended with no fault as the cause.</summary>
    public int Crashes { get; private set; }

    public async Task RunAsync(int count)
    {
        var random = new Random(seed);
        double Between(double least, double most) => least + (most - least) * random.NextDouble();
        Fault[] faults = [.. Enumerable.Range(1, count).Select(number => new Fault(
            number,
            random.GetItems(nodes, 1)[0],
            random.GetItems(Enum.GetValues<FaultKind>(), 1)[0],
            TimeSpan.FromSeconds(random.NextDouble() < LongShare ? Between(16, 22) : Between(0.2, 5)),
            TimeSpan.FromSeconds(Between(0, 4))))];
        await Parallel.ForEachAsync(faults, new ParallelOptions { MaxDegreeOfParallelism = AtOnce }, StrikeAsync);
    }

    private async ValueTask StrikeAsync(Fault fault, CancellationToken cancel)
    {
        Node node = fault.Node;
        await _turns[node].WaitAsync(cancel);
        if (node.HasExited)
        {
            Crashes++;
            ChaosBenchmark.Report($"{node.Name} has ended by itself");
            await node.StartAsync();
        }

        ChaosBenchmark.Report($"fault {fault.Number}: {fault.Kind} {node.Name}, {fault.Duration.TotalSeconds:F1} s");
        CountOutage(node, 1);
        await BeginAsync(fault.Kind, node);
        await Task.Delay(fault.Duration, cancel);
        await EndAsync(fault.Kind, node);
        CountOutage(node, -1);
        Done.AddOrUpdate(fault.Kind, 1, (_, done) => done + 1);
        _turns[node].Release();
        await Task.Delay(fault.Calm, cancel);
    }

    private void CountOutage(Node node, int change)
    {
        lock (_lock)
        {
            _outagesNow += node.HasSpare ? 0 : change;
            if (_outagesNow > 0)
            {
                Outages.Start();
            }
            else
            {
                Outages.Stop();
            }
        }
    }

    private static async Task BeginAsync(FaultKind kind, Node node)
    {
        if (kind is FaultKind.Cut or FaultKind.Vanish)
        {
            await node.CutAsync();
        }

        if (kind is FaultKind.Kill or FaultKind.Vanish)
        {
            await node.KillAsync();
        }

        if (kind == FaultKind.Vanish)
        {
            await node.ForgetConnectionsAsync();
        }
        else if (kind == FaultKind.Restart)
        {
            await node.StopAsync();
        }
        else if (kind == FaultKind.Freeze)
        {
            await node.SignalAllAsync("STOP");
        }
    }

    private static async Task EndAsync(FaultKind kind, Node node)
    {
        if (kind is FaultKind.Cut or FaultKind.Vanish)
        {
            await node.MendAsync();
        }

        if (kind == FaultKind.Freeze)
        {
            await node.SignalAllAsync("CONT");
        }
        else if (kind != FaultKind.Cut)
        {
            await node.StartAsync();
        }
    }

    private sealed record Fault(int Number, Node Node, FaultKind Kind, TimeSpan Duration, TimeSpan Calm);
}
