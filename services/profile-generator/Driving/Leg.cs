using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.ProfileGenerator.Driving;

/// <summary>The speed along a stretch of road from rest to rest, on a fine grid of distance.</summary>
/// <remarks>
/// A pass forwards accelerates towards each limit, and a pass backwards builds the braking from where it must end.
/// So the vehicle stops exactly at the end, and is at a lower limit by the time that it begins.
/// </remarks>
internal sealed class Leg
{
    private const double GridM = 1;
    private readonly RoadLoad _road;
    private readonly double _massKg;
    private readonly double _stepM;
    private readonly double[] _limitMS;
    private readonly double[] _grade;
    private readonly double[] _speedMS;
    private readonly double[] _timeS;

    public Leg(RoadProfile profile, double fromM, double toM, RoadLoad road, double massKg)
    {
        int steps = toM > fromM ? Math.Max((int)Math.Ceiling((toM - fromM) / GridM), 2) : 0;
        (_road, _massKg, FromM, _stepM) = (road, massKg, fromM, (toM - fromM) / Math.Max(steps, 1));
        double Place(double step) => fromM + step * _stepM;
        _limitMS = [.. Enumerable.Range(0, steps).Select(step => profile.LimitMS(Place(step + 0.5)))];
        _grade = [.. Enumerable.Range(0, steps).Select(step => profile.Grade(Place(step), Place(step + 1)))];
        (_speedMS, _timeS) = (new double[steps + 1], new double[steps + 1]);
    }

    public double FromM { get; }

    public double DurationS => _timeS[^1];

    /// <summary>Works out the speeds, for a driver who aims at a share of each limit.</summary>
    public void Drive(double share)
    {
        for (int step = 0; step < _limitMS.Length; step++)
        {
            double grade = _grade[step];
            double reached = After(_speedMS[step], speed => Math.Min(
                DriverLaws.Accelerate(speed), (_road.MaxTractionN(speed) - _road.ResistanceN(speed, grade)) / _massKg));
            _speedMS[step + 1] =
                Math.Min(reached, share * Math.Min(_limitMS[step], _limitMS[Math.Min(step + 1, _limitMS.Length - 1)]));
            if (reached == 0)
            {
                throw PointException.Infeasible(
                    $"The vehicle cannot climb the slope of {grade:P0} at {FromM + step * _stepM:0} m.");
            }
        }

        _speedMS[^1] = 0;
        Func<double, double> slowing = speed => -DriverLaws.Brake(speed);
        for (int step = _limitMS.Length - 1; step >= 0; step--)
        {
            double allowed = After(_speedMS[step + 1], slowing);
            slowing = allowed < _speedMS[step] ? slowing : speed => -DriverLaws.Decelerate(speed);
            _speedMS[step] = Math.Min(_speedMS[step], allowed);
        }

        for (int step = 0; step < _limitMS.Length; step++)
        {
            _timeS[step + 1] = _timeS[step] + 2 * _stepM / (_speedMS[step] + _speedMS[step + 1]);
        }
    }

    /// <summary>
    /// The place and speed at a time since the leg's start. Acceleration is constant between grid points.
    /// </summary>
    public (double DistanceM, double SpeedMS) At(double timeS)
    {
        if (timeS >= DurationS)
        {
            return (FromM + _limitMS.Length * _stepM, 0);
        }

        int found = Array.BinarySearch(_timeS, timeS);
        int step = found >= 0 ? found : ~found - 1;
        double sinceS = timeS - _timeS[step];
        double speed = double.Lerp(_speedMS[step], _speedMS[step + 1], sinceS / (_timeS[step + 1] - _timeS[step]));
        return (FromM + step * _stepM + sinceS * (_speedMS[step] + speed) / 2, speed);
    }

    /// <summary>The speed one grid step on, by the midpoint rule on d(v²)/dx = 2a.</summary>
    private double After(double speed, Func<double, double> acceleration)
    {
        double middle = Math.Sqrt(Math.Max(speed * speed + acceleration(speed) * _stepM, 0));
        return Math.Sqrt(Math.Max(speed * speed + 2 * acceleration(middle) * _stepM, 0));
    }
}
