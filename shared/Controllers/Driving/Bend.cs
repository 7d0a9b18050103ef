namespace BatteryPlatform.Controllers.Driving;

/// <summary>An arc of a road: where its middle lies, how long it is and its radius.</summary>
internal readonly record struct Bend(double AtM, double LengthM, double RadiusM)
{
    /// <summary>Points of a line that are closer than this tell nothing of its direction.</summary>
    public const double NoiseM = 3;

    private const double ShortestM = 10, LongestM = 50;

    /// <summary>The direction from one place to another that is near, in radians clockwise from north.</summary>
    public static double Heading(double fromLat, double fromLon, double toLat, double toLon) =>
        Math.Atan2((toLon - fromLon) * double.CosPi(fromLat / 180), toLat - fromLat);

    /// <summary>A corner of a line stands for an arc about as long as the pieces beside it.</summary>
    /// <param name="atM">Where the corner lies.</param>
    /// <param name="besideM">The length of the two pieces together.</param>
    /// <param name="turn">The change of heading.</param>
    public static Bend AtCorner(double atM, double besideM, double turn)
    {
        double lengthM = Math.Clamp(besideM / 2, ShortestM, LongestM);
        return new Bend(atM, lengthM, lengthM / Math.Abs(Math.IEEERemainder(turn, Math.Tau)));
    }

    public static Bend[] AllOf(double[] distanceM, double[] lat, double[] lon)
    {
        List<int> kept = [0];
        for (int point = 1; point < distanceM.Length; point++)
        {
            if (distanceM[point] - distanceM[kept[^1]] >= NoiseM)
            {
                kept.Add(point);
            }
        }

        double HeadingOf(int from, int to) => Heading(lat[from], lon[from], lat[to], lon[to]);
        var bends = new Bend[Math.Max(kept.Count - 2, 0)];
        double heading = bends.Length > 0 ? HeadingOf(kept[0], kept[1]) : 0;
        for (int bend = 0; bend < bends.Length; bend++)
        {
            int before = kept[bend];
            int corner = kept[bend + 1];
            int after = kept[bend + 2];
            double onward = HeadingOf(corner, after);
            bends[bend] = AtCorner(distanceM[corner], distanceM[after] - distanceM[before], onward - heading);
            heading = onward;
        }

        return bends;
    }
}
