using BatteryPlatform.Physics;
using MathNet.Numerics.Interpolation;

namespace BatteryPlatform.Formats.Drives;

/// <summary>A point of a track. What its file does not state is NaN.</summary>
internal readonly record struct TrackPoint(
    double Lat, double Lon, double HeightM = double.NaN, double TimeS = double.NaN);

/// <summary>
/// A stretch of a router's reply: its length, its time without traffic, and what traffic multiplies that by.
/// </summary>
internal readonly record struct Section(double LengthM, double Seconds, double Traffic = 1, bool EndsAtJunction = true);

/// <summary>A line on Earth, from a recording or a router.</summary>
internal sealed class Track : ISized
{
    private const double LongestStepM = 50_000;

    public Track(IEnumerable<TrackPoint> points, IEnumerable<Section>? sections = null)
    {
        (Points, Sections) = ([.. points],
            [.. sections?.Where(section => section is { LengthM: > 0, Seconds: > 0 }) ?? []]);
        DistanceM = new double[Points.Length];
        foreach ((int index, TrackPoint point) in Points.Index())
        {
            TrackPoint before = Points[Math.Max(index - 1, 0)];
            (double metres, double seconds) = (Earth.DistanceM(before.Lat, before.Lon, point.Lat, point.Lon),
                point.TimeS - before.TimeS);
            string? fault = !(Math.Abs(point.Lat) <= 90 && Math.Abs(point.Lon) <= 180)
                ? "is no latitude and longitude in degrees"
                : seconds < 0 ? "is earlier than the one before"
                : metres > (double.IsNaN(seconds) ? LongestStepM : TraceReader.FastestMS * Math.Max(seconds, 1))
                    ? $"jumps by {metres:N0} m{(double.IsNaN(seconds) ? "" : $" in {seconds:G4} s")}"
                : null;
            DistanceM[index] = fault is null
                ? DistanceM[Math.Max(index - 1, 0)] + metres
                : throw new InputException($"point {index + 1} {fault}. Correct or remove it.");
        }

        _ = DistanceM is [.., > 0 and < 2e7]
            ? 0
            : throw new InputException("it holds no line of two or more places, or one of over 20,000 km.");
    }

    public TrackPoint[] Points { get; }

    public Section[] Sections { get; }

    public double[] DistanceM { get; }

    public long Bytes => 40L * Points.Length;

    /// <summary>
    /// The drive that was recorded: distance over time through every point, with no overshoot between them.
    /// </summary>
    public SpeedTrace AsTrace()
    {
        if (Array.FindIndex(Points, point => double.IsNaN(point.TimeS)) is >= 0 and var untimed)
        {
            throw new InputException(
                $"point {untimed + 1} has no time. To drive along the line, name it as drive.path.");
        }

        int[] kept = [.. Enumerable.Range(0, Points.Length).DistinctBy(index => Points[index].TimeS)];
        double[] times = kept.Length >= 3
            ? [.. kept.Select(index => Points[index].TimeS - Points[0].TimeS)]
            : throw new InputException("it needs three or more times.");
        var distance = CubicSpline.InterpolatePchipSorted(times, [.. kept.Select(index => DistanceM[index])]);
        double[] seconds = TraceReader.Seconds(0, times[^1]);
        double Speed(double at) => (Math.Max(at - 0.5, 0), Math.Min(at + 0.5, times[^1])) is var (from, to)
            ? Math.Max(distance.Interpolate(to) - distance.Interpolate(from), 0) / (to - from)
            : 0;
        int gap = Enumerable.Range(1, times.Length - 1).MaxBy(row => times[row] - times[row - 1]);
        var trace = new SpeedTrace(seconds, [.. seconds.Select(Speed)], new double[seconds.Length])
        {
            Notes = times[gap] - times[gap - 1] > 120 ? [$"The track has a gap of {times[gap] - times[gap - 1]:0} s "
                + $"before point {kept[gap] + 1}, which is driven in a straight line."] : [],
        };
        double[] heights = [.. kept.Select(index => Points[index].HeightM)];
        return heights.Any(double.IsFinite)
            ? trace.Over([.. seconds.Select(at => RunningIntegral.Interpolate(times, heights, at))])
            : trace;
    }
}
