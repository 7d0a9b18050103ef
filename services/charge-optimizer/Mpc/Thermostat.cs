namespace BatteryPlatform.ChargeOptimizer.Mpc;

/// <summary>Control without a model: the baseline, and the safe input when a solve fails.</summary>
internal sealed class Thermostat(HeatModel heat, MpcSettings limits)
{
    /// <summary>
    /// Battery cooling is full at the limit, from this far below. The charge is throttled as far beyond it.
    /// </summary>
    private const double BandK = 2;
    private const double LeastChargeShare = 0.1;

    public Inputs At(VehicleState now, double chargerKw, double holdS = 0)
    {
        double aimC = Math.Clamp(now.CabinC + heat.CabinGainKw(now.CabinC, default) / Math.Max(heat.CabinKwK, 0.01),
            limits.MinCabinC, limits.MaxCabinC);
        double cabinKw = heat.CabinGainKw(aimC, default)
            + (now.CabinC - aimC) * heat.CabinKjK / (4 * Math.Max(limits.StepS, holdS));
        bool isOutside = aimC == limits.MinCabinC || aimC == limits.MaxCabinC;
        return heat.Clip(new Inputs(
            heat.BranchKw * (1 + (now.BatteryC - limits.MaxBatteryC) / BandK),
            isOutside ? cabinKw : 0,
            chargerKw > 0 ? heat.HeatingKw * (limits.MinBatteryC - now.BatteryC) / BandK : 0,
            isOutside ? -cabinKw : 0,
            chargerKw * Math.Clamp(1 - (now.BatteryC - limits.MaxBatteryC) / BandK, LeastChargeShare, 1)));
    }
}
