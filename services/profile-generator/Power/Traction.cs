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
internal readonly struct Traction
{
    /// <summary>Sums are kept in this many parts at any vector width, so that they round alike.</summary>
    private const int Parts = 8;

    /// <summary>Where the parts of each sum begin.</summary>
    private const int NetJ = 0, WheelJ = Parts, BackJ = 2 * Parts, UnmetS = 3 * Parts, MaxW = 4 * Parts;

    private readonly RoadLoad _road;
    private readonly SpeedTrace _trace;
    private readonly double[]? _climateW;
    private readonly double[][]? _rows;
    private readonly double _auxiliaryW, _steadyW, _topMS;
    private readonly bool _isLevel;

    private Traction(RoadLoad road, SpeedTrace trace, double[]? climateW, double[][]? rows)
    {
        // The loop reads and writes without checking bounds.
        int steps = trace.TimeS.Length - 1;
        if (trace.SpeedMS.Length <= steps || trace.Grade.Length < steps || climateW?.Length < steps
            || rows?.Min(column => column.Length) < steps)
        {
            throw new ArgumentException("A column is shorter than the trace.", nameof(trace));
        }

        (_road, _trace, _climateW, _rows) = (road, trace, climateW, rows);
        _auxiliaryW = road.Vehicle.AuxiliaryW;
        _steadyW = road.HotelW;
        _topMS = road.MaxSpeedMS + RoadLoad.SpeedSlackMS;
        _isLevel = !MemoryMarshal.Cast<double, long>(trace.Grade).ContainsAnyExcept(0);
    }

    /// <param name="road">The vehicle.</param>
    /// <param name="trace">The speeds.</param>
    /// <param name="climateW">Heating and cooling for each row, in place of the vehicle's.</param>
    /// <param name="rows">If given, gets the mean battery power, wheel power and unmet time of each row.</param>
    public static TractionTotals Follow(
        RoadLoad road, SpeedTrace trace, double[]? climateW = null, double[][]? rows = null)
    {
        var traction = new Traction(road, trace, climateW, rows);
        Span<double> sums = stackalloc double[MaxW + Parts];
        int steps = trace.TimeS.Length - 1;
        sums[MaxW..].Fill(steps > 0 ? double.NegativeInfinity : 0);
        int done = Simulator.WidestBits switch
        {
            512 => traction.Run<Lanes512>(0, steps / Parts * Parts, sums),
            256 => traction.Run<Lanes256>(0, steps / Parts * Parts, sums),
            _ => traction.Run<Lanes128>(0, steps / Parts * Parts, sums),
        };
        traction.Run<Scalar>(done, steps, sums);
        for (int part = 1; part < Parts; part++)
        {
            for (int sum = 0; sum < MaxW; sum += Parts)
            {
                sums[sum] += sums[sum + part];
            }

            sums[MaxW] = Math.Max(sums[MaxW], sums[MaxW + part]);
        }

        return new(sums[NetJ], sums[WheelJ], 0 - sums[BackJ], traction.HotelJ(), sums[UnmetS], sums[MaxW]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref T At<T>(ref double column, nint row) where T : unmanaged =>
        ref Unsafe.As<double, T>(ref Unsafe.Add(ref column, row));

    private double HotelJ()
    {
        double[] timeS = _trace.TimeS;
        double joules = (_climateW is null ? _steadyW : _auxiliaryW) * (timeS[^1] - timeS[0]);
        for (int row = 0; _climateW is not null && row + 1 < timeS.Length; row++)
        {
            joules += _climateW[row] * (timeS[row + 1] - timeS[row]);
        }

        return joules;
    }

    private int Run<T>(int first, int end, Span<double> sums) where T : unmanaged, ILanes<T>
    {
        for (int part = 0; part < Math.Min(Parts, end - first); part += T.Count)
        {
            RunPart<T>(first + part, end, ref sums[part]);
        }

        return end;
    }

    /// <summary>
    /// Each round finishes the step before and starts the next, so that the divisions of one overlap the rest of the
    /// other.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RunPart<T>(nint first, nint end, ref double sums) where T : unmanaged, ILanes<T>
    {
        RoadLoad road = _road;
        ref double timeS = ref _trace.TimeS[0], speedMS = ref _trace.SpeedMS[0], grade = ref _trace.Grade[0];
        T netJ = At<T>(ref sums, NetJ), wheelJ = At<T>(ref sums, WheelJ), backJ = At<T>(ref sums, BackJ);
        T unmet = At<T>(ref sums, UnmetS), maxW = At<T>(ref sums, MaxW);
        T seconds = 0.0, speed = 0.0, asked = 0.0, most = 0.0, least = 0.0;
        for (nint i = first; ; i += Parts)
        {
            if (i != first)
            {
                T force = T.Min(asked, most);
                T tooFastS = T.IfLess(_topMS, speed, seconds, 0.0);
                T unmetS = T.IfLess(RoadLoad.ForceSlack * most, asked, seconds, tooFastS);
                T hotelW = _climateW is null ? _steadyW : At<T>(ref _climateW[0], i - Parts) + _auxiliaryW;
                T batteryW = road.BatteryW(T.Max(force, least), speed, hotelW);
                T wheelW = force * speed;
                netJ = T.MulAdd(batteryW, seconds, netJ);
                wheelJ = T.MulAdd(wheelW, seconds, wheelJ);
                backJ = T.MulAdd(T.Min(batteryW, 0.0), seconds, backJ);
                unmet += unmetS;
                maxW = T.Max(maxW, batteryW);
                if (_rows is { } rows)
                {
                    At<T>(ref rows[0][0], i - Parts) = batteryW;
                    At<T>(ref rows[1][0], i - Parts) = wheelW;
                    At<T>(ref rows[2][0], i - Parts) = unmetS;
                }
            }

            if (i >= end)
            {
                break;
            }

            T from = At<T>(ref speedMS, i), to = At<T>(ref speedMS, i + 1);
            seconds = At<T>(ref timeS, i + 1) - At<T>(ref timeS, i);
            speed = 0.5 * (from + to);
            road.Limits(speed, out least, out most);
            T groundN = _isLevel ? road.RollingN : road.GroundN(At<T>(ref grade, i));
            asked = T.IfLess(0.0, seconds, road.WheelN(speed, (to - from) / seconds, groundN), 0.0);
        }

        (At<T>(ref sums, NetJ), At<T>(ref sums, WheelJ), At<T>(ref sums, BackJ)) = (netJ, wheelJ, backJ);
        (At<T>(ref sums, UnmetS), At<T>(ref sums, MaxW)) = (unmet, maxW);
    }
}
