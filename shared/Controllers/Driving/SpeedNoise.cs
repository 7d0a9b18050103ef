using System.Runtime.CompilerServices;
using BatteryPlatform.Physics;

namespace BatteryPlatform.Controllers.Driving;

/// <summary>
/// How speed wanders on the open road (Kalk et al., eq. 2): a slow and a fast wave. The values are assumed.
/// </summary>
internal sealed class SpeedNoise(SeededRandom random)
{
    public const double AboveMS = 50 / 3.6;

    /// <summary>Draws stop at three standard deviations, so the waves add up to no more than this.</summary>
    public const double MostMS = 1.9 * 1.1;

    private readonly (double Height, double Rate, double Phase) _slow = Wave(random, 1.0, 0.125, 0.03),
        _fast = Wave(random, 0.1, 1.25, 0.25);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double At(double timeS) =>
        _slow.Height * Sine(_slow.Rate * timeS + _slow.Phase) + _fast.Height * Sine(_fast.Rate * timeS + _fast.Phase);

    /// <summary>
    /// The sine to within 3e-5, from Taylor's series around the nearest crest or trough. The library's takes longer
    /// than all the rest of a drive's step.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Sine(double angle)
    {
        double halfTurns = angle * (1 / Math.PI);
        double whole = Math.Floor(halfTurns);
        double fromCrest = Math.PI * (halfTurns - whole - 0.5);
        double square = fromCrest * fromCrest;
        double size = 1 - square / 2 + square * square * (1.0 / 24 - square * (1.0 / 720 - square * (1.0 / 40_320)));
        return (1 - 2 * (double.ConvertToIntegerNative<long>(whole) & 1)) * size;
    }

    private static (double, double, double) Wave(
        SeededRandom random, double heightMS, double rate, double rateSpread) => (
        heightMS * (1 + 0.3 * Math.Clamp(random.Normal(), -3, 3)),
            rate + rateSpread * Math.Clamp(random.Normal(), -3, 3), Math.PI * random.Normal());
}
