using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>The terms of <see cref="Ageing"/> that the simulator, the fit and the planners share.</summary>
internal static class AgeingEquations
{
    /// <summary>
    /// The case study's assumed values for 2.9 Ah, scaled to a cell that states no ageing of its own.
    /// </summary>
    public static Ageing Assumed(double capacityAh)
    {
        double size = capacityAh / 2.9;
        return new()
        {
            A1 = 5e-4 * size,
            A2 = 1e-5 * size,
            A3 = 3e-3,
            A5 = 1.1,
            A6 = 0.1,
            A7 = 0.15 / size,
            A9 = 1.8e-9 * size,
            A10 = 2,
            A11 = 0.8
        };
    }

    /// <summary>F_cycle. The simulator integrates its derivative.</summary>
    public static double CycleLossAh(Ageing a, double cycles) =>
        cycles * (a.A1 + a.A2 * Math.Exp(Math.Min(a.A3 * cycles - a.A4, 700)));

    /// <summary>dF_cycle/dc over F_current, times exp(heat). The alphas are a1 to a8.</summary>
    [MethodImpl(AggressiveInlining)]
    public static T AhPerCycle<T>(T a1, T a2, T a3, T a4, T a5, T a6, T a7, T a8, T cycles, T amps, T heat)
        where T : unmanaged, ILanes<T>
    {
        T growth = a3 * cycles;
        T perCycle = T.MulAdd(a2 * (1.0 + growth), LaneMath.Exp(growth - a4), a1);
        T currentFactor = a5 - a6 * LaneMath.Exp(a7 * amps - a8);
        return perCycle * LaneMath.Exp(heat) / T.Max(currentFactor, 1e-9);
    }

    /// <summary>a9·cosh(a10·SOC − a11)·exp(heat), where heat is the exponent of Arrhenius' law.</summary>
    [MethodImpl(AggressiveInlining)]
    public static T CalendarAhPerS<T>(T a9, T a10, T a11, T soc, T heat) where T : unmanaged, ILanes<T>
    {
        T stress = a10 * T.Min(T.Max(soc, 0.0), 1.0) - a11;
        return 0.5 * a9 * (LaneMath.Exp(heat + stress) + LaneMath.Exp(heat - stress));
    }
}
