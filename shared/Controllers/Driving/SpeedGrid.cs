using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.Controllers.Driving;

/// <summary>The speed along a road, on a fine grid of distance.</summary>
/// <remarks>
/// A pass forwards accelerates towards the speed aimed at, and a pass backwards builds the braking from where it must
/// end. So the vehicle stops exactly at each halt, and is at a lower limit by the time that it begins.
/// </remarks>
internal sealed class SpeedGrid
{
    public const double SegmentM = 1000;

    private const int MostSteps = 2_000_000;

    private readonly RoadLoad _vehicle;
    private readonly double _vigour;
    private readonly SpeedNoise[]? _noise;
    private readonly double[] _limitMS, _ceilingMS, _grade, _speedMS, _timeS;

    /// <summary>The grid has steps of a metre, unless there would be too many.</summary>
    public SpeedGrid(RoadProfile road, RoadLoad vehicle, Driver driver, SeededRandom? noise, int? mostSteps = null)
    {
        int steps = road.LengthM > 0 ? (int)Math.Clamp(Math.Ceiling(road.LengthM), 2, mostSteps ?? MostSteps) : 0;
        _vehicle = vehicle;
        _vigour = DriverLaws.Vigour(driver);
        StepM = road.LengthM / Math.Max(steps, 1);
        Segments = (int)(road.LengthM / SegmentM) + 1;
        _noise = noise is null ? null : [.. Enumerable.Range(0, Segments).Select(_ => new SpeedNoise(noise))];
        (_limitMS, _ceilingMS, _grade, _speedMS, _timeS) = (new double[steps + 1], new double[steps + 1],
            new double[steps], new double[steps + 1], new double[steps + 1]);
        Array.Fill(_ceilingMS, vehicle.MaxSpeedMS);
        double heightM = road.HeightAt(0);
        for (int step = 0; step < steps; step++)
        {
            double limitMS = road.LimitMS[RunningIntegral.Before(road.DistanceM, (step + 0.5) * StepM)];
            (_limitMS[step], _limitMS[step + 1]) = (Math.Min(_limitMS[step], limitMS), limitMS);
            double nextM = road.HeightAt((step + 1) * StepM);
            (_grade[step], heightM) = ((nextM - heightM) / StepM, nextM);
        }

        foreach ((double atM, double lengthM, double radiusM) in road.Bends)
        {
            for (int point = PointAt(atM - lengthM / 2); point <= PointAt(atM + lengthM / 2); point++)
            {
                _ceilingMS[point] = Math.Min(_ceilingMS[point], DriverLaws.BendMS(radiusM, _vigour));
            }
        }
    }

    public double StepM { get; }

    public int Segments { get; }

    public int PointAt(double atM) => StepM > 0 ? (int)Math.Clamp(Math.Round(atM / StepM), 0, _grade.Length) : 0;

    /// <summary>The time spent moving up to a point.</summary>
    public double TimeS(int point) => _timeS[point];

    /// <summary>
    /// Works out the speeds between points of rest, for a driver who aims at a share of the limit in each segment.
    /// </summary>
    public void Drive(int[] rests, double[] shares)
    {
        foreach ((int first, int last) in rests.Zip(rests.Skip(1)))
        {
            SpeedUp(first, last, shares);
            SlowDown(first, last);
            for (int point = first; point < last; point++)
            {
                _timeS[point + 1] = _timeS[point] + 2 * StepM / (_speedMS[point] + _speedMS[point + 1]);
            }
        }
    }

    /// <summary>The place and speed at a time spent moving. Acceleration is constant between grid points.</summary>
    public (double DistanceM, double SpeedMS) At(double timeS)
    {
        int point = Math.Min(RunningIntegral.Before(_timeS, timeS), _grade.Length - 1);
        double speed = RunningIntegral.Interpolate(_timeS, _speedMS, timeS);
        return (point * StepM + (timeS - _timeS[point]) * (_speedMS[point] + speed) / 2, speed);
    }

    private void SpeedUp(int first, int last, double[] shares)
    {
        double clockS = 0;
        for (int point = first; point < last; point++)
        {
            (double speed, double grade, int segment) = (_speedMS[point], _grade[point],
                (int)(point * StepM / SegmentM));
            double aim = shares[segment] * _limitMS[point + 1];
            aim = Math.Min(aim + (_noise is not null && aim > SpeedNoise.AboveMS + 0.01
                ? _noise[segment].At(clockS)
                : 0), _ceilingMS[point + 1]);
            double Rate(double at) =>
                Math.Min(_vigour * DriverLaws.Accelerate(at), _vehicle.MaxAccelerationMS2(at, grade));
            double reached = aim <= speed && _vehicle.MaxAccelerationMS2(speed, grade) > 0
                ? speed
                : After(speed, Rate(After(speed, Rate(speed) / 2)));
            _speedMS[point + 1] = reached > 0
                ? Math.Min(reached, aim)
                : throw PointException.Infeasible(
                $"The vehicle cannot climb the slope of {grade:P0} at {point * StepM:0} m.");
            clockS += 2 * StepM / (speed + _speedMS[point + 1]);
        }
    }

    private void SlowDown(int first, int last)
    {
        _speedMS[last] = 0;
        bool stopping = true;
        double Rate(double at) => -_vigour * (stopping ? DriverLaws.Brake(at) : DriverLaws.Decelerate(at));
        for (int point = last - 1; point > first; point--)
        {
            double next = _speedMS[point + 1];
            double allowed = _speedMS[point] <= next ? next : After(next, Rate(After(next, Rate(next) / 2)));
            stopping &= allowed < _speedMS[point];
            _speedMS[point] = Math.Min(_speedMS[point], allowed);
        }
    }

    /// <summary>The speed one grid step on, from d(v²)/dx = 2a. Its callers take a at the step's middle.</summary>
    private double After(double speed, double acceleration) =>
        Math.Sqrt(Math.Max(speed * speed + 2 * acceleration * StepM, 0));
}
