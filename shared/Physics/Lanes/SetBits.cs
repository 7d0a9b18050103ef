using System.Numerics;

namespace BatteryPlatform.Physics.Lanes;

/// <summary>Enumerates the lanes whose bit is set in a mask.</summary>
internal struct SetBits(ulong mask)
{
    public int Current { get; private set; }

    public static void Set(ref ulong mask, int lane, bool on) =>
        mask = on ? mask | (1UL << lane) : mask & ~(1UL << lane);

    public static bool Has(ulong mask, int lane) => ((mask >> lane) & 1) != 0;

    public readonly SetBits GetEnumerator() => this;

    [MethodImpl(AggressiveInlining)]
    public bool MoveNext()
    {
        if (mask == 0)
        {
            return false;
        }

        Current = BitOperations.TrailingZeroCount(mask);
        mask &= mask - 1;
        return true;
    }
}
