using System.Collections;

namespace BatteryPlatform.Physics;

/// <summary>Takes one value from a row, without a copy of the row.</summary>
internal delegate double RowValue<T>(in T row);

/// <summary>The rows of a series as it grows, in pages that are never copied.</summary>
/// <remarks>
/// A plain list of an hour's rows doubles its way into the large object heap, and collecting that costs more than
/// simulating the hour. A page stays below that heap's threshold for rows of up to 300 bytes. Fresh memory
/// is dear too, so pages that have been released are used again.
/// </remarks>
internal sealed class RowList<T> : IReadOnlyList<T> where T : unmanaged
{
    private const int PageBits = 8;
    private const int PageRows = 1 << PageBits;

    /// <summary>Enough for sixteen trips of two hours.</summary>
    private const int MostSparePages = 512;

    private static readonly Stack<T[]> Spare = [];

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
            AddPage();
        }

        return ref this[Count++];
    }

    /// <summary>Drops all rows after the first <paramref name="count"/>.</summary>
    public void Truncate(int count) => Count = Math.Min(count, Count);

    /// <summary>Drops all rows, and leaves their pages to other lists. Nothing is lost if it is not called.</summary>
    public void Release()
    {
        lock (Spare)
        {
            for (int page = 0; page < _pages.Count && Spare.Count < MostSparePages; page++)
            {
                Spare.Push(_pages[page]);
            }
        }

        _pages.Clear();
        Count = 0;
    }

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

    private void AddPage()
    {
        T[]? page;
        lock (Spare)
        {
            Spare.TryPop(out page);
        }

        _pages.Add(page ?? GC.AllocateUninitializedArray<T>(PageRows));
    }
}
