using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Trips;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.Controllers.Charging;

/// <summary>The two phases of one charge.</summary>
/// <param name="SwitchS">The time at which constant voltage took over, or the end.</param>
/// <param name="SwitchSoc">The state of charge then.</param>
/// <param name="SwitchV">The voltage then.</param>
/// <param name="FinalA">The current at the end, which is negative.</param>
/// <param name="IsCutOff">It ended because the current had fallen to the cut-off.</param>
internal sealed record CcCvPhases(double SwitchS, double SwitchSoc, double SwitchV, double FinalA, bool IsCutOff);

/// <summary>
/// The strategies cc-cv and thermostat. Both leave the drive, and the cabin, to the thermostat. At a charger cc-cv
/// leaves the pack's temperature alone, and thermostat cools the pack, heats it and throttles the charge.
/// </summary>
internal sealed class CcCvController(VehicleModel model, ChargeSettings settings) : ITripController
{
    private const double SocRounding = 1e-9;

    private readonly Thermostat _thermostat = model.Climate.Thermostat;

    public double? SetPointSoc { get; init; } = settings.SetPointSoc;

    public double StepS { get; init; } = 1;

    /// <summary>For each charge that is over.</summary>
    public List<CcCvPhases> Phases { get; } = [];

    private bool TendsPack => settings.Strategy != ChargeStrategy.CcCv;

    private double ConstantA => Math.Min(settings.CurrentA ?? double.PositiveInfinity, model.Limits.MaxChargeA);

    public Commands Approach(Trip trip, double cycleS) => _thermostat.At(trip.Plant.State, isCharging: false);

    public IEnumerable<ChargeStep> Charge(Trip trip)
    {
        VehiclePlant plant = trip.Plant;
        Stop stop = trip.Stops[trip.Leg];
        bool Reached(double soc) => plant.Pack.Soc >= soc - SocRounding || plant.Pack.HighestSoc >= 1 - SocRounding;
        double limitV = model.Limits.MaxVoltageV;
        double switchV = SetPointSoc is null ? Math.Min(settings.VoltageV ?? limitV, limitV) : limitV;
        double switchSoc = Math.Min(SetPointSoc ?? 1, stop.TargetSoc);
        while (!Reached(switchSoc))
        {
            PowerBudget budget = Budget(trip);
            double wantedA = WantedA(trip, budget);
            if (!(plant.Pack.VoltageV(-wantedA) < switchV))
            {
                break;
            }

            yield return Step(plant, budget, wantedA, switchV, switchSoc);
        }

        PackReading atSwitch = plant.Pack;
        double atSwitchV = Math.Min(atSwitch.VoltageV(-WantedA(trip, Budget(trip))), switchV);
        double ceilingV = Math.Min(settings.VoltageV ?? atSwitchV, limitV);
        double byChargerA = model.PowerAt(stop.ChargerKw)?.PeakW / atSwitchV ?? ConstantA;
        double cutoffA = settings.CutoffA ?? CcCv.DefaultCutoffShare * Math.Min(ConstantA, byChargerA);

        // A cold pack that is being heated will take more again.
        bool IsCutOff() => plant.Pack.VoltageV(-cutoffA) >= ceilingV && !IsWarmingUp(trip);
        while (!Reached(stop.TargetSoc) && !IsCutOff())
        {
            PowerBudget budget = Budget(trip);
            yield return Step(plant, budget, WantedA(trip, budget), ceilingV, stop.TargetSoc);
        }

        Phases.Add(new CcCvPhases(
            atSwitch.TimeS, atSwitch.Soc, atSwitchV, Math.Min(plant.CurrentA, 0), !Reached(stop.TargetSoc)));
    }

    private PowerBudget Budget(Trip trip)
    {
        Commands wanted = TendsPack
            ? _thermostat.At(trip.Plant.State, isCharging: true, StepS)
            : _thermostat.ForCabin(trip.Plant.Cabin, StepS);
        return trip.ChargingBudget(wanted, StepS);
    }

    private bool IsWarmingUp(Trip trip)
    {
        const double NoticeableKw = 0.1;
        return TendsPack && model.Heat.BatteryGainKw(trip.Plant.Pack.Celsius, 0, Budget(trip).Commands) > NoticeableKw
            && trip.Plant.Pack.Celsius < model.Climate.Limits.MinBatteryC;
    }

    /// <summary>The size of the current, if the voltage had no limit.</summary>
    private double WantedA(Trip trip, in PowerBudget budget)
    {
        ref readonly PackReading pack = ref trip.Plant.Pack;
        double amps = Math.Min(ConstantA, model.Limits.MaxChargeA * model.Limits.Derating(pack.Celsius));
        double spareW = trip.ChargerW(StepS) - budget.HotelW;
        if (double.IsFinite(spareW))
        {
            amps = Math.Min(amps, -pack.CurrentA(-Math.Max(spareW, 0)));
        }

        return TendsPack ? amps * _thermostat.ChargeShare(pack.Celsius) : amps;
    }

    private ChargeStep Step(VehiclePlant plant, in PowerBudget budget, double wantedA, double ceilingV, double untilSoc)
    {
        double amps = Math.Min(wantedA, model.Limits.ChargeA(plant.Pack, plant.CurrentA, StepS, ceilingV));
        double chargerW = budget.HotelW - plant.Pack.PowerW(-amps);
        return new ChargeStep(budget.Commands with { ChargerKw = chargerW / 1000 }, StepS, untilSoc);
    }
}
