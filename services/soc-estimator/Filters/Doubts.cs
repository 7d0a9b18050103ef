using System.Runtime.CompilerServices;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.SocEstimator.Filters;

/// <summary>What a filter expects a fitted cell and its sensors to get wrong.</summary>
/// <remarks>
/// A model's errors last for minutes, so a thousand readings are not a thousand pieces of evidence. Each kind that
/// lasts is a state of the filter, of variance 1, that fades over its time. The constants are those that gave the
/// least error, with an honest deviation, on Panasonic 18650PF drive cycles that were left out of the cell's fit.
/// </remarks>
internal static class Doubts
{
    public const double SlowS = 700, QuickS = 50, ResistanceS = 1500;

    /// <summary>The passing error of the resistance, as a share.</summary>
    public const double Resistance = 0.24;

    /// <summary>The time over which the recent overpotential is taken.</summary>
    public const double RecentS = 70;

    /// <summary>The current sensor's bias in C, and how long it lasts.</summary>
    public const double BiasC = 0.015, BiasS = 1e6;

    /// <summary>The capacity's error as a share, and how long it lasts.</summary>
    public const double Capacity = 0.1, CapacityS = 3e7;

    /// <summary>
    /// For a pack that was fitted to its telemetry. Its management system zeroes the current sensor, and its capacity
    /// drifts by about 5 % in a year. Tuned on two vehicles of the SCUT fleet.
    /// </summary>
    public const double PackBiasC = 0.002, PackCapacityS = 3e8;

    /// <summary>A current that strays by this many C between rows says half as much of a pack's capacity.</summary>
    public const double SteadyC = 0.05;

    /// <summary>Between readings that lie further apart, the current may have changed at any moment.</summary>
    public const double DenseS = 1.5;

    /// <summary>What counting gets wrong in an hour, in state of charge.</summary>
    public const double CountingSoc = 0.001;

    /// <summary>How long the error of a learned estimate lasts.</summary>
    public const double LearnedS = 600;

    /// <summary>The state of charge's deviation after a long gap of which nothing is known.</summary>
    public const double GapSoc = 0.3;

    /// <summary>An innovation of more deviations than this counts for less.</summary>
    public const double Outlier = 3;
}

/// <summary>The <see cref="Doubts"/> of one moment, as standard deviations in volts.</summary>
/// <param name="Slow">Mostly a shift along the state of charge.</param>
/// <param name="Quick">Mostly a plain voltage.</param>
/// <param name="Resistance">A share of the overpotential.</param>
/// <param name="White">What is new in each second.</param>
internal readonly record struct Doubts<T>(T Slow, T Quick, T Resistance, T White) where T : unmanaged, ILanes<T>
{
    public T Variance
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Slow * Slow + Quick * Quick + Resistance * Resistance + White * White;
    }

    /// <param name="nominalV">The cell's voltage.</param>
    /// <param name="fitErrorV">The error of its fit to telemetry, or zero.</param>
    /// <param name="soc">Its state of charge.</param>
    /// <param name="slopeV">The rise of its voltage with that.</param>
    /// <param name="overV">Its overpotential.</param>
    /// <param name="recentV">The mean size of that of late.</param>
    /// <param name="scale">Multiplies them all.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Doubts<T> Of(double nominalV, double fitErrorV, T soc, T slopeV, T overV, T recentV, T scale)
    {
        // Errors grow steeply towards empty, which comes sooner under load and in the cold.
        T depth = LaneMath.Clamp(1.0 - soc + 5.5 * recentV / nominalV, 0, 1.5);
        T deepV = slopeV * depth * depth * depth * depth * T.Sqrt(depth);
        return new Doubts<T>(
            Slow: scale * Length(4e-4 * nominalV + fitErrorV, 0.02 * recentV, 0.009 * slopeV + 0.013 * deepV),
            Quick: scale * Length(1.6e-3 * nominalV, 0.03 * recentV, 0.008 * deepV),
            Resistance: -Doubts.Resistance * scale * overV,
            White: scale * Length(4e-4 * nominalV, 0.27 * overV, 0.06 * deepV));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Length(T a, T b, T c) => T.Sqrt(a * a + b * b + c * c);
}
