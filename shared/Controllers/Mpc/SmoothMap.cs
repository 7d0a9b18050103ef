using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using BatteryPlatform.Physics.Cells;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace BatteryPlatform.Controllers.Mpc;

/// <summary>A function of state of charge and temperature as a cubic B-spline over samples of it.</summary>
/// <remarks>
/// Newton's method needs two continuous derivatives, which a cell's tables lack. The spline rounds their corners, keeps
/// what is linear exactly, and is constant beyond a margin around its range. It is stored as one polynomial for each
/// patch between knots.
/// </remarks>
internal sealed class SmoothMap
{
    private const int SocKnots = 26, CelsiusKnots = 12;
    private const double ColdestC = -40, StepK = 10;

    /// <summary>The knots that are added at each end of the state of charge, and of the temperature.</summary>
    private const int Margin = 4, CelsiusMargin = 2;
    private const int Columns = SocKnots + 2 * Margin - 3, Rows = CelsiusKnots + 2 * CelsiusMargin;
    private const double KnotsPerSoc = SocKnots - 1, KnotsPerK = 1 / StepK;

    private readonly Patch[] _patches;

    public SmoothMap(Func<double, Func<double, double>> atCelsius, bool variesWithHeat = true)
    {
        double[][] samples = variesWithHeat
            ? [.. Enumerable.Range(0, CelsiusKnots).Select(knot => Samples(atCelsius(ColdestC + StepK * knot)))]
            : [Samples(atCelsius(25))];
        bool isLevel = samples.All(row => row.Zip(samples[0])
            .All(pair => Math.Abs(pair.First - pair.Second) <= 1e-12 * Math.Abs(pair.First)));
        _patches = new Patch[isLevel ? Columns : Rows * Columns];
        for (int patch = 0; patch < _patches.Length; patch++)
        {
            _patches[patch] = PatchAt(isLevel ? samples[..1] : samples, patch / Columns, patch % Columns);
        }
    }

    public long Bytes => (long)Unsafe.SizeOf<Patch>() * _patches.Length;

    [MethodImpl(AggressiveInlining)]
    public Jet At(double soc, double celsius)
    {
        double x = Within(soc * KnotsPerSoc + (Margin - 1), Columns - 0.001);
        double y = Within((celsius - ColdestC) * KnotsPerK + CelsiusMargin, Rows - 1);
        int column = double.ConvertToIntegerNative<int>(x);
        int row = double.ConvertToIntegerNative<int>(y);
        ref readonly Patch patch = ref _patches[(_patches.Length > Columns ? row * Columns : 0) + column];

        // First along the state of charge, which leaves cubics in the temperature.
        double u = x - column;
        double v = y - row;
        Vector256<double> plain = patch.Constant + u * (patch.Linear + u * (patch.Square + u * patch.Cube));
        Vector256<double> bySoc = patch.Linear + u * (2 * patch.Square + 3 * u * patch.Cube);
        Vector256<double> twiceBySoc = 2 * patch.Square + 6 * u * patch.Cube;
        return new Jet(
            Value(plain, v),
            S: KnotsPerSoc * Value(bySoc, v),
            T: KnotsPerK * Slope(plain, v),
            SS: KnotsPerSoc * KnotsPerSoc * Value(twiceBySoc, v),
            ST: KnotsPerSoc * KnotsPerK * Slope(bySoc, v),
            TT: KnotsPerK * KnotsPerK * (2 * plain[2] + 6 * v * plain[3]));
    }

    /// <summary>A place from 0 to a limit. A solve that has gone astray may ask for NaN, which becomes 0.</summary>
    [MethodImpl(AggressiveInlining)]
    private static double Within(double place, double most) => place > 0 ? double.MinNative(place, most) : 0;

    [MethodImpl(AggressiveInlining)]
    private static double Value(Vector256<double> cubic, double v) =>
        cubic[0] + v * (cubic[1] + v * (cubic[2] + v * cubic[3]));

    [MethodImpl(AggressiveInlining)]
    private static double Slope(Vector256<double> cubic, double v) => cubic[1] + v * (2 * cubic[2] + 3 * v * cubic[3]);

    /// <summary>The samples go on straight for one knot at each end, and are level after that.</summary>
    private static double[] Samples(Func<double, double> atSoc)
    {
        double[] samples = [.. Parameter.EvenKnots(SocKnots).Select(atSoc)];
        return [.. Enumerable.Repeat(2 * samples[0] - samples[1], Margin), .. samples,
            .. Enumerable.Repeat(2 * samples[^1] - samples[^2], Margin)];
    }

    private static Patch PatchAt(double[][] samples, int row, int column)
    {
        Span<Vector256<double>> alongSoc = stackalloc Vector256<double>[4];
        for (int near = 0; near < 4; near++)
        {
            double[] own = samples[Math.Clamp(row - CelsiusMargin - 1 + near, 0, samples.Length - 1)];
            alongSoc[near] = Cubic(own[column], own[column + 1], own[column + 2], own[column + 3]);
        }

        Span<Vector256<double>> powers = stackalloc Vector256<double>[4];
        for (int power = 0; power < 4; power++)
        {
            powers[power] = Cubic(alongSoc[0][power], alongSoc[1][power], alongSoc[2][power], alongSoc[3][power]);
        }

        return new Patch(powers[0], powers[1], powers[2], powers[3]);
    }

    /// <summary>The coefficients of the B-spline between the middle two of four samples, lowest power first.</summary>
    private static Vector256<double> Cubic(double before, double from, double to, double after)
    {
        double square = (before + to) / 2 - from;
        return Vector256.Create(from + square / 3, (to - before) / 2, square, (after - before) / 6 + (from - to) / 2);
    }

    /// <summary>For each power of the state of charge, the coefficients of a cubic in the temperature.</summary>
    private readonly record struct Patch(
        Vector256<double> Constant, Vector256<double> Linear, Vector256<double> Square, Vector256<double> Cube);
}
