using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>The terms of <see cref="Ageing"/> that both the simulator and the fit need.</summary>
internal static class AgeingEquations
{
    /// <summary>F_cycle. The simulator integrates its derivative.</summary>
    public static double CycleLossAh(Ageing a, double cycles) =>
        cycles * (a.A1 + a.A2 * Math.Exp(Math.Min(a.A3 * cycles - a.A4, 700)));

    /// <summary>a9·cosh(a10·SOC − a11)·exp(heat), where heat is the exponent of Arrhenius' law.</summary>
    [MethodImpl(AggressiveInlining)]
    public static T CalendarAhPerS<T>(T a9, T a10, T a11, T soc, T heat) where T : unmanaged, ILanes<T>
    {
        T stress = a10 * T.Min(T.Max(soc, 0.0), 1.0) - a11;
        return 0.5 * a9 * (LaneMath.Exp(heat + stress) + LaneMath.Exp(heat - stress));
    }
}
