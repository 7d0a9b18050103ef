using BatteryPlatform.Controllers.Optimisation;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.Controllers.Mpc;

/// <summary>The charge that a horizon ends with.</summary>
/// <param name="Steps">N₂.</param>
/// <param name="TargetSoc">Where it ends.</param>
/// <param name="LimitKw">The charger's power over state of charge.</param>
/// <param name="UnitS">About how long a step is. The free length is counted in these.</param>
/// <param name="LongestS">Δt₂,max.</param>
internal readonly record struct ChargeAhead(
    int Steps, double TargetSoc, SmoothMap LimitKw, double UnitS, double LongestS);

/// <summary>
/// Hu et al.'s problem: steps of fixed length while driving or waiting, then steps of one free length while charging.
/// </summary>
/// <remarks>The free length is a fourth state that never changes, which keeps the stages apart.</remarks>
internal sealed class ChargingProblem(PackModel pack, HeatModel heat, MpcSettings settings, bool heats)
    : IControlProblem
{
    public const int Soc = 0, BatteryC = 1, CabinC = 2, Length = 3, States = 4, MaxRows = 21;

    private const int BatteryCooling = 4, CabinCooling = 5, BatteryHeating = 6, CabinHeating = 7;
    private const double ReserveWeight = 1e15;

    /// <summary>Prices are weighed against what a second more costs in a charge of steps this long.</summary>
    private const double PricedStepS = 60;

    /// <summary>An interior point needs some room, even for a heater or a chiller that the vehicle lacks.</summary>
    private const double LeastRoomKw = 0.01;

    private readonly double _perMoney = 2 * settings.TimeWeight * PricedStepS * 3600 / settings.TimePricePerH;
    private readonly int _charging = heats ? 8 : 6;

    /// <summary>A limit that the vehicle has no means to keep is left out.</summary>
    private readonly double _minCabinC = heat.Most.CabinHeatingKw > 0 ? settings.MinCabinC : double.NegativeInfinity;
    private readonly double _maxCabinC = heat.Most.CabinCoolingKw > 0 ? settings.MaxCabinC : double.PositiveInfinity;

    /// <summary>The upper bound on each flow of heat.</summary>
    public Commands Most { get; } = new(
        Math.Max(heat.Most.BatteryCoolingKw, LeastRoomKw),
        Math.Max(heat.Most.CabinCoolingKw, LeastRoomKw),
        Math.Max(heat.Most.BatteryHeatingKw, LeastRoomKw),
        Math.Max(heat.Most.CabinHeatingKw, LeastRoomKw));

    /// <summary>The cabin's trim changes slowly, so the prediction holds it at what was measured.</summary>
    public double TrimC { get; set; }

    /// <summary>The cabin's limits hold while it charges too.</summary>
    public bool IsOccupied { get; set; } = true;

    /// <summary>The power for all but heating and cooling while it charges.</summary>
    public double BaseKw { get; set; }

    /// <summary>
    /// For each step of driving or waiting: its length, and the power for all but heating and cooling.
    /// </summary>
    public List<(double Seconds, double LoadKw)> Drive { get; } = [];

    public ChargeAhead Charge { get; set; }

    public double CabinWeight { get; set; }

    public double MinSoc { get; set; }

    public int MaxControls => _charging + 1 - States;

    public int Steps => Drive.Count + Charge.Steps;

    public bool LastStateIsFree => Charge.Steps > 0;

    public int Controls(int step) => MaxControls - (step < Drive.Count ? 1 : 0);

    public Commands CommandsOf(int step, double[] z) =>
        new(z[BatteryCooling], z[CabinCooling], heats ? z[BatteryHeating] : 0, heats ? z[CabinHeating] : 0,
            step < Drive.Count ? 0 : z[_charging]);

    public void Put(in Commands commands, double[] z)
    {
        z[BatteryCooling] = commands.BatteryCoolingKw;
        z[CabinCooling] = commands.CabinCoolingKw;
        z[_charging] = commands.ChargerKw;
        if (heats)
        {
            z[BatteryHeating] = commands.BatteryHeatingKw;
            z[CabinHeating] = commands.CabinHeatingKw;
        }
    }

    public void Evaluate(int step, ReadOnlySpan<double> costate, Stage stage)
    {
        if (step > 0)
        {
            stage.Bound(0, BatteryC, step > Drive.Count ? settings.MinBatteryC : double.NegativeInfinity,
                double.PositiveInfinity, settings.ColdWeight);
            stage.Bound(0, BatteryC, double.NegativeInfinity, settings.MaxBatteryC, settings.BatteryWeight);
            if (IsOccupied || step <= Drive.Count)
            {
                stage.Bound(2, CabinC, _minCabinC, _maxCabinC, CabinWeight);
            }

            stage.Bound(4, Soc, step <= Drive.Count && LastStateIsFree ? MinSoc : double.NegativeInfinity,
                double.PositiveInfinity, ReserveWeight);
        }

        if (step < Steps)
        {
            Advance(step, costate, stage);
        }
        else if (LastStateIsFree)
        {
            // More charge never pays, so the target need only be a lower limit.
            double seconds = stage.Z[Length] * Charge.UnitS;
            double weight = settings.TimeWeight * Charge.Steps;
            stage.Keep(5, stage.Z[Soc] - Charge.TargetSoc).Add(Soc, 1);
            stage.Bound(6, Length, 0, Charge.LongestS / Charge.UnitS);
            (stage.Cost, stage.Gradient[Length]) = (weight * seconds * seconds, 2 * weight * seconds * Charge.UnitS);
            stage.Curve(Length, Length, 2 * weight * Charge.UnitS * Charge.UnitS);
        }
    }

    /// <summary>
    /// Forward Euler, as in the paper, up to a step of 0.9 time constants. A longer step would swing, so its effect
    /// levels off at 1.4 of them, which keeps the right steady state.
    /// </summary>
    private static (double Seconds, double First, double Second) Effective(double seconds, double perS)
    {
        double fade = seconds * perS <= 0.9 ? 1 : Math.Exp(1.8 - 2 * seconds * perS);
        return fade == 1 ? (seconds, 1, 0) : ((1.4 - 0.5 * fade) / perS, fade, -2 * perS * fade);
    }

    private void Advance(int step, ReadOnlySpan<double> costate, Stage stage)
    {
        (double[] z, bool charges, int width) = (stage.Z, step >= Drive.Count, stage.Width);
        (double seconds, double loadKw, double unitS) = charges
            ? (z[Length] * Charge.UnitS, BaseKw, Charge.UnitS)
            : (Drive[step].Seconds, Drive[step].LoadKw, 0);
        Commands inputs = CommandsOf(step, z);
        (Jet restV, Jet ohm) = pack.At(z[Soc], z[BatteryC]);
        Jet amps = PackModel.CurrentA(restV, ohm, loadKw + heat.ElectricKw(inputs) - inputs.ChargerKw);
        Jet dropV = ohm * amps;
        Jet socRate = -1 / pack.Coulombs * amps;
        Jet lossKw = 1e-3 * (dropV * amps);

        // What each control adds to the battery's power.
        Span<double> power = [0, 0, 0, 0, 1 / heat.CoolingCop, 1 / heat.CoolingCop, 1 / heat.HeatingCop,
            1 / heat.HeatingCop, 0];
        power[_charging] = -1;
        power = power[..stage.Size];

        // Each state moves by a span of time times a rate.
        Span<double> slopes = stackalloc double[stage.Size];
        void Move(int state, double rate, Span<double> slopes, double multiplier,
            (double Seconds, double First, double Second) span)
        {
            stage.Next[state] = z[state] + span.Seconds * rate;
            for (int variable = 0; variable < slopes.Length; variable++)
            {
                stage.Jacobian[state * width + variable] = span.Seconds * slopes[variable];
                stage.Curve(variable, Length, multiplier * span.First * unitS * slopes[variable]);
            }

            (stage.Jacobian[state * width + state], stage.Jacobian[state * width + Length]) = (
                1 + span.Seconds * slopes[state], span.First * unitS * rate);
            stage.Curve(Length, Length, multiplier * span.Second * unitS * unitS * rate);
        }

        Spread(socRate, power, slopes);
        Move(Soc, socRate.Value, slopes, costate[Soc], (seconds, 1, 0));

        var batterySpan = Effective(seconds, heat.BatteryKwK / heat.BatteryKjK);
        Spread(1 / heat.BatteryKjK * lossKw, power, slopes);
        Exchange(slopes, BatteryC, BatteryCooling, BatteryHeating, heat.BatteryKwK, heat.BatteryKjK);
        Move(BatteryC, heat.BatteryGainKw(z[BatteryC], lossKw.Value, inputs) / heat.BatteryKjK, slopes,
            costate[BatteryC], batterySpan);

        slopes.Clear();
        Exchange(slopes, CabinC, CabinCooling, CabinHeating, heat.CabinKwK, heat.CabinKjK);
        Move(CabinC, heat.CabinGainKw(new CabinState(z[CabinC], TrimC), inputs) / heat.CabinKjK, slopes,
            costate[CabinC], Effective(seconds, heat.CabinKwK / heat.CabinKjK));
        (stage.Next[Length], stage.Jacobian[Length * width + Length]) = (z[Length], 1);

        Jet curved = costate[Soc] * seconds * socRate
            + costate[BatteryC] * batterySpan.Seconds / heat.BatteryKjK * lossKw;
        Jet wear = settings.WearPrice > 0
            ? _perMoney * settings.WearPrice * pack.WearPerS(z[Soc], z[BatteryC], amps)
            : default;
        Spread(wear, power, slopes);
        Spend(stage, wear.Value, slopes, seconds, unitS);
        curved += seconds * wear;
        Limit(stage);
        if (charges)
        {
            Jet chargerKw = Charge.LimitKw.At(z[Soc], 25);
            stage.Bound(17, _charging, 0, double.PositiveInfinity);
            ref Row charger = ref stage.Keep(18, chargerKw.Value - inputs.ChargerKw);
            charger.Add(Soc, chargerKw.S);
            charger.Add(_charging, -1);
            curved += -charger.Multiplier * chargerKw
                + Keep(stage, 19, new Jet(10) + 10 / pack.MaxChargeA * amps, power, slopes);
            curved += double.IsFinite(pack.MaxV)
                ? Keep(stage, 20, new Jet(100) + 100 / pack.MaxV * (dropV + -1 * restV), power, slopes)
                : default;
        }

        Curve(stage, curved, power);
    }

    private static void Spread(in Jet jet, Span<double> power, Span<double> slopes)
    {
        for (int variable = 0; variable < slopes.Length; variable++)
        {
            slopes[variable] = jet.P * power[variable];
        }

        (slopes[Soc], slopes[BatteryC]) = (jet.S, jet.T);
    }

    private static void Curve(Stage stage, in Jet jet, Span<double> power)
    {
        stage.Curve(Soc, Soc, jet.SS);
        stage.Curve(BatteryC, Soc, jet.ST);
        stage.Curve(BatteryC, BatteryC, jet.TT);
        for (int control = States; control < power.Length; control++)
        {
            stage.Curve(control, Soc, jet.SP * power[control]);
            stage.Curve(control, BatteryC, jet.TP * power[control]);
            for (int other = States; other <= control; other++)
            {
                stage.Curve(control, other, jet.PP * power[control] * power[other]);
            }
        }
    }

    /// <returns>The row's part of the Lagrangian.</returns>
    private static Jet Keep(Stage stage, int place, in Jet room, Span<double> power, Span<double> slopes)
    {
        ref Row row = ref stage.Keep(place, room.Value);
        Spread(room, power, slopes);
        for (int variable = 0; variable < slopes.Length; variable++)
        {
            if (variable is not (CabinC or Length))
            {
                row.Add(variable, slopes[variable]);
            }
        }

        return -row.Multiplier * room;
    }

    private void Exchange(Span<double> slopes, int state, int cooling, int heating, double kwK, double kjK)
    {
        slopes[state] -= kwK / kjK;
        slopes[cooling] -= 1 / kjK;
        slopes[heats ? heating : cooling] += heats ? 1 / kjK : 0;
    }

    /// <summary>The cost of a step: its time, times the squared heat flows, the electricity and a given rate.</summary>
    private void Spend(Stage stage, double rate, Span<double> slopes, double seconds, double unitS)
    {
        for (int control = States; control < stage.Size; control++)
        {
            double weight = control == _charging
                ? 0
                : 1 / (control < BatteryHeating ? heat.CoolingCop : heat.HeatingCop);
            double price = control == _charging ? _perMoney * settings.PricePerKwh / 3600 : 0;
            rate += (weight * stage.Z[control] + price) * stage.Z[control];
            slopes[control] += 2 * weight * stage.Z[control] + price;
            stage.Curve(control, control, 2 * weight * seconds);
        }

        for (int variable = 0; variable < stage.Size; variable++)
        {
            stage.Gradient[variable] = seconds * slopes[variable];
            stage.Curve(variable, Length, unitS * slopes[variable]);
        }

        (stage.Cost, stage.Gradient[Length]) = (seconds * rate, unitS * rate);
    }

    private void Limit(Stage stage)
    {
        ReadOnlySpan<double> mostKw =
            [Most.BatteryCoolingKw, Most.CabinCoolingKw, Most.BatteryHeatingKw, Most.CabinHeatingKw];
        for (int control = States; control < _charging; control++)
        {
            stage.Bound(2 * control, control, 0, mostKw[control - States]);
        }

        double chillerKw = Math.Max(heat.CoolingKw, 2 * LeastRoomKw);
        ref Row shared = ref stage.Keep(16, chillerKw - stage.Z[BatteryCooling] - stage.Z[CabinCooling]);
        shared.Add(BatteryCooling, -1);
        shared.Add(CabinCooling, -1);
    }
}
