namespace BatteryPlatform.Formats;

/// <summary>
/// A four-way heap of numbers by key. Unlike the library's generic one, it is compiled ahead of time.
/// </summary>
internal sealed class Heap
{
    private Entry[] _entries = new Entry[64];

    public int Count { get; private set; }

    public double LeastKey => Count > 0 ? _entries[0].Key : double.PositiveInfinity;

    public void Push(double key, int item)
    {
        if (Count == _entries.Length)
        {
            var larger = new Entry[2 * Count];
            Array.Copy(_entries, larger, Count);
            _entries = larger;
        }

        (Entry[] entries, int at) = (_entries, Count++);
        for (; at > 0 && entries[(at - 1) >> 2].Key > key; at = (at - 1) >> 2)
        {
            entries[at] = entries[(at - 1) >> 2];
        }

        entries[at] = new Entry(key, item);
    }

    public bool TryPop(out double key, out int item)
    {
        Entry[] entries = _entries;
        (key, item) = entries[0];
        if (Count == 0)
        {
            return false;
        }

        (Entry last, int count, int at) = (entries[--Count], Count, 0);
        for (int first = 1; first < count; first = 4 * at + 1)
        {
            int least = first;
            for (int child = first + 1; child < first + 4 && child < count; child++)
            {
                least = entries[child].Key < entries[least].Key ? child : least;
            }

            if (entries[least].Key >= last.Key)
            {
                break;
            }

            (entries[at], at) = (entries[least], least);
        }

        entries[at] = last;
        return true;
    }

    private readonly record struct Entry(double Key, int Item);
}
