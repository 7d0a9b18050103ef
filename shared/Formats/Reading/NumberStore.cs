using System.Runtime.InteropServices;

namespace BatteryPlatform.Formats.Reading;

/// <summary>A column of numbers whose length is not known until its end.</summary>
/// <remarks>
/// All but the latest wait outside the managed heap, and are freed once they are copied into the result. On the heap
/// all columns would stay beside their copies until a collection, and double the peak memory of a large file.
/// </remarks>
internal sealed class NumberStore : IDisposable
{
    private const int BlockRows = 1 << 12;

    private readonly double[] _latest = GC.AllocateUninitializedArray<double>(BlockRows);
    private nint _earlier;
    private long _capacity;
    private int _stored;
    private int _filled;

    public void Add(double value)
    {
        if (_filled == BlockRows)
        {
            Store();
        }

        _latest[_filled++] = value;
    }

    /// <summary>Takes back the value that was just added.</summary>
    public void DropLast() => _filled--;

    /// <summary>Gives all values, and is then empty.</summary>
    public double[] Take()
    {
        double[] values = GC.AllocateUninitializedArray<double>(_stored + _filled);
        if (_stored > 0)
        {
            Marshal.Copy(_earlier, values, 0, _stored);
        }

        _latest.AsSpan(0, _filled).CopyTo(values.AsSpan(_stored));
        Dispose();
        return values;
    }

    public void Dispose()
    {
        Marshal.FreeHGlobal(_earlier);
        _earlier = 0;
        _capacity = 0;
        _stored = 0;
        _filled = 0;
    }

    private void Store()
    {
        if (_stored == _capacity)
        {
            _capacity = Math.Max(2 * _capacity, BlockRows);
            nint bytes = (nint)(sizeof(double) * _capacity);
            _earlier = _earlier == 0 ? Marshal.AllocHGlobal(bytes) : Marshal.ReAllocHGlobal(_earlier, bytes);
        }

        Marshal.Copy(_latest, 0, _earlier + (nint)_stored * sizeof(double), BlockRows);
        _stored += BlockRows;
        _filled = 0;
    }
}
