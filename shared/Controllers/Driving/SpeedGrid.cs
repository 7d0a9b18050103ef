using System.Runtime.CompilerServices;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Vehicles;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace BatteryPlatform.Controllers.Driving;

/// <summary>The speed along a road, at the nodes of its grid. Acceleration is constant between them.</summary>
/// <remarks>
/// A pass forwards accelerates towards the speed aimed at, and a pass backwards builds the braking from where it must
/// end. So the vehicle stops exactly at each halt, and is at a lower limit by the time that it begins.
/// </remarks>
internal sealed class SpeedGrid
{
    private readonly RoadLoad _vehicle;
    private readonly double _vigour;
    private readonly SpeedNoise[]? _noise;
    private readonly double[] _speedMS;
    private readonly double[] _timeS;

    /// <summary>The driver accelerates at least this fast at any speed that the road allows.</summary>
    private readonly double _gentlestMS2;

    /// <param name="road">The road.</param>
    /// <param name="vehicle">The vehicle.</param>
    /// <param name="driver">The driver.</param>
    /// <param name="noise">The source of the speed's noise, if it has any.</param>
    /// <param name="restsM">Where a drive may come to rest, besides the road's ends.</param>
    public SpeedGrid(
        RoadProfile road, RoadLoad vehicle, Driver driver, SeededRandom? noise, IEnumerable<double>? restsM = null)
    {
        _vehicle = vehicle;
        _vigour = DriverLaws.Vigour(driver);
        Road = new RoadGrid(road, vehicle, _vigour, restsM ?? []);
        _noise = noise is null ? null : [.. Enumerable.Range(0, Road.Segments).Select(_ => new SpeedNoise(noise))];
        _speedMS = new double[Road.Steps.Length + 1];
        _timeS = new double[Road.Steps.Length + 1];
        _gentlestMS2 = _vigour * DriverLaws.Accelerate(Road.HighestLimitMS + SpeedNoise.MostMS);
    }

    public RoadGrid Road { get; }

    /// <summary>The time spent moving up to an end of a segment or a place of rest.</summary>
    public double TimeS(int point) => _timeS[Road.NodeAt(point)];

    /// <summary>
    /// Works out the speeds between points of rest, for a driver who aims at a share of the limit in each segment.
    /// </summary>
    public void Drive(int[] rests, double[] shares)
    {
        for (int leg = 0; leg + 1 < rests.Length; leg++)
        {
            int first = Road.NodeAt(rests[leg]);
            int last = Road.NodeAt(rests[leg + 1]);
            SpeedUp(first, last, shares);
            SlowDown(first, last);
            AddTimes(first, last);
        }
    }

    /// <summary>Gives the place and the speed at each whole second after leaving a point of rest.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Sample(int rest, Span<double> distanceM, Span<double> speedMS)
    {
        int node = Road.NodeAt(rest);
        double startS = _timeS[node];
        for (int row = 0; row < distanceM.Length; row++)
        {
            double timeS = startS + (row + 1);
            while (node + 1 < Road.Steps.Length && _timeS[node + 1] <= timeS)
            {
                node++;
            }

            speedMS[row] = RunningIntegral.Interpolate(_timeS, _speedMS, timeS, node);
            distanceM[row] = Road.DistanceM(node) + (timeS - _timeS[node]) * (_speedMS[node] + speedMS[row]) / 2;
        }
    }

    /// <summary>The speed some way on, from d(v²)/dx = 2a. Its callers take a at the middle of the way.</summary>
    [MethodImpl(AggressiveInlining)]
    private static double After(double speed, double acceleration, double lengthM) =>
        Math.Sqrt(double.MaxNative(speed * speed + 2 * acceleration * lengthM, 0));

    [MethodImpl(AggressiveInlining)]
    private static double Seconds(double lengthM, double fromMS, double toMS) => 2 * lengthM / (fromMS + toMS);

    [MethodImpl(AggressiveOptimization)]
    private void SpeedUp(int first, int last, double[] shares)
    {
        RoadStep[] steps = Road.Steps;
        double clockS = 0;
        double speed = 0;
        for (int node = first; node < last; node++)
        {
            ref readonly RoadStep step = ref steps[node];
            double aim = shares[step.Segment] * step.EndLimitMS;
            if (_noise is not null && aim > SpeedNoise.AboveMS + 0.01 && aim - SpeedNoise.MostMS < step.EndCeilingMS)
            {
                aim += _noise[step.Segment].At(clockS);
            }

            double next = Towards(double.MinNative(aim, step.EndCeilingMS), speed, step, node);
            clockS += Seconds(step.LengthM, speed, next);
            _speedMS[node + 1] = next;
            speed = next;
        }
    }

    /// <summary>The speed at the end of a step, which is the aim if driver and motor can reach it.</summary>
    [MethodImpl(AggressiveInlining)]
    private double Towards(double aim, double speed, in RoadStep step, int node)
    {
        double motorMS2 = _vehicle.SpareAccelerationMS2(double.MaxNative(aim, speed), step.GroundN);
        if (!(motorMS2 > 0))
        {
            return Labouring(aim, speed, step, node);
        }

        if (aim * aim - speed * speed <= 2 * double.MinNative(motorMS2, _gentlestMS2) * step.LengthM)
        {
            return aim;
        }

        return Accelerated(aim, speed, step.GroundN, step.LengthM);
    }

    /// <summary>
    /// A motor that cannot hold the aim settles at its own speed within metres, so the step is taken point by point.
    /// </summary>
    private double Labouring(double aim, double speed, in RoadStep step, int node)
    {
        int parts = (int)Math.Round(step.LengthM / Road.SpacingM);
        for (int part = 0; part < parts; part++)
        {
            speed = Accelerated(Math.Max(aim, speed), speed, step.GroundN, Road.SpacingM);
            if (!(speed > 0))
            {
                double atM = Road.DistanceM(node) + part * Road.SpacingM;
                throw PointException.Infeasible($"The vehicle cannot climb the slope of {step.Grade:P0} at {atM:0} m.");
            }
        }

        return Math.Min(speed, aim);
    }

    [MethodImpl(AggressiveInlining)]
    private double Accelerated(double mostMS, double speed, double groundN, double lengthM)
    {
        double middleMS = double.MinNative(After(speed, Acceleration(speed, groundN), lengthM / 2), mostMS);
        return double.MinNative(After(speed, Acceleration(middleMS, groundN), lengthM), mostMS);
    }

    [MethodImpl(AggressiveInlining)]
    private double Acceleration(double speed, double groundN) =>
        double.MinNative(_vigour * DriverLaws.Accelerate(speed), _vehicle.SpareAccelerationMS2(speed, groundN));

    [MethodImpl(AggressiveOptimization)]
    private void SlowDown(int first, int last)
    {
        RoadStep[] steps = Road.Steps;
        double[] speedMS = _speedMS;
        speedMS[last] = 0;
        bool isStopping = true;
        for (int node = last - 1; node > first; node--)
        {
            double next = speedMS[node + 1];
            if (speedMS[node] <= next)
            {
                isStopping = false;
                continue;
            }

            double lengthM = steps[node].LengthM;
            double middleMS = After(next, Deceleration(next, isStopping), lengthM / 2);
            double allowed = After(next, Deceleration(middleMS, isStopping), lengthM);
            if (allowed < speedMS[node])
            {
                speedMS[node] = allowed;
            }
            else
            {
                isStopping = false;
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private double Deceleration(double speed, bool isStopping) =>
        -_vigour * (isStopping ? DriverLaws.Brake(speed) : DriverLaws.Decelerate(speed));

    [MethodImpl(AggressiveOptimization)]
    private void AddTimes(int first, int last)
    {
        RoadStep[] steps = Road.Steps;
        double timeS = _timeS[first];
        for (int node = first; node < last; node++)
        {
            timeS += Seconds(steps[node].LengthM, _speedMS[node], _speedMS[node + 1]);
            _timeS[node + 1] = timeS;
        }
    }
}
