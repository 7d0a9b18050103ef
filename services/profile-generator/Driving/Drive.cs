using BatteryPlatform.Physics.Vehicles;
using MathNet.Numerics.RootFinding;

namespace BatteryPlatform.ProfileGenerator.Driving;

/// <summary>A path driven from stop to stop, second by second. The stops themselves take no time here.</summary>
internal sealed class Drive
{
    public Drive(RoadProfile profile, double[] stopsM, RoadLoad road, double massKg, double traffic)
    {
        double[] ends = [0, .. stopsM, profile.LengthM];
        Leg[] legs = [.. ends.Zip(ends.Skip(1), (from, to) => new Leg(profile, from, to, road, massKg))];
        double Duration(double share)
        {
            Array.ForEach(legs, leg => leg.Drive(share));
            return legs.Sum(leg => leg.DurationS);
        }

        // Traffic lowers the speed aimed at until the whole drive takes that many times as long.
        double wantedS = traffic * Duration(1);
        if (traffic > 1 && wantedS > 0)
        {
            Duration(1 / Brent.FindRootExpand(slowness => Duration(1 / slowness) / wantedS - 1, 1, 2 * traffic, 1e-6));
        }

        List<(double DistanceM, double SpeedMS)> rows = [(0, 0)];
        List<double> stopTimes = [];
        foreach (Leg leg in legs)
        {
            rows.AddRange(Enumerable.Range(1, (int)Math.Ceiling(leg.DurationS)).Select(second => leg.At(second)));
            stopTimes.Add(rows.Count - 1);
        }

        (DistanceM, SpeedMS) = ([.. rows.Select(row => row.DistanceM)], [.. rows.Select(row => row.SpeedMS)]);
        StopTimesS = [.. stopTimes.SkipLast(1)];
    }

    public double[] DistanceM { get; }

    public double[] SpeedMS { get; }

    public double[] StopTimesS { get; }
}
