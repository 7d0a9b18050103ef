using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Physics.Lanes;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.ProfileGenerator.Power;

/// <summary>
/// What following a trace comes to. Unmet time is that for which the vehicle lacks the force or the speed.
/// </summary>
internal readonly record struct TractionTotals(
    double NetJ, double WheelJ, double RecuperatedJ, double HotelJ, double UnmetS, double MaxW);

/// <summary>The battery's power along a trace, with one time step in each SIMD lane.</summary>
internal static class Traction
{
    /// <summary>Sums are kept in this many parts at any vector width, so that they round alike.</summary>
    private const int Parts = 8;

    /// <summary>A mean over a second may ask for this much more force than any instant of it did.</summary>
    private const double Slack = 1.05;

    /// <param name="road">The vehicle.</param>
    /// <param name="trace">The speeds.</param>
    /// <param name="climateW">Heating and cooling for each row, in place of the vehicle's.</param>
    /// <param name="rows">If given, gets the mean battery power, wheel power and unmet time of each row.</param>
    public static TractionTotals Follow(
        RoadLoad road, SpeedTrace trace, double[]? climateW = null, double[][]? rows = null)
    {
        Span<double> sums = stackalloc double[6 * Parts];
        sums[(5 * Parts)..].Fill(double.NegativeInfinity);
        (int steps, int bits) = (trace.TimeS.Length - 1, Simulator.WidestBits);
        int whole = steps / Parts * Parts;
        int done = bits == 512 ? Run<Lanes512>(road, trace, climateW, rows, 0, whole, sums)
            : bits == 256 ? Run<Lanes256>(road, trace, climateW, rows, 0, whole, sums)
            : Run<Lanes128>(road, trace, climateW, rows, 0, whole, sums);
        Run<Scalar>(road, trace, climateW, rows, done, steps, sums);

        Span<double> totals = stackalloc double[6];
        for (int part = 0; part < sums.Length; part++)
        {
            totals[part / Parts] = part < 5 * Parts
                ? totals[part / Parts] + sums[part]
                : Math.Max(totals[5], sums[part]);
        }

        return new(totals[0], totals[1], totals[2], totals[3], totals[4], totals[5]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Run<T>(
        RoadLoad road, SpeedTrace trace, double[]? climateW, double[][]? rows, int first, int end, Span<double> parts)
        where T : unmanaged, ILanes<T>
    {
        Span<T> Lanes(double[]? column, int shift = 0) => MemoryMarshal.Cast<double,
            T>(column is null ? [] : column.AsSpan(first + shift, end - first));
        Span<T> fromS = Lanes(trace.TimeS), toS = Lanes(trace.TimeS, 1), fromMS = Lanes(trace.SpeedMS),
            toMS = Lanes(trace.SpeedMS, 1);
        Span<T> grade = Lanes(trace.Grade), climate = Lanes(climateW), sums = MemoryMarshal.Cast<double, T>(parts);
        Span<T> batteryRows = Lanes(rows?[0]), wheelRows = Lanes(rows?[1]), unmetRows = Lanes(rows?[2]);
        (double auxiliaryW, double steadyW, double topMS, int stride) = (road.Vehicle.AuxiliaryW, road.HotelW,
            road.MaxSpeedMS + 0.01, Parts / T.Count);
        double[] scratch = ArrayPool<double>.Shared.Rent(end);
        Span<T> asked = Lanes(scratch);
        Forces(road, fromS, toS, fromMS, toMS, grade, asked);
        for (int part = 0; part < stride; part++)
        {
            (T netJ, T wheelJ, T backJ, T hotelJ) = (sums[part], sums[stride + part], sums[2 * stride + part],
                sums[3 * stride + part]);
            (T unmet, T maxW) = (sums[4 * stride + part], sums[5 * stride + part]);
            for (int i = part; i < fromS.Length; i += stride)
            {
                T seconds = toS[i] - fromS[i];
                T hotelW = climate.IsEmpty ? steadyW : climate[i] + auxiliaryW;
                T speed = 0.5 * (fromMS[i] + toMS[i]);
                T most = road.MaxTractionN(speed);
                T force = T.Min(asked[i], most);
                T wheelW = force * speed;
                T unmetS = T.IfLess(Slack * most, asked[i], seconds, T.IfLess(topMS, speed, seconds, 0.0));
                T batteryW = road.BatteryW(force, speed, hotelW);
                netJ = T.MulAdd(batteryW, seconds, netJ);
                wheelJ = T.MulAdd(wheelW, seconds, wheelJ);
                backJ -= T.Min(batteryW, 0.0) * seconds;
                hotelJ = T.MulAdd(hotelW, seconds, hotelJ);
                unmet += unmetS;
                maxW = T.Max(maxW, batteryW);
                if (rows is not null)
                {
                    (batteryRows[i], wheelRows[i], unmetRows[i]) = (batteryW, wheelW, unmetS);
                }
            }

            (sums[part], sums[stride + part], sums[2 * stride + part], sums[3 * stride + part]) = (netJ, wheelJ, backJ,
                hotelJ);
            (sums[4 * stride + part], sums[5 * stride + part]) = (unmet, maxW);
        }

        ArrayPool<double>.Shared.Return(scratch);
        return end;
    }

    /// <summary>A pass of its own, because the processor overlaps short loops better than one long one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Forces<T>(
        RoadLoad road, Span<T> fromS, Span<T> toS, Span<T> fromMS, Span<T> toMS, Span<T> grade, Span<T> forces)
        where T : unmanaged, ILanes<T>
    {
        for (int i = 0; i < forces.Length; i++)
        {
            T seconds = toS[i] - fromS[i];
            forces[i] = T.IfLess(0.0, seconds,
                road.ForceN(0.5 * (fromMS[i] + toMS[i]), (toMS[i] - fromMS[i]) / seconds, grade[i]), 0.0);
        }
    }
}
