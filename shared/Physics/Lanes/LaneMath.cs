namespace BatteryPlatform.Physics.Lanes;

/// <summary>Elementary functions that give the same bits at every lane width, which the runtime's do not.</summary>
/// <remarks>
/// Where a function has a short form, each lane's own argument chooses. The long form is skipped if no lane needs it.
/// </remarks>
internal static class LaneMath
{
    private const double Ln2 = 0.6931471805599453;

    /// <summary>
    /// Adding 1.5·2⁵² rounds to a whole number and leaves it, with the exponent's bias, in the low bits.
    /// </summary>
    private const double Rounder = 6755399441055744.0 + 1023;

    /// <summary>Up to this many time constants, seven terms give a decay to a relative error of 1e-13.</summary>
    private const double SlightDecay = 1.0 / 16;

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
        ulong slight = T.LessBits(x, SlightDecay);
        if (slight == AllLanes<T>())
        {
            return SettledSlightly(x);
        }

        T rest = Reduce(T.Max(0.0 - x, -700.0), out T power);
        T settled = 1.0 - power - power * rest;
        return slight == 0 ? settled : T.IfLess(x, SlightDecay, SettledSlightly(x), settled);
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

    /// <summary>The inverse hyperbolic sine, to an absolute error of 8e-10.</summary>
    /// <remarks>
    /// From −½ to ½ it is x times a polynomial in x², which needs no root and no logarithm. That meets the function at
    /// x = ½·sin(k·π/10) for k = 0…5, so there is no jump at ±½.
    /// </remarks>
    [MethodImpl(AggressiveInlining)]
    public static T Asinh<T>(T x) where T : unmanaged, ILanes<T>
    {
        const double MostSquare = 0.25;
        T z = x * x;
        T low = T.MulAdd(z, 0.07498693498159173, -0.16666647674717605);
        T high = T.MulAdd(T.MulAdd(z, -0.01309991455477627, 0.028111680512860393), z, -0.044379679810850434);
        T near = T.MulAdd(T.MulAdd(high, z * z, low), z * x, x);
        if (T.LessBits(MostSquare, z) == 0)
        {
            return near;
        }

        T size = Log(T.Abs(x) + T.Sqrt(z + 1.0));
        return T.IfLess(MostSquare, z, T.IfLess(x, 0.0, 0.0 - size, size), near);
    }

    /// <summary>cos(2π·x) for an x from 0 to 1, to an absolute error of 1e-13.</summary>
    [MethodImpl(AggressiveInlining)]
    public static T CosOfTurns<T>(T x) where T : unmanaged, ILanes<T>
    {
        // It is the sine of an angle within ±π/2, where nine terms of the Taylor series are enough.
        T angle = (T.Abs(x - 0.5) - 0.25) * (2 * Math.PI);
        T square = angle * angle;
        T sum = T.MulAdd(square, 1.0 / 355687428096000, -1.0 / 1307674368000);
        sum = T.MulAdd(T.MulAdd(sum, square, 1.0 / 6227020800), square, -1.0 / 39916800);
        sum = T.MulAdd(T.MulAdd(sum, square, 1.0 / 362880), square, -1.0 / 5040);
        sum = T.MulAdd(T.MulAdd(sum, square, 1.0 / 120), square, -1.0 / 6);
        return T.MulAdd(sum, square, 1.0) * angle;
    }

    /// <summary>It leaves a NaN as it is.</summary>
    [MethodImpl(AggressiveInlining)]
    public static T Clamp<T>(T x, double least, double most) where T : unmanaged, ILanes<T> =>
        T.IfLess(x, least, least, T.IfLess(most, x, most, x));

    /// <summary>One lane of a vector that lies in memory.</summary>
    [MethodImpl(AggressiveInlining)]
    public static ref double Lane<T>(ref T vector, int lane) where T : unmanaged, ILanes<T> =>
        ref Unsafe.Add(ref Unsafe.As<T, double>(ref vector), lane);

    /// <summary>The mask in which every lane of a vector has its bit.</summary>
    [MethodImpl(AggressiveInlining)]
    public static ulong AllLanes<T>() where T : unmanaged, ILanes<T> => ulong.MaxValue >> (64 - T.Count);

    /// <summary>The Taylor series of 1 − e⁻ˣ.</summary>
    [MethodImpl(AggressiveInlining)]
    private static T SettledSlightly<T>(T x) where T : unmanaged, ILanes<T>
    {
        T x2 = x * x;
        T low = T.MulAdd(T.MulAdd(x, 1.0 / 6, -1.0 / 2), x2, x);
        T high = T.MulAdd(T.MulAdd(x, 1.0 / 5040, -1.0 / 720), x2, T.MulAdd(x, 1.0 / 120, -1.0 / 24));
        return T.MulAdd(high, x2 * x2, low);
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
