namespace BatteryPlatform.Physics;

/// <summary>Distances on a sphere.</summary>
internal static class Earth
{
    public const double RadiusM = 6_371_000;

    /// <summary>
    /// A place in metres from the centre. The straight line between two is never longer than the great circle.
    /// </summary>
    public static (double X, double Y, double Z) Position(double lat, double lon)
    {
        ((double up, double level), (double east, double front)) = (double.SinCosPi(lat / 180),
            double.SinCosPi(lon / 180));
        return (RadiusM * level * front, RadiusM * level * east, RadiusM * up);
    }

    /// <summary>The great-circle distance, by the haversine formula.</summary>
    public static double DistanceM(double lat1, double lon1, double lat2, double lon2)
    {
        double north = double.SinPi((lat2 - lat1) / 360);
        double east = double.SinPi((lon2 - lon1) / 360);
        double haversine = north * north + double.CosPi(lat1 / 180) * double.CosPi(lat2 / 180) * east * east;
        return 2 * RadiusM * Math.Asin(Math.Sqrt(Math.Min(haversine, 1)));
    }
}
