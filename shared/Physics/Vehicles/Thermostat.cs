namespace BatteryPlatform.Physics.Vehicles;

/// <summary>Holds cabin and pack within their limits without a prediction.</summary>
internal sealed class Thermostat(HeatModel heat, MpcSettings limits)
{
    /// <summary>
    /// Pack cooling is full at the limit, from this far below. The charge is throttled as far beyond it.
    /// </summary>
    private const double BandK = 2;
    private const double LeastChargeShare = 0.1;

    /// <summary>The time constant with which the cabin is brought to its aim, if the power suffices.</summary>
    private const double SettlingS = 120;

    /// <summary>A command that is held for longer must act as many holds more slowly, or it would overshoot.</summary>
    private const double HoldsToSettle = 4;

    private readonly bool _heatsCabin = heat.FreeCabinC < limits.MinCabinC;
    private readonly bool _coolsCabin = heat.FreeCabinC > limits.MaxCabinC;

    /// <summary>The temperature within the cabin's limits that costs least.</summary>
    public double CabinAimC { get; } = Math.Clamp(heat.FreeCabinC, limits.MinCabinC, limits.MaxCabinC);

    /// <summary>The electric power of the cabin on a long run.</summary>
    public double SteadyCabinW => 1000 * heat.ElectricKw(ForCabin(new CabinState(CabinAimC, CabinAimC)));

    [MethodImpl(AggressiveInlining)]
    public Commands ForCabin(in CabinState cabin, double holdS = 0)
    {
        double settlingS = Math.Max(SettlingS, HoldsToSettle * holdS);
        double surplusKw = heat.CabinGainKw(cabin with { AirC = CabinAimC }, default)
            + (cabin.AirC - CabinAimC) * heat.CabinKjK / settlingS;
        return heat.Clip(new Commands(
            CabinCoolingKw: _coolsCabin ? surplusKw : 0,
            CabinHeatingKw: _heatsCabin ? -surplusKw : 0));
    }

    /// <summary>For cabin and pack. The pack is heated only at a charger.</summary>
    public Commands At(in VehicleState now, bool isCharging, double holdS = 0)
    {
        double coolingShare = 1 + (now.BatteryC - limits.MaxBatteryC) / BandK;
        double heatingShare = isCharging ? (limits.MinBatteryC - now.BatteryC) / BandK : 0;
        return heat.Clip(ForCabin(now.Cabin, holdS) with
        {
            BatteryCoolingKw = coolingShare * heat.Most.BatteryCoolingKw,
            BatteryHeatingKw = heatingShare * heat.Most.BatteryHeatingKw,
        });
    }

    /// <summary>The share of the charging current that a pack this warm is given.</summary>
    public double ChargeShare(double batteryC) =>
        Math.Clamp(1 - (batteryC - limits.MaxBatteryC) / BandK, LeastChargeShare, 1);
}
