using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>Equations that several models and services share. Positive current and power discharge.</summary>
internal static class CellEquations
{
    public const double GasConstant = 8.314462618;
    public const double ZeroCelsiusK = 273.15;

    /// <summary>E² − 4·R·P. It is negative where the source cannot give that power.</summary>
    [MethodImpl(AggressiveInlining)]
    public static T Headroom<T>(T powerW, T emfV, T ohm) where T : unmanaged, ILanes<T> =>
        T.MulAdd(-4.0 * ohm, powerW, emfV * T.Abs(emfV));

    /// <summary>The current that delivers <paramref name="powerW"/> from a source behind a resistance.</summary>
    /// <remarks>
    /// The smaller root of P = (E − R·I)·I (Scott et al., eq. 8), written so that it keeps its precision as R → 0.
    /// The result is finite but has no meaning where <paramref name="headroom"/> is negative.
    /// </remarks>
    [MethodImpl(AggressiveInlining)]
    public static T CurrentA<T>(T powerW, T emfV, T headroom) where T : unmanaged, ILanes<T> =>
        (powerW + powerW) / T.Max(emfV + T.Sqrt(T.Max(headroom, 0.0)), 1e-9);

    /// <summary>
    /// 1/T − 1/T₂₅ in 1/K. A resistance grows by exp(Eₐ/R × this), and a rate of reaction shrinks so.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static T Coldness<T>(T celsius) where T : unmanaged, ILanes<T> =>
        1.0 / (celsius + ZeroCelsiusK) - 1 / (25 + ZeroCelsiusK);
}
