using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.Physics.Vehicles;

/// <summary>Where the power of one step may come from and go to.</summary>
/// <param name="Commands">The commands as the vehicle can obey them.</param>
/// <param name="ClimateW">The electric power of heating and cooling.</param>
/// <param name="HotelW">That, and the auxiliaries.</param>
/// <param name="MostW">The most that the pack can give.</param>
/// <param name="Bottleneck">What sets that.</param>
internal readonly record struct PowerBudget(
    Commands Commands, double ClimateW, double HotelW, double MostW, Bottleneck Bottleneck);

/// <summary>A vehicle's energy so far. The pack has given traction + auxiliaries + climate − charger.</summary>
internal record struct EnergyAccount(double WheelJ, double TractionJ, double AuxiliaryJ, double ClimateJ,
    double ChargerJ);

/// <summary>
/// A vehicle as it runs: it turns commands and motion into orders that its pack can obey, and keeps the cabin.
/// </summary>
/// <remarks>The cell kernel carries the orders out. Its caller sets <see cref="Pack"/> before each step.</remarks>
internal sealed class VehiclePlant(VehicleModel model, CabinState cabin)
{
    /// <summary>
    /// Heating and cooling take at most this share of a weak supply, so that the vehicle still moves or charges.
    /// </summary>
    private const double ClimateShare = 0.5;

    private PackReading _pack;
    private EnergyAccount _energy;

    /// <summary>The account before the last step, and when that step began and was to end.</summary>
    private (EnergyAccount Before, double StartS, double EndS) _last;

    public VehicleModel Model => model;

    public ref PackReading Pack => ref _pack;

    public CabinState Cabin { get; private set; } = cabin;

    public VehicleState State
    {
        [MethodImpl(AggressiveInlining)]
        get => new(Pack.Soc, Pack.Celsius, Cabin);
    }

    /// <summary>The current of the last step.</summary>
    public double CurrentA { get; set; }

    /// <summary>The commands that the last step obeyed.</summary>
    public Commands Obeyed { get; private set; }

    public EnergyAccount Energy => _energy;

    /// <summary>The electric power that heating and cooling may take from a supply.</summary>
    public static double MostClimateW(double supplyW, double auxiliaryW) =>
        ClimateShare * Math.Max(supplyW - auxiliaryW, 0);

    /// <summary>The account at a time within the last step, which a condition may have cut short.</summary>
    public EnergyAccount EnergyAt(double timeS)
    {
        if (timeS >= _last.EndS)
        {
            return _energy;
        }

        double share = (timeS - _last.StartS) / (_last.EndS - _last.StartS);
        return new EnergyAccount(
            double.Lerp(_last.Before.WheelJ, _energy.WheelJ, share),
            double.Lerp(_last.Before.TractionJ, _energy.TractionJ, share),
            double.Lerp(_last.Before.AuxiliaryJ, _energy.AuxiliaryJ, share),
            double.Lerp(_last.Before.ClimateJ, _energy.ClimateJ, share),
            double.Lerp(_last.Before.ChargerJ, _energy.ChargerJ, share));
    }

    /// <summary>What the next step can have.</summary>
    /// <param name="wanted">The controller's commands.</param>
    /// <param name="givenClimateW">The power that stands for the cabin, where that is not modelled.</param>
    /// <param name="seconds">About how long the step is.</param>
    /// <param name="chargerW">The most that a charger gives, if one supplies the vehicle.</param>
    public PowerBudget Budget(in Commands wanted, double givenClimateW, double seconds, double? chargerW = null)
    {
        (double mostA, Bottleneck bottleneck) = model.Limits.Discharge(Pack, CurrentA, seconds);
        double mostW = Pack.PowerW(mostA);
        double auxiliaryW = Math.Min(model.Vehicle.AuxiliaryW, mostW + (chargerW ?? 0));
        double allowedW = MostClimateW(chargerW ?? mostW, auxiliaryW);
        double givenW = Math.Min(givenClimateW, allowedW);
        HeatModel heat = model.Heat;
        Commands commands = heat.Clip(wanted);
        double electricKw = heat.ElectricKw(commands);
        double spareKw = (allowedW - givenW) / 1000;
        if (electricKw > spareKw)
        {
            commands = heat.Shed(commands, spareKw);
            electricKw = heat.ElectricKw(commands);
        }

        double climateW = givenW + 1000 * electricKw;
        return new PowerBudget(commands, climateW, auxiliaryW + climateW, mostW, bottleneck);
    }

    /// <summary>Says whether motor and pack can give a force at a speed.</summary>
    public bool CanPull(in PowerBudget budget, double forceN, double speedMS) =>
        forceN <= model.Road.MaxTractionN(speedMS)
            && model.Road.BatteryW(forceN, speedMS, budget.HotelW) <= budget.MostW;

    /// <summary>A step on the road, within the budget. The friction brakes take what the pack cannot.</summary>
    /// <param name="budget">The step's budget.</param>
    /// <param name="powerW">What motor, auxiliaries, heating and cooling ask of the pack.</param>
    /// <param name="wheelW">The power at the wheels.</param>
    /// <param name="seconds">The step's length.</param>
    public Order Drive(in PowerBudget budget, double powerW, double wheelW, double seconds)
    {
        powerW = WithinChargeLimit(powerW, seconds);
        Order order = Step(budget, powerW, chargerW: 0, seconds);
        _energy.WheelJ += wheelW * seconds;
        _energy.TractionJ += (powerW - budget.HotelW) * seconds;
        return order;
    }

    /// <summary>A step at a charger, which gives what the commands ask, or less if the pack takes less.</summary>
    /// <param name="budget">The step's budget.</param>
    /// <param name="mostW">The most that the charger gives.</param>
    /// <param name="seconds">The step's length.</param>
    /// <param name="untilSoc">The step is cut short on reaching this.</param>
    public Order Charge(in PowerBudget budget, double mostW, double seconds, double untilSoc = double.PositiveInfinity)
    {
        double askedW = Math.Min(1000 * budget.Commands.ChargerKw, mostW);
        double powerW = Math.Min(WithinChargeLimit(budget.HotelW - askedW, seconds), budget.MostW);
        if (powerW < 0)
        {
            seconds = Math.Min(seconds, (untilSoc - Pack.Soc) * Pack.Coulombs / -Pack.CurrentA(powerW));
        }

        return Step(budget, powerW, budget.HotelW - powerW, seconds);
    }

    private double WithinChargeLimit(double powerW, double seconds) =>
        powerW >= 0 ? powerW : Math.Max(powerW, Pack.PowerW(-model.Limits.ChargeA(Pack, CurrentA, seconds)));

    [MethodImpl(AggressiveInlining)]
    private Order Step(in PowerBudget budget, double powerW, double chargerW, double seconds)
    {
        _last.Before = _energy;
        _last.StartS = Pack.TimeS;
        _last.EndS = Pack.TimeS + seconds;
        Commands obeyed = budget.Commands with { ChargerKw = chargerW / 1000 };
        Obeyed = obeyed;
        CurrentA = Pack.CurrentA(powerW);
        Cabin = model.Heat.Advance(Cabin, obeyed, seconds);
        _energy.AuxiliaryJ += (budget.HotelW - budget.ClimateW) * seconds;
        _energy.ClimateJ += budget.ClimateW * seconds;
        _energy.ChargerJ += chargerW * seconds;
        return new Order(powerW, seconds, 1000 * (obeyed.BatteryHeatingKw - obeyed.BatteryCoolingKw));
    }
}
