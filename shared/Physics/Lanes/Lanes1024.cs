using System.Runtime.Intrinsics;

namespace BatteryPlatform.Physics.Lanes;

/// <summary>Sixteen lanes: two vectors of AVX-512 that are handled as one.</summary>
/// <remarks>A loop takes half as many turns, and its branches and constants serve both vectors.</remarks>
internal readonly struct Lanes1024 : ILanes<Lanes1024>
{
    private readonly Vector512<double> _low;
    private readonly Vector512<double> _high;

    [MethodImpl(AggressiveInlining)]
    private Lanes1024(Vector512<double> low, Vector512<double> high)
    {
        _low = low;
        _high = high;
    }

    public static int Count => 16;

    [MethodImpl(AggressiveInlining)]
    public static implicit operator Lanes1024(double value)
    {
        var each = Vector512.Create(value);
        return new(each, each);
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes1024 operator +(Lanes1024 a, Lanes1024 b) => new(a._low + b._low, a._high + b._high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes1024 operator -(Lanes1024 a, Lanes1024 b) => new(a._low - b._low, a._high - b._high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes1024 operator *(Lanes1024 a, Lanes1024 b) => new(a._low * b._low, a._high * b._high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes1024 operator /(Lanes1024 a, Lanes1024 b) => new(a._low / b._low, a._high / b._high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes1024 MulAdd(Lanes1024 a, Lanes1024 b, Lanes1024 c) => new(
        Vector512.MultiplyAddEstimate(a._low, b._low, c._low),
        Vector512.MultiplyAddEstimate(a._high, b._high, c._high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes1024 Sqrt(Lanes1024 a) => new(Vector512.Sqrt(a._low), Vector512.Sqrt(a._high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes1024 Abs(Lanes1024 a) => new(Vector512.Abs(a._low), Vector512.Abs(a._high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes1024 Min(Lanes1024 a, Lanes1024 b) =>
        new(Vector512.MinNative(a._low, b._low), Vector512.MinNative(a._high, b._high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes1024 Max(Lanes1024 a, Lanes1024 b) =>
        new(Vector512.MaxNative(a._low, b._low), Vector512.MaxNative(a._high, b._high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes1024 IfLess(Lanes1024 a, Lanes1024 b, Lanes1024 then, Lanes1024 otherwise) => new(
        Vector512.ConditionalSelect(Vector512.LessThan(a._low, b._low), then._low, otherwise._low),
        Vector512.ConditionalSelect(Vector512.LessThan(a._high, b._high), then._high, otherwise._high));

    [MethodImpl(AggressiveInlining)]
    public static Lanes1024 ShiftIntoExponent(Lanes1024 a) =>
        new((a._low.AsUInt64() << 52).AsDouble(), (a._high.AsUInt64() << 52).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lanes1024 ShiftOutOfExponent(Lanes1024 a) => new(
        ((a._low.AsUInt64() >> 52) | Vector512.Create(0x4330UL << 48)).AsDouble(),
        ((a._high.AsUInt64() >> 52) | Vector512.Create(0x4330UL << 48)).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static ulong LessBits(Lanes1024 a, Lanes1024 b) =>
        Vector512.LessThan(a._low, b._low).ExtractMostSignificantBits()
        | (Vector512.LessThan(a._high, b._high).ExtractMostSignificantBits() << 8);
}
