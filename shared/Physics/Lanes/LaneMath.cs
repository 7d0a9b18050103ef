namespace BatteryPlatform.Physics.Lanes;

/// <summary>Elementary functions that give the same bits at every lane width, which the runtime's do not.</summary>
internal static class LaneMath
{
    /// <summary>eˣ, to a relative error of 1e-14. Arguments are held to ±700.</summary>
    [MethodImpl(AggressiveInlining)]
    public static T Exp<T>(T x) where T : unmanaged, ILanes<T>
    {
        T rest = Reduce(x, out T power);
        return T.MulAdd(power, rest, power);
    }

    /// <summary>
    /// 1 − e⁻ˣ, precise for small x too: the share of the way that a decay covers in x time constants.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static T Settled<T>(T x) where T : unmanaged, ILanes<T>
    {
        T rest = Reduce(0.0 - x, out T power);
        return 1.0 - power - power * rest;
    }

    /// <summary>Splits eˣ into 2ⁿ·(1 + rest), with n = round(x / ln 2) and a Taylor series for the rest.</summary>
    [MethodImpl(AggressiveInlining)]
    private static T Reduce<T>(T x, out T power) where T : unmanaged, ILanes<T>
    {
        // Adding 1.5·2⁵² rounds to a whole number and leaves it, with the exponent's bias, in the low bits.
        const double Rounder = 6755399441055744.0 + 1023;
        x = T.Max(T.Min(x, 700.0), -700.0);
        T shifted = T.MulAdd(x, 1.4426950408889634, Rounder);
        T n = shifted - Rounder;
        T r = T.MulAdd(n, -6.93147180369123816490e-01, x);
        r = T.MulAdd(n, -1.90821492927058770002e-10, r);
        power = T.ShiftIntoExponent(shifted);

        // Even and odd terms are summed apart, which halves the chain of dependent operations.
        T square = r * r;
        T even = T.MulAdd(square, 1.0 / 3628800, 1.0 / 40320);
        T odd = T.MulAdd(square, 1.0 / 39916800, 1.0 / 362880);
        even = T.MulAdd(even, square, 1.0 / 720);
        odd = T.MulAdd(odd, square, 1.0 / 5040);
        even = T.MulAdd(even, square, 1.0 / 24);
        odd = T.MulAdd(odd, square, 1.0 / 120);
        even = T.MulAdd(even, square, 1.0 / 2);
        odd = T.MulAdd(odd, square, 1.0 / 6);
        return T.MulAdd(T.MulAdd(odd, r, even), square, r);
    }
}
