using System.Runtime.CompilerServices;
using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Formats.Maps;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Physics;

namespace BatteryPlatform.Controllers.Driving;

/// <summary>A road over distance. Each column has a value at each point, or from each to the next.</summary>
/// <param name="DistanceM">Distances that never fall.</param>
/// <param name="HeightM">The height at each.</param>
/// <param name="LimitMS">The speed limit onwards.</param>
internal sealed record RoadProfile(double[] DistanceM, double[] HeightM, double[] LimitMS)
{
    private const double TownMS = 50 / 3.6;

    public double LengthM => DistanceM[^1];

    /// <summary>The signals and junctions, in order.</summary>
    public (double AtM, bool IsSignal)[] Junctions { get; init; } = [];

    public Bend[] Bends { get; init; } = [];

    /// <summary>The traffic onwards, if the road's source states it.</summary>
    public double[]? Traffic { get; init; }

    /// <summary>The most that the nodes of a drive's grid may lie apart.</summary>
    public double LongestStepM { get; init; } = 8;

    /// <summary>The road of a route's series.</summary>
    public static RoadProfile Of(Table route)
    {
        double[] distance = route[StageTables.DistanceM];
        return new(distance, route[StageTables.HeightM], route[StageTables.LimitMS])
        {
            Junctions = [.. distance.Zip(route[StageTables.Junction]).Where(point => point.Second > 0).Select(point =>
                (point.First, point.Second == (int)PointKind.Signal))],
            Bends = Bend.AllOf(distance, route[StageTables.Lat], route[StageTables.Lon]),
        };
    }

    public static RoadProfile Of(Track track, HeightTile[] tiles, double? limitMS, Action<string> warn)
    {
        const double HeightStepM = 50;
        (double[] own, double[] lat, double[] lon) = (track.DistanceM, [.. track.Points.Select(p => p.Lat)],
            [.. track.Points.Select(p => p.Lon)]);
        double scale = own[^1] / track.Sections.Sum(section => section.LengthM);
        List<double> starts = [0];
        Array.ForEach(track.Sections, section => starts.Add(starts[^1] + scale * section.LengthM));
        double[] sectionsM = [.. starts.SkipLast(1)];
        double[] distance = [.. own.Union(sectionsM)
            .Union(Enumerable.Range(0, (int)(own[^1] / HeightStepM)).Select(step => step * HeightStepM)).Order()];

        double[] heights = [.. track.Points.Select(point => point.HeightM)];
        double[] ground = [.. distance.Select(at => tiles.Length == 0
            ? RunningIntegral.Interpolate(own, heights, at)
            : HeightTile.HeightM(tiles, RunningIntegral.Interpolate(own, lat, at),
            RunningIntegral.Interpolate(own, lon, at)))];
        double Recorded(int point) => point + 1 < own.Length
            ? (own[point + 1] - own[point]) / (track.Points[point + 1].TimeS - track.Points[point].TimeS)
            : 0;
        Section? SectionAt(double at) => sectionsM.Length > 0
            ? track.Sections[RunningIntegral.Before(sectionsM, at)]
            : null;
        double[] speeds = [.. distance.Select(at => limitMS
            ?? (SectionAt(at) is { } part ? part.LengthM / part.Seconds : Recorded(RunningIntegral.Before(own, at))))];
        if (!ground.Any(double.IsFinite) || !double.IsFinite(speeds[0]))
        {
            warn(!double.IsFinite(speeds[0])
                ? "The path states no speeds, so it is driven at 50 km/h. Set drive.speed_limit_m_s."
                : "The path has no heights, so it is level. Give drive.elevation the tiles that it lies on.");
        }

        return new(distance, HeightChain.Smooth(distance, ground),
            [.. speeds.Select(speed => double.IsFinite(speed) ? Math.Clamp(speed, 2, 70) : TownMS)])
        {
            Junctions = [.. sectionsM.Skip(1).Select(at => (at, false))],
            Bends = Bend.AllOf(own, lat, lon),
            Traffic = [.. distance.Select(at => SectionAt(at)?.Traffic ?? 1)],
        };
    }

    /// <summary>A drive along it, from its place and speed at each second.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SpeedTrace Trace(double[] distanceM, double[] speedMS)
    {
        const double ShortestRunM = 1e-6;
        double[] timeS = new double[distanceM.Length];
        double[] heightM = new double[distanceM.Length];
        double[] grade = new double[distanceM.Length];
        var cursor = new RowCursor(DistanceM);
        for (int row = 0; row < distanceM.Length; row++)
        {
            timeS[row] = row;
            heightM[row] = cursor.Interpolate(HeightM, distanceM[row]);
        }

        for (int row = 0; row + 1 < distanceM.Length; row++)
        {
            double runM = distanceM[row + 1] - distanceM[row];
            grade[row] = runM > ShortestRunM ? (heightM[row + 1] - heightM[row]) / runM : 0;
        }

        return new SpeedTrace(timeS, speedMS, grade) { DistanceM = distanceM, HeightM = heightM };
    }
}
