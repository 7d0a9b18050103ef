namespace BatteryPlatform.RoutePlanner.Search;

/// <summary>What a stretch does to the battery's level x: min(Slope·x − Loss, Top), if x is at least Need.</summary>
/// <remarks>
/// The form is the same for any run of stretches, so a whole road is one drain that keeps the reserve in each valley
/// and loses what a full battery cannot take (Baum et al.). A level is a share of a full battery.
/// </remarks>
internal readonly record struct Drain(double Need, double Slope, double Loss, double Top)
{
    public const double Rounding = 1e-12;

    public static Drain None => new(double.NegativeInfinity, 1, 0, double.PositiveInfinity);

    /// <summary>The least that it takes at any level.</summary>
    public double LeastLoss => Loss + Math.Min(1 - Slope, 0);

    public static Drain Step(double slope, double loss, double floor) => new((floor + loss) / slope, slope, loss, 1);

    public double After(double level) => double.MinNative(Slope * level - Loss, Top);

    /// <summary>The least level before it that leaves a level after it, with a margin on top of the reserve.</summary>
    public double Before(double level, double margin = 0) =>
        level > Top + Rounding ? double.PositiveInfinity : double.MaxNative((level + Loss) / Slope, Need + margin);

    public Drain Then(in Drain next) =>
        new(Before(next.Need), Slope * next.Slope, next.Slope * Loss + next.Loss, next.After(Top));
}
