using BatteryPlatform.Formats.Maps;

namespace BatteryPlatform.Formats.Drives;

/// <summary>Speeds at times that never fall. The other columns hold from their row to the next.</summary>
/// <remarks>Where two rows have one time, the recording was broken off, and nothing happens between them.</remarks>
internal sealed record SpeedTrace(double[] TimeS, double[] SpeedMS, double[] Grade) : ISized
{
    /// <summary>The distance at each row.</summary>
    public double[] DistanceM
    {
        get => field ??= Distances(TimeS, SpeedMS);
        init;
    }

    public double[]? HeightM { get; init; }

    public double[]? ClimateW { get; init; }

    /// <summary>The measured power out of the battery.</summary>
    public double[]? PowerW { get; init; }

    public double[]? Phase { get; init; }

    public double? AmbientC { get; init; }

    /// <summary>What the reader assumed or left out.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    public long Bytes => 64L * TimeS.Length;

    public static double[] Distances(double[] timeS, double[] speedMS)
    {
        double[] distance = new double[timeS.Length];
        for (int row = 1; row < distance.Length; row++)
        {
            distance[row] = distance[row - 1] + (timeS[row] - timeS[row - 1]) * (speedMS[row] + speedMS[row - 1]) / 2;
        }

        return distance;
    }

    /// <summary>With the slopes of measured heights, which are smoothed first.</summary>
    public SpeedTrace Over(double[] groundM)
    {
        (double[] heights, double[] distance) = (HeightChain.Smooth(DistanceM, groundM), DistanceM);
        double Slope(int row) => row + 1 < heights.Length
            ? (heights[row + 1] - heights[row]) / Math.Max(distance[row + 1] - distance[row], 1)
            : 0;
        return this with { HeightM = heights, Grade = [.. heights.Select((_, row) => Slope(row))] };
    }
}
