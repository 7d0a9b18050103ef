using BatteryPlatform.Physics;

namespace BatteryPlatform.ProfileGenerator.Driving;

/// <summary>A place where the vehicle comes to rest.</summary>
internal readonly record struct Halt(double AtM, double WaitS);

/// <summary>
/// Where chance stops a drive. One seed has the same luck in any traffic, so more traffic only adds stops.
/// </summary>
internal sealed class Halts
{
    /// <summary>The signals and corners within this distance of a signal are one junction.</summary>
    private const double JunctionM = 60;
    private const double PriorityAboveMS = 61 / 3.6;
    private const double ShareWithoutSignal = 0.08;

    private readonly List<(double AtM, double Luck, double WaitS)> _chances = [];

    public Halts(RoadProfile road, SeededRandom random)
    {
        double[] signals = [.. road.Junctions.Where(junction => junction.IsSignal).Select(junction => junction.AtM)];
        double lastM = double.NegativeInfinity;
        foreach ((double atM, bool isSignal) in road.Junctions)
        {
            bool NearSignal() => signals.Length > 0
                && Math.Abs(signals[RunningIntegral.Before(signals, atM + JunctionM)] - atM) <= JunctionM;
            if (atM - lastM > JunctionM && (isSignal
                || (!NearSignal() && road.LimitMS[RunningIntegral.Before(road.DistanceM, atM - 1)] < PriorityAboveMS)))
            {
                _chances.Add((lastM = atM, random.Uniform() / (isSignal ? 1 : ShareWithoutSignal),
                    (isSignal ? 10 : 2) * (1 + 3 * random.Uniform())));
            }
        }
    }

    /// <summary>The chance at a signal is 1 − 0.7/traffic, which is an assumption.</summary>
    public IEnumerable<Halt> In(Func<double, double> trafficAt) =>
        _chances.Where(chance => chance.Luck < 1 - 0.7 / trafficAt(chance.AtM)).Select(chance =>
            new Halt(chance.AtM, chance.WaitS));
}
