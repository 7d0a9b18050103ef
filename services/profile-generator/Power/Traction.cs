using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using BatteryPlatform.Formats.Drives;
using BatteryPlatform.Physics.Lanes;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.ProfileGenerator.Power;

/// <summary>What following a trace comes to. Unmet time is that for which the vehicle lacks the force or the speed.</summary>
internal readonly record struct TractionTotals(double NetJ, double WheelJ, double RecuperatedJ, double HotelJ, double UnmetS, double MaxW);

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
    public static TractionTotals Follow(RoadLoad road, SpeedTrace trace, double[]? climateW = null, double[][]? rows = null)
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
            totals[part / Parts] = part < 5 * Parts ? totals[part / Parts] + sums[part] : Math.Max(totals[5], sums[part]);
        }

        return new(totals[0], totals[1], totals[2], totals[3], totals[4], totals[5]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Run<T>(RoadLoad road, SpeedTrace trace, double[]? climateW, double[][]? rows, int first, int end, Span<double> parts)
        where T : unmanaged, ILanes<T>
    {
        Span<T> Lanes(double[]? column, int shift = 0) => MemoryMarshal.Cast<double, T>(column is null ? [] : column.AsSpan(first + shift, end - first));
        Span<T> fromS = Lanes(trace.TimeS), toS = Lanes(trace.TimeS, 1), fromMS = Lanes(trace.SpeedMS), toMS = Lanes(trace.SpeedMS, 1);
        Span<T> grade = Lanes(trace.Grade), climate = Lanes(climateW), sums = MemoryMarshal.Cast<double, T>(parts);
        Span<T> batteryRows = Lanes(rows?[0]), wheelRows = Lanes(rows?[1]), unmetRows = Lanes(rows?[2]);
        (double auxiliaryW, double steadyW, double topMS, int stride) = (road.Vehicle.AuxiliaryW, road.HotelW, road.MaxSpeedMS, Parts / T.Count);
        for (int i = 0; i < fromS.Length; i++)
        {
            (T seconds, T speed) = (toS[i] - fromS[i], 0.5 * (fromMS[i] + toMS[i]));
            T asked = T.IfLess(0.0, seconds, road.ForceN(speed, (toMS[i] - fromMS[i]) / seconds, grade[i]), 0.0);
            (T most, T hotelW) = (road.MaxTractionN(speed), climate.IsEmpty ? steadyW : climate[i] + auxiliaryW);
            T force = T.Min(asked, most);
            (T batteryW, T wheelW) = (road.BatteryW(force, speed, hotelW), force * speed);
            T unmetS = T.IfLess(Slack * most, asked, seconds, T.IfLess(topMS + 0.01, speed, seconds, 0.0));
            Span<T> sum = sums[(i & (stride - 1))..];
            sum[0] = T.MulAdd(batteryW, seconds, sum[0]);
            sum[stride] = T.MulAdd(wheelW, seconds, sum[stride]);
            sum[2 * stride] -= T.Min(batteryW, 0.0) * seconds;
            sum[3 * stride] = T.MulAdd(hotelW, seconds, sum[3 * stride]);
            sum[4 * stride] += unmetS;
            sum[5 * stride] = T.Max(sum[5 * stride], batteryW);
            if (rows is not null)
            {
                (batteryRows[i], wheelRows[i], unmetRows[i]) = (batteryW, wheelW, unmetS);
            }
        }

        return end;
    }
}
