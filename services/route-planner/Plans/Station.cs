using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.RoutePlanner.Search;

namespace BatteryPlatform.RoutePlanner.Plans;

/// <summary>A charger as a plan uses it: with its exact curve, and its terms in seconds and money.</summary>
internal sealed record Station(Site Terms, ChargingCurve Exact, double ChargerKw, double IdleS, double PricePerKwh)
    : Site(Terms)
{
    /// <summary>On a graph: the charge that the curve was taken from.</summary>
    public CcCv? Charge { get; init; }
}

/// <summary>A simulated charge, and the same with the few knots that a search wants.</summary>
internal sealed record StationCurve(ChargingCurve Exact, ChargingCurve Plain)
{
    public const int MaxRows = 2000;

    private const double ToleranceS = 2, ToleranceShare = 0.002;

    /// <returns>Null if the battery took no charge.</returns>
    public static StationCurve? Of(IEnumerable<Sample> charge, PlanningBattery battery)
    {
        List<double> levels = [];
        List<double> seconds = [];
        foreach (Sample row in charge)
        {
            double level = battery.Level(row.Soc > 1 - 1e-9 ? 1 : row.Soc);
            if (levels.Count == 0 || level > levels[^1] + 1e-7)
            {
                levels.Add(level);
                seconds.Add(row.TimeS);
            }
        }

        if (levels.Count < 2)
        {
            return null;
        }

        if (levels[0] > 0)
        {
            // Below its start, a curve goes on at its first rate.
            double earlierS = levels[0] * (seconds[1] - seconds[0]) / (levels[1] - levels[0]);
            levels.Insert(0, 0);
            seconds = [0, .. seconds.Select(time => time + earlierS)];
        }

        var exact = new ChargingCurve([.. levels], [.. seconds]);
        return new StationCurve(exact, exact.Simplify(Math.Max(ToleranceS, ToleranceShare * seconds[^1])));
    }
}
