namespace BatteryPlatform.Physics.Lanes;

/// <summary>A few doubles that the processor handles at once. Each lane holds another simulation.</summary>
/// <remarks>
/// Equations are written once against this interface, and the runtime compiles them for each width. Every width does
/// the same operations in the same order, so results are equal to the last bit on processors that fuse multiply-add.
/// </remarks>
internal interface ILanes<T> where T : unmanaged, ILanes<T>
{
    static abstract int Count { get; }

    static abstract implicit operator T(double value);

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    /// <summary>a·b + c.</summary>
    static abstract T MulAdd(T a, T b, T c);

    static abstract T Sqrt(T a);

    static abstract T Abs(T a);

    static abstract T Min(T a, T b);

    static abstract T Max(T a, T b);

    /// <summary>In each lane, a &lt; b ? then : otherwise.</summary>
    static abstract T IfLess(T a, T b, T then, T otherwise);

    /// <summary>Bit n is set where a &lt; b in lane n.</summary>
    static abstract ulong LessBits(T a, T b);

    /// <summary>Moves the low bits of each lane's mantissa into its exponent.</summary>
    static abstract T ShiftIntoExponent(T a);

    /// <summary>2⁵² plus the biased exponent of each lane, which must be positive.</summary>
    static abstract T ShiftOutOfExponent(T a);
}
