using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Vehicles;

/// <summary>A vehicle's heat in one weather (Hu et al., eqs. 2 to 5), in the paper's kW and kJ.</summary>
/// <remarks>
/// The cabin is two bodies: its air, which the heater and the chiller act on, and the trim, which follows the air.
/// The pack is one body, whose temperature the cell kernel integrates with the values given here.
/// </remarks>
internal sealed class HeatModel
{
    private const double PackJKPerKwh = 5800;

    /// <summary>Between these two air temperatures, heating_w_k and cooling_w_k ask for no power.</summary>
    private const double HeatBelowC = 18, CoolAboveC = 23;

    private readonly Thermal _spec;
    private readonly double _cabinToAirKwK;
    private readonly double _sunAndPeopleKw;
    private readonly double _trimKwK;
    private readonly double _trimKjK;

    /// <summary>Most steps take one second, so its exponentials are worked out once.</summary>
    private readonly (double Air, double Trim) _kelvinPerKwInASecond;

    /// <param name="vehicle">The vehicle.</param>
    /// <param name="ambientC">The air's temperature.</param>
    /// <param name="hasCabin">False where a given electric power stands for the cabin's heating and cooling.</param>
    public HeatModel(Vehicle vehicle, double ambientC, bool hasCabin = true)
    {
        _spec = vehicle.Thermal ?? new();
        AmbientC = ambientC;
        HasCabin = hasCabin;
        BatteryKwK = _spec.BatteryWK / 1000;
        CabinKjK = _spec.CabinJK / 1000;
        CoolingKw = _spec.CoolingW / 1000;
        CoolingCop = _spec.CoolingCop;
        HeatingCop = _spec.HeatingCop;
        BatteryKjK = (_spec.BatteryJK ?? PackJKPerKwh * vehicle.BatteryKwh) / 1000;

        double branchKw = _spec.BranchShare * CoolingKw;
        double heaterKw = _spec.HeatingW / 1000;
        Most = new Commands(
            BatteryCoolingKw: _spec.BatteryCooling ? branchKw : 0,
            CabinCoolingKw: hasCabin && vehicle.CoolingWK > 0 ? branchKw : 0,
            BatteryHeatingKw: _spec.BatteryHeater ? heaterKw : 0,
            CabinHeatingKw: hasCabin && vehicle.HeatingWK > 0 ? heaterKw : 0);

        (double transferWK, double gainW) = _spec.StatedCabinWK is { } statedWK
            ? (statedWK, _spec.CabinGainW)
            : ImpliedCabin(vehicle);
        _cabinToAirKwK = transferWK / 1000;
        _sunAndPeopleKw = (_spec.StatedCabinGainW ?? gainW) / 1000;
        _trimKwK = _spec.TrimWK / 1000;
        _trimKjK = _spec.TrimJK / 1000;
        _kelvinPerKwInASecond = KelvinPerKw(seconds: 1);
    }

    /// <summary>The limits of temperature of a scenario that states none.</summary>
    public static MpcSettings UsualLimits { get; } = new();

    public double AmbientC { get; }

    public bool HasCabin { get; }

    public double BatteryKjK { get; }

    /// <summary>How much less heat the battery gains for each kelvin that it is warmer.</summary>
    public double BatteryKwK { get; }

    public double CabinKjK { get; }

    /// <summary>How much less heat the cabin's air gains for each kelvin that it is warmer.</summary>
    public double CabinKwK => _cabinToAirKwK + _trimKwK;

    /// <summary>What the chiller can take from pack and cabin together.</summary>
    public double CoolingKw { get; }

    /// <summary>The most of each flow of heat on its own. It is 0 for a part that the vehicle lacks.</summary>
    public Commands Most { get; }

    public double CoolingCop { get; }

    public double HeatingCop { get; }

    /// <summary>Where the cabin settles with neither heating nor cooling.</summary>
    public double FreeCabinC => AmbientC + _sunAndPeopleKw / Math.Max(_cabinToAirKwK, 1e-6);

    public double PreheatedTrimC => _spec.TrimC;

    /// <summary>The pack's balance, for a controller's prediction.</summary>
    [MethodImpl(AggressiveInlining)]
    public double BatteryGainKw(double batteryC, double lossKw, in Commands commands) =>
        lossKw + BatteryKwK * (AmbientC - batteryC) + commands.BatteryHeatingKw - commands.BatteryCoolingKw;

    [MethodImpl(AggressiveInlining)]
    public double CabinGainKw(in CabinState cabin, in Commands commands) =>
        _sunAndPeopleKw + _cabinToAirKwK * (AmbientC - cabin.AirC) + _trimKwK * (cabin.TrimC - cabin.AirC)
            + commands.CabinHeatingKw - commands.CabinCoolingKw;

    /// <summary>Each body moves exactly as it would if the other stood still, so any step is stable.</summary>
    [MethodImpl(AggressiveInlining)]
    public CabinState Advance(in CabinState cabin, in Commands commands, double seconds)
    {
        (double air, double trim) = seconds == 1 ? _kelvinPerKwInASecond : KelvinPerKw(seconds);
        double trimGainKw = _trimKwK * (cabin.AirC - cabin.TrimC);
        return new CabinState(cabin.AirC + CabinGainKw(cabin, commands) * air, cabin.TrimC + trimGainKw * trim);
    }

    [MethodImpl(AggressiveInlining)]
    public double ElectricKw(in Commands commands) =>
        (commands.BatteryCoolingKw + commands.CabinCoolingKw) / CoolingCop
            + (commands.BatteryHeatingKw + commands.CabinHeatingKw) / HeatingCop;

    /// <summary>The nearest commands that the chiller and the heaters can obey. The cabin comes first.</summary>
    [MethodImpl(AggressiveInlining)]
    public Commands Clip(in Commands wanted)
    {
        double cabinCoolingKw = UpTo(wanted.CabinCoolingKw, Most.CabinCoolingKw);
        double leftKw = Math.Min(Most.BatteryCoolingKw, CoolingKw - cabinCoolingKw);
        return new Commands(
            UpTo(wanted.BatteryCoolingKw, leftKw),
            cabinCoolingKw,
            UpTo(wanted.BatteryHeatingKw, Most.BatteryHeatingKw),
            UpTo(wanted.CabinHeatingKw, Most.CabinHeatingKw),
            Math.Max(wanted.ChargerKw, 0));
    }

    /// <summary>Lowers heating and cooling that take more than an electric power. The cabin comes first.</summary>
    public Commands Shed(Commands commands, double mostKw)
    {
        double allKw = ElectricKw(commands);
        double cabinKw = ElectricKw(commands with { BatteryCoolingKw = 0, BatteryHeatingKw = 0 });
        double cabinShare = cabinKw > mostKw ? mostKw / cabinKw : 1;
        double batteryShare = cabinKw >= mostKw ? 0 : (mostKw - cabinKw) / (allKw - cabinKw);
        return new Commands(
            batteryShare * commands.BatteryCoolingKw,
            cabinShare * commands.CabinCoolingKw,
            batteryShare * commands.BatteryHeatingKw,
            cabinShare * commands.CabinHeatingKw,
            commands.ChargerKw);
    }

    /// <summary>As <see cref="Math.Clamp(double, double, double)"/> from 0, without its check of the limits.</summary>
    [MethodImpl(AggressiveInlining)]
    private static double UpTo(double kilowatts, double mostKw) =>
        kilowatts < 0 ? 0 : double.MinNative(mostKw, kilowatts);

    /// <summary>(1 − exp(−h·Δt/C)) / h, which tends to Δt/C as h → 0.</summary>
    private static double KelvinPerKw(double transferKwK, double capacityKjK, double seconds)
    {
        double floorKwK = Math.Max(transferKwK, 1e-30);
        return LaneMath.Settled<Scalar>(floorKwK * seconds / capacityKjK).Value / floorKwK;
    }

    private (double Air, double Trim) KelvinPerKw(double seconds) =>
        (KelvinPerKw(CabinKwK, CabinKjK, seconds), KelvinPerKw(_trimKwK, _trimKjK, seconds));

    /// <summary>
    /// The cabin that takes heating_w_k and cooling_w_k on a long run. Its gain of heat lets it settle by itself at
    /// its lower limit in air of 18 °C, and at its upper limit in air of 23 °C.
    /// </summary>
    private (double TransferWK, double GainW) ImpliedCabin(Vehicle vehicle)
    {
        double warmth = Math.Clamp((AmbientC - HeatBelowC) / (CoolAboveC - HeatBelowC), 0, 1);
        double transferWK = warmth < 0.5 ? vehicle.HeatingWK * HeatingCop : vehicle.CoolingWK * CoolingCop;
        double aboveAirK = double.Lerp(UsualLimits.MinCabinC - HeatBelowC, UsualLimits.MaxCabinC - CoolAboveC, warmth);
        return (transferWK, transferWK * aboveAirK);
    }
}
