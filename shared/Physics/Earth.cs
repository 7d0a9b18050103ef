namespace BatteryPlatform.Physics;

/// <summary>Distances on a sphere.</summary>
internal static class Earth
{
    public const double RadiusM = 6_371_000;

    /// <summary>The great-circle distance, by the haversine formula.</summary>
    public static double DistanceM(double lat1, double lon1, double lat2, double lon2)
    {
        double north = double.SinPi((lat2 - lat1) / 360);
        double east = double.SinPi((lon2 - lon1) / 360);
        double haversine = north * north + double.CosPi(lat1 / 180) * double.CosPi(lat2 / 180) * east * east;
        return 2 * RadiusM * Math.Asin(Math.Sqrt(Math.Min(haversine, 1)));
    }
}
