using System.Runtime.CompilerServices;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Lanes;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.Controllers.Driving;

/// <summary>The places along a road at which a drive's speed is worked out, and what holds there.</summary>
/// <remarks>
/// Places are rounded to points about a metre apart. Only some points are nodes: those where a limit, a bend or a
/// segment begins or ends, those around a place of rest, and enough between them to keep the steps short.
/// </remarks>
internal sealed class RoadGrid
{
    public const double SegmentM = 1000;

    private const int MostPoints = 2_000_000;

    private readonly int[] _points;

    /// <param name="road">The road.</param>
    /// <param name="vehicle">The vehicle.</param>
    /// <param name="vigour">That of the driver.</param>
    /// <param name="restsM">Where a drive may come to rest, besides the road's ends.</param>
    public RoadGrid(RoadProfile road, RoadLoad vehicle, double vigour, IEnumerable<double> restsM)
    {
        LastPoint = road.LengthM > 0 ? (int)Math.Clamp(Math.Ceiling(road.LengthM), 2, MostPoints) : 0;
        SpacingM = road.LengthM / Math.Max(LastPoint, 1);
        Segments = (int)(road.LengthM / SegmentM) + 1;
        _points = Filled(NeededPoints(road, vigour, restsM), road.LongestStepM);
        Steps = new RoadStep[_points.Length - 1];
        Describe(road, vehicle);
        SlowForBends(road, vigour);
    }

    public int LastPoint { get; }

    /// <summary>The distance between points.</summary>
    public double SpacingM { get; }

    public int Segments { get; }

    /// <summary>The way from each node to the next.</summary>
    public RoadStep[] Steps { get; }

    public double HighestLimitMS { get; private set; }

    /// <summary>Speed changes fastest over distance near a rest, so the points this far from one are nodes.</summary>
    private static ReadOnlySpan<int> AroundRest => [-4, -2, -1, 0, 1, 2, 4];

    public int PointAt(double atM) => SpacingM > 0 ? (int)Math.Clamp(Math.Round(atM / SpacingM), 0, LastPoint) : 0;

    /// <summary>The node at a point, which must be an end of a segment or a place of rest.</summary>
    public int NodeAt(int point)
    {
        int node = Array.BinarySearch(_points, point);
        return node >= 0 ? node : throw new ArgumentException($"Point {point} is no node.", nameof(point));
    }

    public double DistanceM(int node) => _points[node] * SpacingM;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool[] NeededPoints(RoadProfile road, double vigour, IEnumerable<double> restsM)
    {
        bool[] isNeeded = new bool[LastPoint + 1];
        foreach (double atM in restsM.Append(0).Append(road.LengthM))
        {
            foreach (int offset in AroundRest)
            {
                isNeeded[Math.Clamp(PointAt(atM) + offset, 0, LastPoint)] = true;
            }
        }

        for (int segment = 0; segment < Segments; segment++)
        {
            isNeeded[PointAt(segment * SegmentM)] = true;
        }

        for (int row = 1; row < road.DistanceM.Length; row++)
        {
            if (road.LimitMS[row] != road.LimitMS[row - 1])
            {
                isNeeded[PointAt(road.DistanceM[row])] = true;
            }
        }

        var limits = new RowCursor(road.DistanceM);
        foreach ((double atM, double lengthM, double radiusM) in road.Bends)
        {
            if (DriverLaws.BendMS(radiusM, vigour) < road.LimitMS[limits.MoveTo(atM)] + SpeedNoise.MostMS)
            {
                isNeeded[PointAt(atM - lengthM / 2)] = true;
                isNeeded[PointAt(atM + lengthM / 2)] = true;
            }
        }

        return isNeeded;
    }

    /// <summary>The needed points, with each long gap between them split evenly.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] Filled(bool[] isNeeded, double longestStepM)
    {
        int longestGap = (int)Math.Clamp(longestStepM / SpacingM, 1, MostPoints);
        List<int> points = new(LastPoint / longestGap + isNeeded.AsSpan().Count(true)) { 0 };
        while (points[^1] < LastPoint)
        {
            int from = points[^1];
            int gap = 1 + isNeeded.AsSpan(from + 1).IndexOf(true);
            int parts = (gap + longestGap - 1) / longestGap;
            for (int part = 1; part <= parts; part++)
            {
                points.Add(from + (int)((long)gap * part / parts));
            }
        }

        return [.. points];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Describe(RoadProfile road, RoadLoad vehicle)
    {
        var cursor = new RowCursor(road.DistanceM);
        double heightM = cursor.Interpolate(road.HeightM, 0);
        double topMS = vehicle.MaxSpeedMS;
        for (int node = 0; node < Steps.Length; node++)
        {
            double lengthM = (_points[node + 1] - _points[node]) * SpacingM;
            double middleM = DistanceM(node) + lengthM / 2;
            double limitMS = road.LimitMS[cursor.MoveTo(middleM)];
            double nextM = cursor.Interpolate(road.HeightM, DistanceM(node + 1));
            double grade = (nextM - heightM) / lengthM;
            Steps[node] = new RoadStep
            {
                LengthM = lengthM,
                Grade = grade,
                GroundN = vehicle.GroundN<Scalar>(grade).Value,
                Segment = (int)(middleM / SegmentM),
                EndLimitMS = limitMS,
                EndCeilingMS = topMS,
            };
            if (node > 0 && limitMS < Steps[node - 1].EndLimitMS)
            {
                Steps[node - 1].EndLimitMS = limitMS;
            }

            HighestLimitMS = double.MaxNative(HighestLimitMS, limitMS);
            heightM = nextM;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SlowForBends(RoadProfile road, double vigour)
    {
        int node = 1;
        foreach ((double atM, double lengthM, double radiusM) in road.Bends)
        {
            double bendMS = DriverLaws.BendMS(radiusM, vigour);
            int first = PointAt(atM - lengthM / 2);
            int last = PointAt(atM + lengthM / 2);
            while (node > 1 && _points[node - 1] >= first)
            {
                node--;
            }

            for (; node < _points.Length && _points[node] <= last; node++)
            {
                if (_points[node] >= first && bendMS < Steps[node - 1].EndCeilingMS)
                {
                    Steps[node - 1].EndCeilingMS = bendMS;
                }
            }
        }
    }
}

/// <summary>The road from one node to the next.</summary>
internal struct RoadStep
{
    public double LengthM;
    public double Grade;

    /// <summary>The force of rolling and slope.</summary>
    public double GroundN;
    public int Segment;

    /// <summary>The lower of the speed limits that meet at its end.</summary>
    public double EndLimitMS;

    /// <summary>The most that bends and the vehicle allow at its end.</summary>
    public double EndCeilingMS;
}
