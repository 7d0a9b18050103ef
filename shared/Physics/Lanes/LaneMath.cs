namespace BatteryPlatform.Physics.Lanes;

/// <summary>Elementary functions that give the same bits at every lane width, which the runtime's do not.</summary>
internal static class LaneMath
{
    private const double Ln2 = 0.6931471805599453;

    /// <summary>
    /// Adding 1.5·2⁵² rounds to a whole number and leaves it, with the exponent's bias, in the low bits.
    /// </summary>
    private const double Rounder = 6755399441055744.0 + 1023;

    /// <summary>eˣ, to a relative error of 3e-14. Arguments are held to ±700.</summary>
    [MethodImpl(AggressiveInlining)]
    public static T Exp<T>(T x) where T : unmanaged, ILanes<T> => TimesExp((T)1.0, T.Max(T.Min(x, 700.0), -700.0));

    /// <summary>factor·eˣ, for an x that is known to lie within ±700.</summary>
    [MethodImpl(AggressiveInlining)]
    public static T TimesExp<T>(T factor, T x) where T : unmanaged, ILanes<T>
    {
        T rest = Reduce(x, out T power);
        power *= factor;
        return T.MulAdd(power, rest, power);
    }

    /// <summary>
    /// 1 − e⁻ˣ, precise for small x too: the share of the way that a decay covers in x time constants.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static T Settled<T>(T x) where T : unmanaged, ILanes<T>
    {
        T rest = Reduce(T.Max(0.0 - x, -700.0), out T power);
        return 1.0 - power - power * rest;
    }

    /// <summary>The natural logarithm of a positive number, to an absolute error of 1e-13.</summary>
    [MethodImpl(AggressiveInlining)]
    public static T Log<T>(T x) where T : unmanaged, ILanes<T>
    {
        // With x = 2ⁿ·m and m between √½ and √2, ln m = 2·atanh((m − 1)/(m + 1)) is a short series.
        T n = T.ShiftOutOfExponent(x * 1.4142135623730951) - (4503599627370496.0 + 1023);
        T m = x * T.ShiftIntoExponent(Rounder - n);
        T z = (m - 1.0) / (m + 1.0);
        T z2 = z * z;
        T z4 = z2 * z2;
        T low = T.MulAdd(T.MulAdd(z2, 2.0 / 7, 2.0 / 5), z4, T.MulAdd(z2, 2.0 / 3, 2.0));
        T high = T.MulAdd(T.MulAdd(z2, 2.0 / 15, 2.0 / 13), z4, T.MulAdd(z2, 2.0 / 11, 2.0 / 9));
        return T.MulAdd(T.MulAdd(high, z4 * z4, low), z, n * Ln2);
    }

    [MethodImpl(AggressiveInlining)]
    public static T Asinh<T>(T x) where T : unmanaged, ILanes<T>
    {
        T size = Log(T.Abs(x) + T.Sqrt(T.MulAdd(x, x, 1.0)));
        return T.IfLess(x, 0.0, 0.0 - size, size);
    }

    /// <summary>Splits eˣ into 2ⁿ·(1 + rest), with n = round(x / ln 2) and a Taylor series for the rest.</summary>
    [MethodImpl(AggressiveInlining)]
    private static T Reduce<T>(T x, out T power) where T : unmanaged, ILanes<T>
    {
        T shifted = T.MulAdd(x, 1.4426950408889634, Rounder);
        T r = T.MulAdd(shifted - Rounder, -Ln2, x);
        power = T.ShiftIntoExponent(shifted);

        // The terms are summed as a tree (Estrin's scheme), which keeps the chain of dependent operations short.
        T r2 = r * r;
        T r4 = r2 * r2;
        T low = T.MulAdd(T.MulAdd(r, 1.0 / 120, 1.0 / 24), r2, T.MulAdd(r, 1.0 / 6, 1.0 / 2));
        T middle = T.MulAdd(T.MulAdd(r, 1.0 / 362880, 1.0 / 40320), r2, T.MulAdd(r, 1.0 / 5040, 1.0 / 720));
        T high = T.MulAdd(r, 1.0 / 39916800, 1.0 / 3628800);
        return T.MulAdd(T.MulAdd(T.MulAdd(high, r4, middle), r4, low), r2, r);
    }
}
