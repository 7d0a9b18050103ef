using BatteryPlatform.Physics;

namespace BatteryPlatform.Controllers.Driving;

/// <summary>A place where the vehicle comes to rest.</summary>
internal readonly record struct Halt(double AtM, double WaitS);

/// <summary>
/// Where chance stops a drive. One seed has the same luck in any traffic, so more traffic only adds stops.
/// </summary>
/// <remarks>All of its numbers are assumptions.</remarks>
internal sealed class Halts
{
    /// <summary>The signals and corners within this distance of a signal are one junction.</summary>
    private const double JunctionM = 60;

    /// <summary>A road this fast has priority at a junction without a signal.</summary>
    private const double PriorityAboveMS = 61 / 3.6;
    private const double ShareWithoutSignal = 0.08;

    /// <summary>The chance that a signal is green on an empty road.</summary>
    private const double GreenShare = 0.7;

    /// <summary>The shortest waits. The longest are four times these.</summary>
    private const double SignalWaitS = 10, JunctionWaitS = 2;
    private const double MiddleDraw = 0.5;

    private readonly List<(double AtM, bool IsSignal, double Luck, double WaitS)> _chances = [];
    private readonly bool _isTypical;

    /// <param name="road">The road.</param>
    /// <param name="random">The source of luck. Without one, the drive stops as often as the average one does.</param>
    public Halts(RoadProfile road, SeededRandom? random)
    {
        _isTypical = random is null;
        double[] signals = [.. road.Junctions.Where(junction => junction.IsSignal).Select(junction => junction.AtM)];
        double lastM = double.NegativeInfinity;
        foreach ((double atM, bool isSignal) in road.Junctions)
        {
            bool NearSignal() => signals.Length > 0
                && Math.Abs(signals[RunningIntegral.Before(signals, atM + JunctionM)] - atM) <= JunctionM;
            bool GivesWay() => !NearSignal()
                && !HasPriority(road.LimitMS[RunningIntegral.Before(road.DistanceM, atM - 1)]);
            if (atM - lastM > JunctionM && (isSignal || GivesWay()))
            {
                double luck = random?.Uniform() ?? MiddleDraw;
                _chances.Add((atM, isSignal, luck, WaitS(isSignal, random?.Uniform() ?? MiddleDraw)));
                lastM = atM;
            }
        }
    }

    /// <summary>Where the junctions with signals lie.</summary>
    public IEnumerable<double> SignalsM => _chances.Where(chance => chance.IsSignal).Select(chance => chance.AtM);

    /// <summary>Every place at which some traffic could stop the drive.</summary>
    public IEnumerable<double> PlacesM => _chances.Select(chance => chance.AtM);

    public static bool HasPriority(double limitMS) => limitMS >= PriorityAboveMS;

    public static double Chance(bool isSignal, double traffic) =>
        (1 - GreenShare / traffic) * (isSignal ? 1 : ShareWithoutSignal);

    public static double WaitS(bool isSignal, double draw = MiddleDraw) =>
        (isSignal ? SignalWaitS : JunctionWaitS) * (1 + 3 * draw);

    public IEnumerable<Halt> In(Func<double, double> trafficAt) => _isTypical
        ? Typical(trafficAt)
        : _chances.Where(chance => chance.Luck < Chance(chance.IsSignal, trafficAt(chance.AtM)))
            .Select(chance => new Halt(chance.AtM, chance.WaitS));

    /// <summary>Adds the chances up, for signals and for other junctions, and stops where a sum rounds up.</summary>
    private IEnumerable<Halt> Typical(Func<double, double> trafficAt)
    {
        double[] owed = [0, 0];
        foreach ((double atM, bool isSignal, _, double waitS) in _chances)
        {
            int kind = isSignal ? 1 : 0;
            owed[kind] += Chance(isSignal, trafficAt(atM));
            if (owed[kind] >= 0.5)
            {
                owed[kind]--;
                yield return new Halt(atM, waitS);
            }
        }
    }
}
