using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Vehicles;
using MathNet.Numerics.LinearAlgebra;

namespace BatteryPlatform.ProfileGenerator.Optimal;

/// <summary>
/// The case study's driving behaviour: the acceleration over distance that is best for time + weight × energy.
/// </summary>
/// <remarks>
/// The squared speed w is linear in the Chebyshev coefficients, and the problem is convex in it. It is solved by
/// Newton's method under a logarithmic barrier, which also rounds the corner between driving and recuperating.
/// </remarks>
internal sealed class ChebyshevDrive
{
    private const int Pieces = 100;
    private const double SlowestMS = 1;

    private readonly Behaviour _spec;
    private readonly RoadLoad _vehicle;
    private readonly double _stepM;

    // Each node's w and acceleration, as linear in the coefficients after the first, which brings the vehicle to rest.
    private readonly Vector<double>[] _square = new Vector<double>[Pieces + 1],
        _acceleration = new Vector<double>[Pieces + 1];

    public ChebyshevDrive(Behaviour spec, RoadLoad vehicle)
    {
        (_spec, _vehicle, _stepM) = (spec, vehicle, spec.DistanceM / Pieces);
        static double Chebyshev(int k, double x) => Math.Cos(k * Math.Acos(x));
        static double Primitive(int k, double x) =>
            k == 1 ? x * x / 2 : (Chebyshev(k + 1, x) / (k + 1) - Chebyshev(k - 1, x) / (k - 1)) / 2;
        static double Mean(int k) => (Primitive(k, 1) - Primitive(k, -1)) / 2;
        for (int node = 0; node <= Pieces; node++)
        {
            double x = 2.0 * node / Pieces - 1;
            _acceleration[node] = Vector<double>.Build.Dense(spec.Order, k => Chebyshev(k + 1, x) - Mean(k + 1));
            _square[node] = Vector<double>.Build.Dense(
                spec.Order, k => node % Pieces == 0
                    ? 0
                    : spec.DistanceM * (Primitive(k + 1, x) - Primitive(k + 1, -1) - Mean(k + 1) * (x + 1)));
        }

        Vector<double> best = Start();
        for (double barrier = 0.1; barrier > 1e-10; barrier /= 4)
        {
            best = Centre(best, barrier);
        }

        ObjectiveS = Evaluate(best, 0, null, null);
        double[] speeds = [.. _square.Select(row => Math.Sqrt(row * best))];
        List<double> times = [0];
        speeds.Zip(speeds.Skip(1)).ToList().ForEach(pair =>
            times.Add(times[^1] + 2 * _stepM / (pair.First + pair.Second)));
        Trace = new SpeedTrace([.. times], speeds, new double[speeds.Length]);
    }

    public double ObjectiveS { get; }

    public SpeedTrace Trace { get; }

    /// <summary>A parabola of w that keeps every limit.</summary>
    private Vector<double> Start()
    {
        double least = SlowestMS * SlowestMS / -_square[1][0];
        double most = Math.Min(_spec.MaxSpeedMS * _spec.MaxSpeedMS / -_square[Pieces / 2][0],
            Math.Min(_spec.MaxAccelerationMS2, _spec.MaxBrakingMS2));
        return least < most
            ? Vector<double>.Build.Dense(_spec.Order, k => k == 0 ? -Math.Sqrt(least * most) : 0)
            : throw PointException.Infeasible("Within these limits the vehicle is below 1 m/s after a hundredth of "
            + "the stretch. Raise them.");
    }

    private Vector<double> Centre(Vector<double> at, double barrier)
    {
        for (int round = 0; round < 50; round++)
        {
            (Vector<double> slope, Matrix<double> curvature) = (0 * at, Matrix<double>.Build.Dense(at.Count, at.Count));
            double value = Evaluate(at, barrier, slope, curvature);
            Vector<double> step = curvature.Solve(slope);
            for (; step * slope > 1e-13 * value
                && !(Evaluate(at - step, barrier, null, null) < value - 0.1 * (step * slope)); step /= 2)
            {
                // A shorter step stays inside the limits.
            }

            if (!(step * slope > 1e-13 * value))
            {
                break;
            }

            at -= step;
        }

        return at;
    }

    /// <returns>NaN outside the limits.</returns>
    private double Evaluate(Vector<double> at, double barrier, Vector<double>? slope, Matrix<double>? curvature)
    {
        double total = 0;
        void Add(double value, Vector<double> along, double first, double second)
        {
            total += value;
            slope?.Add(first * along, slope);
            curvature?.Add(second * along.OuterProduct(along), curvature);
        }

        void Keep(Vector<double> along, double least, double most)
        {
            (double above, double below) = (along * at - least, most - along * at);
            Add(-barrier * (Math.Log(above) + Math.Log(below)), along, barrier * (1 / below - 1 / above),
                barrier * (1 / (above * above) + 1 / (below * below)));
        }

        (double driving, double braking) = (1 / _vehicle.Vehicle.DriveEfficiency, _vehicle.Vehicle.RegenEfficiency);
        (double perN, double perS) = (_spec.EnergyWeightSJ * _stepM / 2,
            2 * _stepM * (1 + _spec.EnergyWeightSJ * _vehicle.HotelW));
        for (int node = 0; node <= Pieces; node++)
        {
            Keep(_acceleration[node], -_spec.MaxBrakingMS2, _spec.MaxAccelerationMS2);
            if (node % Pieces > 0)
            {
                Keep(_square[node], SlowestMS * SlowestMS, _spec.MaxSpeedMS * _spec.MaxSpeedMS);
            }

            if (node == Pieces)
            {
                break;
            }

            // The time is perS / (v₁ + v₂). The speeds' own curvature comes second.
            (double V, Vector<double> Row)[] ends =
                [.. _square[node..(node + 2)].Select(row => (Math.Sqrt(row * at), row)).Where(end => end.Item1 != 0)];
            double sum = ends.Sum(end => end.V);
            Add(perS / sum, ends.Aggregate(0 * at, (all, end) => all + end.Row / (2 * end.V)), -perS / (sum * sum),
                2 * perS / (sum * sum * sum));
            Array.ForEach(ends, end => Add(0, end.Row, 0, perS / (4 * sum * sum * end.V * end.V * end.V)));

            Vector<double> force = _vehicle.InertiaKg * (_square[node + 1] - _square[node]) / (2 * _stepM)
                + _vehicle.DragNS2M2 * (_square[node + 1] + _square[node]) / 2;
            (double forceN, double roundingN) = (force * at + _vehicle.RollingN, 1e3 * barrier);
            double size = double.Hypot(forceN, roundingN);
            Add(
                perN * ((driving + braking) * forceN + (driving - braking) * size),
                force,
                perN * (driving + braking + (driving - braking) * forceN / size),
                perN * (driving - braking) * roundingN * roundingN / (size * size * size));
        }

        return total;
    }
}
