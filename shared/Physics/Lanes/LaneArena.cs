using System.Runtime.InteropServices;

namespace BatteryPlatform.Physics.Lanes;

/// <summary>One number for each lane of a block, read a vector at a time or a lane at a time.</summary>
internal readonly unsafe struct LaneArray<T>(T* first) where T : unmanaged, ILanes<T>
{
    public ref T this[nint vector]
    {
        [MethodImpl(AggressiveInlining)]
        get => ref first[vector];
    }

    [MethodImpl(AggressiveInlining)]
    public ref double Lane(int lane) => ref ((double*)first)[lane];

    /// <summary>The same numbers, in vectors of another width.</summary>
    public LaneArray<TOther> As<TOther>() where TOther : unmanaged, ILanes<TOther> => new((TOther*)first);

    [MethodImpl(AggressiveInlining)]
    public Span<T> AsSpan(int vectors) => new(first, vectors);

    [MethodImpl(AggressiveInlining)]
    public LaneArray<T> Skip(nint vectors) => new(first + vectors);
}

/// <summary>Hands out zeroed lane arrays, and frees them together.</summary>
/// <remarks>The memory is native because a vector that straddles two cache lines takes twice as long to load.</remarks>
internal sealed unsafe class LaneArena<T> : IDisposable where T : unmanaged, ILanes<T>
{
    private const int CacheLine = 64;
    private const int ChunkBytes = 64 * 1024;
    private readonly List<nint> _chunks = [];
    private byte* _next;
    private int _left;

    public LaneArray<T> Allocate(int vectors, double value = 0)
    {
        int bytes = checked(vectors * sizeof(T));
        if (bytes > _left)
        {
            _left = Math.Max(bytes, ChunkBytes);
            _next = (byte*)NativeMemory.AlignedAlloc((nuint)_left, CacheLine);
            _chunks.Add((nint)_next);
        }

        new Span<double>(_next, vectors * T.Count).Fill(value);
        var array = new LaneArray<T>((T*)_next);
        _next += bytes;
        _left -= bytes;
        return array;
    }

    public void Dispose()
    {
        _chunks.ForEach(chunk => NativeMemory.AlignedFree((void*)chunk));
        _chunks.Clear();
        _left = 0;
    }
}
