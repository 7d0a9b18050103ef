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

    public double At(double timeS) =>
        _slow.Height * Math.Sin(_slow.Rate * timeS + _slow.Phase)
            + _fast.Height * Math.Sin(_fast.Rate * timeS + _fast.Phase);

    private static (double, double, double) Wave(
        SeededRandom random, double heightMS, double rate, double rateSpread) => (
        heightMS * (1 + 0.3 * Math.Clamp(random.Normal(), -3, 3)),
            rate + rateSpread * Math.Clamp(random.Normal(), -3, 3), Math.PI * random.Normal());
}
