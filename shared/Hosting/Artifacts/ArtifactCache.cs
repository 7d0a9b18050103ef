using BatteryPlatform.Formats;
using BatteryPlatform.Hosting.Stages;
using BatteryPlatform.Hosting.Telemetry;

namespace BatteryPlatform.Hosting.Artifacts;

/// <summary>Parsed artifacts, in bounded memory. The one that was used longest ago goes first.</summary>
/// <remarks>
/// The newest entry stays even if it is larger than the bound, so that a large map is parsed only once.
/// </remarks>
internal sealed class ArtifactCache(ArtifactStore store, Settings settings) : IInputFiles
{
    private readonly long _maxBytes = (long)settings.Number("BATTERY_CACHE_MB", absent: 512) << 20;
    private readonly Dictionary<(Type, string), LinkedListNode<Slot>> _slots = [];
    private readonly LinkedList<Slot> _byLastUse = [];
    private readonly Lock _lock = new();
    private long _bytes;

    public ArtifactStore Store => store;

    public Stream Open(FileRef file) => store.Open(file.Sha256!);

    public T Get<T>(string hash, Func<Stream, T> parse) where T : ISized => Cached(hash, () =>
    {
        using Stream stream = store.Open(hash);
        return parse(stream);
    });

    public T Stored<T>(string key, Func<T> make, Action<T, Stream> write, Func<Stream, T> read) =>
        store.Derive($"{SolverVersions.OfMaps} {key}", make, write, read);

    public T Cached<T>(string key, Func<T> make) where T : ISized
    {
        LinkedListNode<Slot>? node;
        lock (_lock)
        {
            if (_slots.TryGetValue((typeof(T), key), out node))
            {
                _byLastUse.Remove(node);
            }
            else
            {
                _slots[(typeof(T), key)] = node = new(new Slot((typeof(T), key), new Lazy<ISized>(() => make())));
            }

            _byLastUse.AddLast(node);
        }

        Metrics.CacheLookups.Add(1, Metrics.Tag("result", node.Value.Contents.IsValueCreated ? "hit" : "miss"));
        try
        {
            ISized value = node.Value.Contents.Value;
            Weigh(node, value);
            return (T)value;
        }
        catch
        {
            Evict(node);
            throw;
        }
    }

    private void Weigh(LinkedListNode<Slot> node, ISized value)
    {
        lock (_lock)
        {
            if (node.List is not null && node.Value.Bytes == 0)
            {
                _bytes += node.Value.Bytes = value.Bytes + 256;
            }

            while (_bytes > _maxBytes && _byLastUse.First is { } oldest && oldest != node)
            {
                Evict(oldest);
            }
        }
    }

    private void Evict(LinkedListNode<Slot> node)
    {
        lock (_lock)
        {
            if (node.List is not null)
            {
                _byLastUse.Remove(node);
                _slots.Remove(node.Value.Key);
                _bytes -= node.Value.Bytes;
            }
        }
    }

    private sealed record Slot((Type, string) Key, Lazy<ISized> Contents)
    {
        public long Bytes { get; set; }
    }
}
