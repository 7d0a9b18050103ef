using System.Runtime.CompilerServices;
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
    private const int ChillerRow = 16, ChargerOnRow = 17, ChargerPowerRow = 18, CurrentRow = 19, VoltageRow = 20;
    private const double ReserveWeight = 1e15;

    /// <summary>Prices are weighed against what a second more costs in a charge of steps this long.</summary>
    private const double PricedStepS = 60;

    /// <summary>An interior point needs some room, even for a heater or a chiller that the vehicle lacks.</summary>
    private const double LeastRoomKw = 0.01;

    private readonly double _perMoney = 2 * settings.TimeWeight * PricedStepS * 3600 / settings.TimePricePerH;
    private readonly int _charging = heats ? 8 : 6;

    /// <summary>What each variable adds to the battery's power. The charger's is the last.</summary>
    private readonly double[] _power = heats
        ? [0, 0, 0, 0, 1 / heat.CoolingCop, 1 / heat.CoolingCop, 1 / heat.HeatingCop, 1 / heat.HeatingCop, -1]
        : [0, 0, 0, 0, 1 / heat.CoolingCop, 1 / heat.CoolingCop, -1];

    /// <summary>Room for the slopes of one rate or row.</summary>
    private readonly double[] _slopes = new double[CabinHeating + 2];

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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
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
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static StepLength Effective(in StepLength step, double perS)
    {
        if (step.Seconds * perS <= 0.9)
        {
            return step;
        }

        double fade = Math.Exp(1.8 - 2 * step.Seconds * perS);
        return new StepLength((1.4 - 0.5 * fade) / perS, fade * step.First, -2 * perS * fade * step.First * step.First);
    }

    /// <summary>Moves a state by a length of time times a rate, of which the slopes are given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Move(
        Stage stage, int state, double rate, ReadOnlySpan<double> slopes, double costate, StepLength length)
    {
        Span<double> jacobian = stage.Jacobian.AsSpan(state * stage.Width, slopes.Length);
        stage.Next[state] = stage.Z[state] + length.Seconds * rate;
        for (int variable = 0; variable < slopes.Length; variable++)
        {
            jacobian[variable] = length.Seconds * slopes[variable];
        }

        jacobian[state] += 1;
        if (length.First != 0)
        {
            jacobian[Length] = length.First * rate;
            CurveWithLength(stage, slopes, costate * length.First);
            stage.Curve(Length, Length, costate * length.Second * rate);
        }
    }

    private static void CurveWithLength(Stage stage, ReadOnlySpan<double> slopes, double factor)
    {
        for (int variable = 0; variable < slopes.Length; variable++)
        {
            stage.Curve(variable, Length, factor * slopes[variable]);
        }
    }

    private void Advance(int step, ReadOnlySpan<double> costate, Stage stage)
    {
        double[] z = stage.Z;
        bool charges = step >= Drive.Count;
        StepLength length = charges ? new(z[Length] * Charge.UnitS, Charge.UnitS, 0) : new(Drive[step].Seconds, 0, 0);
        double loadKw = charges ? BaseKw : Drive[step].LoadKw;
        Commands inputs = CommandsOf(step, z);
        PackResponse response = pack.Under(z[Soc], z[BatteryC], loadKw + heat.ElectricKw(inputs) - inputs.ChargerKw);

        // This gathers the parts of the Lagrangian that are curved in state of charge, temperature and power.
        Jet curved = MoveStates(stage, costate, inputs, response, length);
        Span<double> slopes = _slopes.AsSpan(0, stage.Size);
        if (settings.WearPrice > 0)
        {
            curved = Wear(stage, response, length, curved);
        }
        else
        {
            slopes.Clear();
            Spend(stage, rate: 0, slopes, length);
        }

        Limit(stage);
        if (charges)
        {
            curved = LimitCharge(stage, response, curved);
        }

        Curve(stage, curved);
    }

    /// <returns>The dynamics' part of the Lagrangian.</returns>
    private Jet MoveStates(
        Stage stage, ReadOnlySpan<double> costate, in Commands inputs, in PackResponse response, StepLength length)
    {
        double[] z = stage.Z;
        Span<double> slopes = _slopes.AsSpan(0, stage.Size);
        double socPerCoulomb = -1 / pack.Coulombs;
        Spread(response.CurrentA, socPerCoulomb, slopes);
        Move(stage, Soc, socPerCoulomb * response.CurrentA.Value, slopes, costate[Soc], length);

        double batteryKPerKj = 1 / heat.BatteryKjK;
        StepLength battery = Effective(length, heat.BatteryKwK * batteryKPerKj);
        double batteryKw = heat.BatteryGainKw(z[BatteryC], response.LossKw.Value, inputs);
        Spread(response.LossKw, batteryKPerKj, slopes);
        Exchange(slopes, BatteryC, BatteryCooling, BatteryHeating, heat.BatteryKwK, batteryKPerKj);
        Move(stage, BatteryC, batteryKw * batteryKPerKj, slopes, costate[BatteryC], battery);

        double cabinKPerKj = 1 / heat.CabinKjK;
        StepLength cabin = Effective(length, heat.CabinKwK * cabinKPerKj);
        double cabinKw = heat.CabinGainKw(new CabinState(z[CabinC], TrimC), inputs);
        slopes.Clear();
        Exchange(slopes, CabinC, CabinCooling, CabinHeating, heat.CabinKwK, cabinKPerKj);
        Move(stage, CabinC, cabinKw * cabinKPerKj, slopes, costate[CabinC], cabin);

        stage.Next[Length] = z[Length];
        stage.Jacobian[Length * stage.Width + Length] = 1;
        return costate[Soc] * length.Seconds * socPerCoulomb * response.CurrentA
            + costate[BatteryC] * battery.Seconds * batteryKPerKj * response.LossKw;
    }

    /// <summary>The step's cost, with the price of wear.</summary>
    private Jet Wear(Stage stage, in PackResponse response, StepLength length, in Jet curved)
    {
        Span<double> slopes = _slopes.AsSpan(0, stage.Size);
        Jet wear = _perMoney * settings.WearPrice * pack.WearPerS(stage.Z[Soc], stage.Z[BatteryC], response.CurrentA);
        Spread(wear, 1, slopes);
        Spend(stage, wear.Value, slopes, length);
        return curved + length.Seconds * wear;
    }

    /// <summary>The limits of the charger's power, and of the pack's current and voltage.</summary>
    private Jet LimitCharge(Stage stage, in PackResponse response, Jet curved)
    {
        Jet chargerKw = Charge.LimitKw.At(stage.Z[Soc], 25);
        stage.Bound(ChargerOnRow, _charging, 0, double.PositiveInfinity);
        ref Row charger = ref stage.Keep(ChargerPowerRow, chargerKw.Value - stage.Z[_charging]);
        charger.Add(Soc, chargerKw.S);
        charger.Add(_charging, -1);
        curved += -charger.Multiplier * chargerKw;
        curved = Keep(stage, CurrentRow, 10, 10 / pack.MaxChargeA, response.CurrentA, curved);
        return double.IsFinite(pack.MaxV)
            ? Keep(stage, VoltageRow, 100, -100 / pack.MaxV, response.VoltageV, curved)
            : curved;
    }

    /// <summary>The slopes of a multiple of a jet by each of the stage's variables.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Spread(in Jet jet, double factor, Span<double> slopes)
    {
        double[] power = _power;
        double byPower = factor * jet.P;
        for (int variable = CabinC; variable < slopes.Length; variable++)
        {
            slopes[variable] = byPower * power[variable];
        }

        slopes[Soc] = factor * jet.S;
        slopes[BatteryC] = factor * jet.T;
    }

    private void Curve(Stage stage, in Jet jet)
    {
        double[] power = _power;
        stage.Curve(Soc, Soc, jet.SS);
        stage.Curve(BatteryC, Soc, jet.ST);
        stage.Curve(BatteryC, BatteryC, jet.TT);
        for (int control = States; control < stage.Size; control++)
        {
            Span<double> hessian = stage.Hessian.AsSpan(control * stage.Width, control + 1);
            hessian[Soc] += jet.SP * power[control];
            hessian[BatteryC] += jet.TP * power[control];
            double byPower = jet.PP * power[control];
            for (int other = States; other < hessian.Length; other++)
            {
                hessian[other] += byPower * power[other];
            }
        }
    }

    /// <summary>Keeps offset + factor·jet ≥ 0.</summary>
    /// <returns>What is curved, with the row's part of the Lagrangian.</returns>
    private Jet Keep(Stage stage, int place, double offset, double factor, in Jet jet, in Jet curved)
    {
        ref Row row = ref stage.Keep(place, offset + factor * jet.Value);
        row.Add(Soc, factor * jet.S);
        row.Add(BatteryC, factor * jet.T);
        for (int control = States; control < stage.Size; control++)
        {
            row.Add(control, factor * jet.P * _power[control]);
        }

        return curved + -row.Multiplier * factor * jet;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Exchange(Span<double> slopes, int state, int cooling, int heating, double kwK, double kPerKj)
    {
        slopes[state] -= kwK * kPerKj;
        slopes[cooling] -= kPerKj;
        if (heats)
        {
            slopes[heating] += kPerKj;
        }
    }

    /// <summary>The cost of a step: its time, times the squared heat flows, the electricity and a given rate.</summary>
    private void Spend(Stage stage, double rate, Span<double> slopes, StepLength length)
    {
        for (int control = States; control < _charging; control++)
        {
            double weight = _power[control];
            double kilowatts = stage.Z[control];
            rate += weight * kilowatts * kilowatts;
            slopes[control] += 2 * weight * kilowatts;
            stage.Curve(control, control, 2 * weight * length.Seconds);
        }

        if (_charging < slopes.Length)
        {
            double price = _perMoney * settings.PricePerKwh / 3600;
            rate += price * stage.Z[_charging];
            slopes[_charging] += price;
            CurveWithLength(stage, slopes, length.First);
        }

        for (int variable = 0; variable < slopes.Length; variable++)
        {
            stage.Gradient[variable] = length.Seconds * slopes[variable];
        }

        stage.Cost = length.Seconds * rate;
        stage.Gradient[Length] = length.First * rate;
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
        ref Row shared = ref stage.Keep(ChillerRow, chillerKw - stage.Z[BatteryCooling] - stage.Z[CabinCooling]);
        shared.Add(BatteryCooling, -1);
        shared.Add(CabinCooling, -1);
    }

    /// <summary>A step's time, and its first and second derivatives by the free length.</summary>
    private readonly record struct StepLength(double Seconds, double First, double Second);
}
