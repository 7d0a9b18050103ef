using System.Runtime.CompilerServices;

namespace BatteryPlatform.RoutePlanner.Search;

/// <summary>A value for each node, which takes memory and time only where a search goes.</summary>
internal sealed class Paged<T>(int length) where T : struct
{
    private const int Bits = 10;

    private readonly T[]?[] _pages = new T[]?[(length >> Bits) + 1];

    public ref T this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref (_pages[index >> Bits] ??= new T[Math.Min(1 << Bits, length)])[index & ((1 << Bits) - 1)];
    }
}
