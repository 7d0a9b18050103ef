namespace BatteryPlatform.Physics.Vehicles;

/// <summary>From motion to power at the battery's terminals, for one vehicle in one weather.</summary>
/// <param name="vehicle">The vehicle.</param>
/// <param name="ambientC">The air's temperature, which sets its density and the cabin's needs.</param>
/// <param name="climateW">Replaces the cabin model.</param>
internal sealed class RoadLoad(Vehicle vehicle, double ambientC, double? climateW = null)
{
    public const double GravityMS2 = 9.81;
    private const double HeatBelowC = 18;
    private const double CoolAboveC = 23;

    /// <summary>Dry air at sea level, as an ideal gas.</summary>
    public double AirDensityKgM3 { get; } = 101_325 / (287.05 * (ambientC + Cells.CellEquations.ZeroCelsiusK));

    /// <summary>What the vehicle draws whether it moves or not.</summary>
    public double HotelW { get; } = vehicle.AuxiliaryW + (climateW
        ?? vehicle.HeatingWK * Math.Max(HeatBelowC - ambientC, 0)
            + vehicle.CoolingWK * Math.Max(ambientC - CoolAboveC, 0));

    /// <summary>The force against steady motion: rolling, slope and drag.</summary>
    /// <param name="speedMS">The speed.</param>
    /// <param name="grade">Rise over run.</param>
    public double ResistanceN(double speedMS, double grade) =>
        vehicle.MassKg * GravityMS2 * (vehicle.RollingResistance + grade) / Math.Sqrt(1 + grade * grade)
        + 0.5 * AirDensityKgM3 * vehicle.DragCoefficient * vehicle.FrontalAreaM2 * speedMS * speedMS;

    /// <summary>The mean power at the wheels over a stretch of steady acceleration.</summary>
    public double WheelW(double distanceM, double seconds, double fromMS, double toMS, double grade) =>
        (ResistanceN(distanceM / seconds, grade) * distanceM + 0.5 * vehicle.MassKg * (toMS * toMS - fromMS * fromMS))
        / seconds;

    /// <summary>The greatest force at the wheels that the motor and the battery allow.</summary>
    public double MaxTractionN(double speedMS)
    {
        double batteryW = 1000 * vehicle.BatteryKwh * vehicle.MaxDischargeC - HotelW;
        double wheelW = Math.Min(1000 * vehicle.MaxPowerKw, batteryW * vehicle.DriveEfficiency);
        return Math.Min(TorqueLimitN, wheelW / Math.Max(speedMS, 0.1));
    }

    /// <summary>Power out of the battery. The friction brakes take what the motor or the battery cannot.</summary>
    public double BatteryW(double wheelW, double speedMS)
    {
        if (wheelW >= 0)
        {
            return wheelW / vehicle.DriveEfficiency + HotelW;
        }

        double brakingW = Math.Min(-wheelW, Math.Min(1000 * vehicle.MaxPowerKw, TorqueLimitN * Math.Max(speedMS, 0.1)));
        return Math.Max(HotelW - brakingW * vehicle.RegenEfficiency, -1000 * vehicle.BatteryKwh * vehicle.MaxChargeC);
    }

    private double TorqueLimitN =>
        vehicle.MaxTorqueNm * vehicle.GearRatio / vehicle.TyreRadiusM ?? double.PositiveInfinity;
}
