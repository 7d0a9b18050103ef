namespace BatteryPlatform.ChargeOptimizer.Mpc;

/// <summary>What a controller measures.</summary>
internal readonly record struct VehicleState(double Soc, double BatteryC, double CabinC);

/// <summary>What a controller sets, in kW. Cooling and heating are flows of heat.</summary>
internal readonly record struct Inputs(double BatteryCooling, double CabinCooling, double BatteryHeating = 0,
    double CabinHeating = 0, double Charging = 0);

/// <summary>
/// The heat balances of battery and cabin (Hu et al., eqs. 2 to 5), in kW and kJ. Plant and controller share them.
/// </summary>
internal sealed class HeatModel(Vehicle vehicle, double ambientC)
{
    private readonly Thermal _spec = vehicle.Thermal ?? new();

    public double BatteryKjK { get; } = (vehicle.Thermal?.BatteryJK ?? 5800 * vehicle.BatteryKwh) / 1000;

    public double CabinKjK => _spec.CabinJK / 1000;

    /// <summary>How much less heat the battery gains for each kelvin that it is warmer.</summary>
    public double BatteryKwK => _spec.BatteryWK / 1000;

    public double CabinKwK => (_spec.CabinWK + _spec.TrimWK) / 1000;

    public double CoolingKw => _spec.CoolingW / 1000;

    public double BranchKw => _spec.BranchShare * CoolingKw;

    public double HeatingKw => _spec.HeatingW / 1000;

    public double CoolingCop => _spec.CoolingCop;

    public double HeatingCop => _spec.HeatingCop;

    public double AmbientC => ambientC;

    public double BatteryGainKw(double batteryC, double lossKw, in Inputs inputs) =>
        lossKw + BatteryKwK * (ambientC - batteryC) - inputs.BatteryCooling + inputs.BatteryHeating;

    public double CabinGainKw(double cabinC, in Inputs inputs) =>
        (_spec.CabinGainW + _spec.CabinWK * (ambientC - cabinC) + _spec.TrimWK * (_spec.TrimC - cabinC)) / 1000
            - inputs.CabinCooling + inputs.CabinHeating;

    public double ElectricKw(in Inputs inputs) =>
        (inputs.BatteryCooling + inputs.CabinCooling) / CoolingCop
            + (inputs.BatteryHeating + inputs.CabinHeating) / HeatingCop;

    /// <summary>The nearest inputs that the chiller and the heaters can give. The cabin has the first claim.</summary>
    public Inputs Clip(in Inputs wanted)
    {
        double cabin = Math.Clamp(wanted.CabinCooling, 0, BranchKw);
        return new(
            Math.Clamp(wanted.BatteryCooling, 0, Math.Min(BranchKw, CoolingKw - cabin)),
            cabin,
            Math.Clamp(wanted.BatteryHeating, 0, HeatingKw),
            Math.Clamp(wanted.CabinHeating, 0, HeatingKw),
            Math.Max(wanted.Charging, 0));
    }
}
