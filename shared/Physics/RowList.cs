using System.Collections;

namespace BatteryPlatform.Physics;

/// <summary>Takes one value from a row, without a copy of the row.</summary>
internal delegate double RowValue<T>(in T row);

/// <summary>The rows of a series as it grows, in pages that are never copied.</summary>
/// <remarks>
/// A plain list of an hour's rows doubles its way into the large object heap, and collecting that costs more than
/// simulating the hour. A page stays below that heap's threshold for rows of up to 300 bytes.
/// </remarks>
internal sealed class RowList<T> : IReadOnlyList<T> where T : unmanaged
{
    private const int PageBits = 8;
    private const int PageRows = 1 << PageBits;

    private readonly List<T[]> _pages = [];

    public int Count { get; private set; }

    public ref T this[int row]
    {
        [MethodImpl(AggressiveInlining)]
        get
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)Count, nameof(row));
            return ref _pages[row >> PageBits][row & (PageRows - 1)];
        }
    }

    T IReadOnlyList<T>.this[int index] => this[index];

    /// <summary>Adds a row, all of which the caller must set.</summary>
    [MethodImpl(AggressiveInlining)]
    public ref T Append()
    {
        if (Count == _pages.Count * PageRows)
        {
            _pages.Add(GC.AllocateUninitializedArray<T>(PageRows));
        }

        return ref this[Count++];
    }

    /// <summary>Drops all rows after the first <paramref name="count"/>.</summary>
    public void Truncate(int count) => Count = Math.Min(count, Count);

    public double[] Column(RowValue<T> pick)
    {
        double[] column = GC.AllocateUninitializedArray<double>(Count);
        for (int first = 0; first < column.Length; first += PageRows)
        {
            T[] page = _pages[first >> PageBits];
            Span<double> values = column.AsSpan(first, Math.Min(PageRows, column.Length - first));
            for (int row = 0; row < values.Length; row++)
            {
                values[row] = pick(in page[row]);
            }
        }

        return column;
    }

    public IEnumerator<T> GetEnumerator()
    {
        for (int row = 0; row < Count; row++)
        {
            yield return this[row];
        }
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
