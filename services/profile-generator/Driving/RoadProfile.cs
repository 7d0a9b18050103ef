namespace BatteryPlatform.ProfileGenerator.Driving;

/// <summary>A path's height and speed limit over distance.</summary>
/// <param name="distanceM">Distances that never fall.</param>
/// <param name="heightM">The height at each.</param>
/// <param name="limitMS">The limit from each to the next.</param>
internal sealed class RoadProfile(double[] distanceM, double[] heightM, double[] limitMS)
{
    public double LengthM => distanceM[^1];

    public double LimitMS(double atM) => limitMS[Before(atM)];

    public double HeightM(double atM)
    {
        int point = Before(atM);
        return point + 1 == distanceM.Length
            ? heightM[point]
            : double.Lerp(
                heightM[point],
                heightM[point + 1],
                (atM - distanceM[point]) / (distanceM[point + 1] - distanceM[point]));
    }

    /// <summary>Rise over run.</summary>
    public double Grade(double fromM, double toM) =>
        toM - fromM > 1e-6 ? (HeightM(toM) - HeightM(fromM)) / (toM - fromM) : 0;

    /// <summary>The last point at or before a distance.</summary>
    private int Before(double atM)
    {
        int found = Array.BinarySearch(distanceM, Math.BitIncrement(atM));
        int point = found >= 0 ? found : Math.Max(~found - 1, 0);
        while (point + 1 < distanceM.Length && distanceM[point + 1] == distanceM[point])
        {
            point++;
        }

        return point;
    }
}
