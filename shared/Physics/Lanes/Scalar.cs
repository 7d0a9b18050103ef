namespace BatteryPlatform.Physics.Lanes;

/// <summary>One lane: a plain double.</summary>
internal readonly struct Scalar : ILanes<Scalar>
{
    private readonly double _v;

    [MethodImpl(AggressiveInlining)]
    private Scalar(double v) => _v = v;

    public static int Count => 1;

    public double Value => _v;

    [MethodImpl(AggressiveInlining)]
    public static implicit operator Scalar(double value) => new(value);

    [MethodImpl(AggressiveInlining)]
    public static Scalar operator +(Scalar a, Scalar b) => new(a._v + b._v);

    [MethodImpl(AggressiveInlining)]
    public static Scalar operator -(Scalar a, Scalar b) => new(a._v - b._v);

    [MethodImpl(AggressiveInlining)]
    public static Scalar operator *(Scalar a, Scalar b) => new(a._v * b._v);

    [MethodImpl(AggressiveInlining)]
    public static Scalar operator /(Scalar a, Scalar b) => new(a._v / b._v);

    [MethodImpl(AggressiveInlining)]
    public static Scalar MulAdd(Scalar a, Scalar b, Scalar c) => new(double.MultiplyAddEstimate(a._v, b._v, c._v));

    [MethodImpl(AggressiveInlining)]
    public static Scalar Sqrt(Scalar a) => new(double.Sqrt(a._v));

    [MethodImpl(AggressiveInlining)]
    public static Scalar Abs(Scalar a) => new(double.Abs(a._v));

    [MethodImpl(AggressiveInlining)]
    public static Scalar Min(Scalar a, Scalar b) => new(double.MinNative(a._v, b._v));

    [MethodImpl(AggressiveInlining)]
    public static Scalar Max(Scalar a, Scalar b) => new(double.MaxNative(a._v, b._v));

    [MethodImpl(AggressiveInlining)]
    public static Scalar IfLess(Scalar a, Scalar b, Scalar then, Scalar otherwise) => a._v < b._v ? then : otherwise;

    [MethodImpl(AggressiveInlining)]
    public static ulong LessBits(Scalar a, Scalar b) => a._v < b._v ? 1UL : 0UL;

    [MethodImpl(AggressiveInlining)]
    public static Scalar ShiftIntoExponent(Scalar a) =>
        new(BitConverter.UInt64BitsToDouble(BitConverter.DoubleToUInt64Bits(a._v) << 52));

    [MethodImpl(AggressiveInlining)]
    public static Scalar ShiftOutOfExponent(Scalar a) =>
        new(BitConverter.UInt64BitsToDouble((BitConverter.DoubleToUInt64Bits(a._v) >> 52) | (0x4330UL << 48)));
}
