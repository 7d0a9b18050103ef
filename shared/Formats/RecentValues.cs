namespace BatteryPlatform.Formats;

/// <summary>The values that were used last, in a fixed share of a worker's cache.</summary>
/// <remarks>
/// It is for what only neighbouring points of a sweep have in common. Such values come in great numbers, and as
/// entries of their own they would fill the whole cache. Two threads may make the same value at once.
/// </remarks>
internal sealed class RecentValues<TKey, TValue>(long mostBytes) : ISized
    where TKey : notnull
    where TValue : ISized
{
    private readonly Dictionary<TKey, LinkedListNode<(TKey Key, TValue Value)>> _nodes = [];
    private readonly LinkedList<(TKey Key, TValue Value)> _byLastUse = [];
    private readonly Lock _lock = new();
    private long _bytes;

    public long Bytes => mostBytes;

    /// <param name="key">Holds everything that the value depends on.</param>
    /// <param name="make">Makes the value, which nobody may change.</param>
    public TValue GetOrAdd(TKey key, Func<TValue> make)
    {
        lock (_lock)
        {
            if (_nodes.TryGetValue(key, out LinkedListNode<(TKey Key, TValue Value)>? node))
            {
                _byLastUse.Remove(node);
                _byLastUse.AddLast(node);
                return node.Value.Value;
            }
        }

        TValue made = make();
        Add(key, made);
        return made;
    }

    private void Add(TKey key, TValue value)
    {
        lock (_lock)
        {
            if (_nodes.ContainsKey(key))
            {
                return;
            }

            _nodes[key] = _byLastUse.AddLast((key, value));
            _bytes += value.Bytes;
            while (_bytes > mostBytes && _byLastUse.Count > 1)
            {
                (TKey oldestKey, TValue oldest) = _byLastUse.First!.Value;
                _byLastUse.RemoveFirst();
                _nodes.Remove(oldestKey);
                _bytes -= oldest.Bytes;
            }
        }
    }
}
