using System.Runtime.CompilerServices;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace BatteryPlatform.Physics.Vehicles;

/// <summary>From motion to power at the battery's terminals, for one vehicle in one weather.</summary>
internal sealed class RoadLoad
{
    public const double GravityMS2 = 9.81;

    /// <summary>A mean over a second may ask for this much more force than any instant of it did.</summary>
    public const double ForceSlack = 1.05;

    /// <summary>A trace may pass the top speed by this much, as rounding does.</summary>
    public const double SpeedSlackMS = 0.01;

    /// <summary>Below this the vehicle stands on its brakes, and the motor is off.</summary>
    private const double CreepMS = 0.01;

    private readonly double _weightN, _perDriveEfficiency, _regenEfficiency, _minRegenMS;
    private readonly double _maxForceN, _maxWheelW, _minForceN, _minWheelW, _minBatteryW;
    private readonly double _copperWN2, _frictionN, _eddyNSM, _inverterW;

    /// <param name="vehicle">The vehicle.</param>
    /// <param name="ambientC">The air's temperature, which sets its density and the cabin's needs.</param>
    /// <param name="climateW">Replaces the power that the cabin takes on a long run.</param>
    public RoadLoad(Vehicle vehicle, double ambientC, double? climateW = null)
    {
        Vehicle = vehicle;
        ClimateW = climateW ?? new Thermostat(new HeatModel(vehicle, ambientC), HeatModel.UsualLimits).SteadyCabinW;
        _weightN = vehicle.MassKg * GravityMS2;
        InertiaKg = vehicle.MassKg + vehicle.RotatingMassKg;
        (RollingN, ViscousNSM, DragNS2M2) = vehicle.CoastDown is { } test
            ? (test.AN, test.BNSM, test.CNS2M2 * AirDensityKgM3(ambientC) / AirDensityKgM3(20))
            : (vehicle.RollingResistance * _weightN, 0,
                0.5 * AirDensityKgM3(ambientC) * vehicle.DragCoefficient!.Value * vehicle.FrontalAreaM2!.Value);
        RollingN += _weightN * vehicle.ColdRollingPerK * Math.Max(20 - ambientC, 0);

        double radiansPerM = vehicle.GearRatio / vehicle.TyreRadiusM;
        MotorLosses losses = vehicle.MotorLosses ?? new();
        (_copperWN2, _inverterW) = (losses.CopperWNm2 / (radiansPerM * radiansPerM), losses.InverterW);
        (_frictionN, _eddyNSM) = (losses.FrictionNm * radiansPerM, losses.EddyNmS * radiansPerM * radiansPerM);
        (_perDriveEfficiency, _regenEfficiency) = (1 / vehicle.DriveEfficiency, vehicle.RegenEfficiency);

        _maxForceN = vehicle.MaxTorqueNm * radiansPerM ?? 1e9;
        _maxWheelW = 1000 * vehicle.MaxPowerKw;
        _minForceN = -_maxForceN;
        _minWheelW = -1000 * Math.Min(vehicle.MaxRegenKw ?? vehicle.MaxPowerKw, vehicle.MaxPowerKw);
        (_minBatteryW, _minRegenMS) = (-1000 * vehicle.BatteryKwh * vehicle.MaxChargeC, vehicle.MinRegenSpeedMS);
    }

    public Vehicle Vehicle { get; }

    public double InertiaKg { get; }

    public double RollingN { get; }

    public double ViscousNSM { get; }

    public double DragNS2M2 { get; }

    public double ClimateW { get; }

    /// <summary>What the vehicle draws on a long run, whether it moves or not.</summary>
    public double HotelW => Vehicle.AuxiliaryW + ClimateW;

    public double MaxSpeedMS => Vehicle.MaxSpeedMS ?? double.PositiveInfinity;

    /// <summary>Dry air at sea level, as an ideal gas.</summary>
    public static double AirDensityKgM3(double celsius) => 101_325 / (287.05 * (celsius + CellEquations.ZeroCelsiusK));

    /// <summary>Rolling and slope. Grade is rise over run; on the level this is <see cref="RollingN"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public T GroundN<T>(T grade) where T : unmanaged, ILanes<T> =>
        T.MulAdd(grade, _weightN, RollingN) / T.Sqrt(T.MulAdd(grade, grade, 1.0));

    /// <summary>The force at the wheels: the ground's, drag and inertia.</summary>
    [MethodImpl(AggressiveInlining)]
    public T WheelN<T>(T speedMS, T accelerationMS2, T groundN) where T : unmanaged, ILanes<T> =>
        T.MulAdd(accelerationMS2, InertiaKg, T.MulAdd(T.MulAdd(speedMS, DragNS2M2, ViscousNSM), speedMS, groundN));

    /// <summary>The forces at the wheels that the motor allows. The least is a braking one.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Limits<T>(T speedMS, out T leastN, out T mostN) where T : unmanaged, ILanes<T>
    {
        T perSpeed = 1.0 / T.Max(speedMS, 0.1);
        leastN = T.IfLess(speedMS, _minRegenMS, 0.0, T.Max(_minForceN, _minWheelW * perSpeed));
        mostN = T.Min(_maxForceN, _maxWheelW * perSpeed);
    }

    [MethodImpl(AggressiveInlining)]
    public double MaxTractionN(double speedMS)
    {
        Limits<Scalar>(speedMS, out _, out Scalar mostN);
        return mostN.Value;
    }

    /// <summary>Power out of the battery. The friction brakes take what the motor or the battery cannot.</summary>
    [MethodImpl(AggressiveInlining)]
    public double BatteryW(double forceN, double speedMS) => BatteryW(forceN, speedMS, HotelW);

    /// <summary>The same, with another power for the auxiliaries, heating and cooling.</summary>
    [MethodImpl(AggressiveInlining)]
    public double BatteryW(double forceN, double speedMS, double hotelW)
    {
        Limits<Scalar>(speedMS, out Scalar leastN, out _);
        return BatteryW<Scalar>(Scalar.Max(forceN, leastN), speedMS, hotelW).Value;
    }

    /// <summary>Power out of the battery, for a force that lies within the motor's limits.</summary>
    [MethodImpl(AggressiveInlining)]
    public T BatteryW<T>(T motorN, T speedMS, T hotelW) where T : unmanaged, ILanes<T>
    {
        T lossW = T.MulAdd(motorN * motorN, _copperWN2,
            T.MulAdd(T.MulAdd(speedMS, _eddyNSM, _frictionN), speedMS, _inverterW));
        T share = T.IfLess(motorN, 0.0, _regenEfficiency, _perDriveEfficiency);
        return T.Max(T.MulAdd(motorN * speedMS, share, T.IfLess(speedMS, CreepMS, 0.0, lossW) + hotelW), _minBatteryW);
    }

    [MethodImpl(AggressiveInlining)]
    public double ForceN(double speedMS, double accelerationMS2, double grade) =>
        WheelN(speedMS, accelerationMS2, GroundN<Scalar>(grade)).Value;

    [MethodImpl(AggressiveInlining)]
    public double ResistanceN(double speedMS, double grade) => ForceN(speedMS, 0, grade);

    [MethodImpl(AggressiveInlining)]
    public double SteadyW(double speedMS, double grade) => BatteryW(ResistanceN(speedMS, grade), speedMS);

    public double MaxAccelerationMS2(double speedMS, double grade) =>
        SpareAccelerationMS2(speedMS, GroundN<Scalar>(grade).Value);

    /// <summary>What the motor has left at a speed, against a force from <see cref="GroundN"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public double SpareAccelerationMS2(double speedMS, double groundN) =>
        (MaxTractionN(speedMS) - WheelN<Scalar>(speedMS, 0.0, groundN).Value) / InertiaKg;
}
