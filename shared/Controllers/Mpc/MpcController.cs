using System.Diagnostics;
using BatteryPlatform.Controllers.Optimisation;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Trips;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.Controllers.Mpc;

/// <summary>Hu et al.'s closed loop: solve, apply the first commands, and solve again.</summary>
/// <param name="model">The vehicle.</param>
/// <param name="pack">Its pack in the smooth form that the solver needs.</param>
/// <param name="settings">The scenario's charge.</param>
/// <param name="cancel">Ends a trip.</param>
internal sealed class MpcController(
    VehicleModel model, PackModel pack, ChargeSettings settings, CancellationToken cancel) : ITripController
{
    public const double TimeRoundingS = 1e-6;

    /// <summary>The cabin's weight while no charge is in sight.</summary>
    private const double DrivingCabinWeight = 1e10;

    /// <summary>The prediction is not exact, so preparing for a stop leaves this much above the reserve.</summary>
    private const double ReserveGuardSoc = 0.002;

    /// <summary>The charger's curve is smoothed over this much state of charge to either side.</summary>
    private const double SmoothingSoc = 0.02;

    private static readonly SmoothMap NoCharger = new(_ => _ => 0, variesWithHeat: false);

    private readonly MpcSettings _mpc = model.Climate.Limits;
    private readonly Dictionary<int, SmoothMap> _chargerKw = [];
    private HorizonSolver? _solver;
    private RunningIntegral? _loadJ;
    private Commands _held;
    private double _heldUntilS = double.NegativeInfinity;

    /// <summary>Caps the cabin's weight while a charge is in sight.</summary>
    public double MostCabinWeight { get; init; } = double.PositiveInfinity;

    public bool StartsWarm { get; init; } = true;

    /// <summary>Is told of each solve, and the time that it took.</summary>
    public Action<ChargingProblem, VehicleState, Solution, TimeSpan>? OnSolve { get; init; }

    public List<MpcDecision> Decisions { get; } = [];

    public List<Solution> Solutions => Decisions.ConvertAll(decision => decision.Solution);

    public Commands Approach(Trip trip, double cycleS)
    {
        double nowS = trip.Plant.Pack.TimeS;
        if (nowS < _heldUntilS - TimeRoundingS)
        {
            return _held;
        }

        Stop? stop = trip.Stops.ElementAtOrDefault(trip.Leg);
        double arrivalS = trip.Cycle.TimeS[stop?.Row ?? trip.Cycle.LastRow];
        int steps = Preview(trip, stop, cycleS, arrivalS);
        bool seesCharge = stop is not null && steps <= _mpc.DrivingSteps && (settings.Preview || cycleS >= arrivalS);
        Decisions.Add(Decide(trip, seesCharge ? _mpc.ChargingSteps : 0, progress: null));
        _held = Decisions[^1].Commands;
        _heldUntilS = nowS + _mpc.StepS;
        return _held;
    }

    public IEnumerable<ChargeStep> Charge(Trip trip)
    {
        VehiclePlant plant = trip.Plant;
        double startS = plant.Pack.TimeS;
        double arrivalSoc = plant.Pack.Soc;
        double targetSoc = trip.Stops[trip.Leg].TargetSoc;
        HorizonSolver solver = SolverFor(trip);
        solver.Problem.Drive.Clear();
        _heldUntilS = double.NegativeInfinity;

        // A horizon that recedes could put the charge off for ever, if limits cannot be kept. From here on it shrinks.
        double patienceS = 3600 + 4 * solver.LeastSeconds(plant.State, targetSoc, ChargerKw(trip));
        int steps = _mpc.ChargingSteps;
        while (!MpcDecision.IsCharged(plant, targetSoc))
        {
            double progress = Math.Clamp((plant.Pack.Soc - arrivalSoc) / (targetSoc - arrivalSoc), 0, 1);
            MpcDecision decision = Decide(trip, steps, progress);
            double? solvedStepS = decision.Solution.Converged ? solver.ChargingStepS : null;
            double holdS = Math.Max(_mpc.StepS, (solvedStepS ?? 0) / 4);
            bool isLate = plant.Pack.TimeS - startS > patienceS;
            if (solvedStepS is { } stepS && (steps < _mpc.ChargingSteps || stepS <= _mpc.StepS || isLate))
            {
                holdS = steps > 1 ? stepS : Math.Max(2 * stepS, _mpc.StepS);
                steps = Math.Max(steps - 1, 1);
            }

            Decisions.Add(decision with { HoldS = holdS });
            foreach (ChargeStep step in Decisions[^1].ChargeSteps(plant))
            {
                yield return step;
            }
        }
    }

    private HorizonSolver SolverFor(Trip trip)
    {
        _solver ??= new HorizonSolver(pack, model.Climate, trip.Plant.State) { StartsWarm = StartsWarm };
        Stop? stop = trip.Stops.ElementAtOrDefault(trip.Leg);
        bool isOccupied = model.IsOccupiedAt(stop?.ChargerKw);
        double givenClimateW = isOccupied ? trip.Cycle.ClimateW?[stop?.Row ?? trip.Cycle.LastRow] ?? 0 : 0;
        _solver.Problem.IsOccupied = isOccupied;
        _solver.Problem.BaseKw = (model.Vehicle.AuxiliaryW + givenClimateW) / 1000;
        return _solver;
    }

    /// <summary>Gives the problem the loads up to the next charge, as far as the controller looks.</summary>
    /// <returns>The steps that it believes to lie before the charge.</returns>
    private int Preview(Trip trip, Stop? stop, double nowS, double arrivalS)
    {
        ChargingProblem problem = SolverFor(trip).Problem;
        RunningIntegral loadJ = _loadJ ??= LoadOf(trip.Cycle);
        double MeanKw(double fromS, double toS)
        {
            double drivingKj = (loadJ.At(Math.Min(toS, arrivalS)) - loadJ.At(Math.Min(fromS, arrivalS))) / 1000;
            double waitingKj = problem.BaseKw * (Math.Max(toS, arrivalS) - Math.Max(fromS, arrivalS));
            return (drivingKj + waitingKj) / Math.Max(toS - fromS, TimeRoundingS);
        }

        // Until it has arrived, the controller may be wrong about when it will; and a queue always seems about to end.
        double readyS = arrivalS + (stop?.OverheadS ?? 0);
        double endS = readyS + (stop is null ? 0 : model.Errors.QueueS);
        double errorS = stop is not null && nowS < arrivalS ? model.Errors.ArrivalErrorS : 0;
        double believedS = Math.Max(readyS + errorS, Math.Min(nowS + _mpc.StepS, endS));
        double legStartS = trip.Cycle.TimeS[trip.Leg == 0 ? 0 : trip.Stops[trip.Leg - 1].Row];
        int steps = (int)Math.Ceiling((believedS - nowS) / _mpc.StepS - TimeRoundingS);
        problem.Drive.Clear();
        for (int step = 0; step < Math.Clamp(steps, 1, _mpc.DrivingSteps); step++)
        {
            double fromS = nowS + step * _mpc.StepS;
            double toS = Math.Min(fromS + _mpc.StepS, believedS);
            bool isImagined = fromS >= arrivalS && fromS < arrivalS + errorS;
            problem.Drive.Add((toS - fromS, isImagined ? MeanKw(legStartS, arrivalS) : MeanKw(fromS, toS)));
        }

        return steps;
    }

    private RunningIntegral LoadOf(DriveCycle cycle)
    {
        double[] loadW = cycle.LoadW(model.Road);
        if (cycle.ClimateW is { } climateW)
        {
            loadW = [.. loadW.Zip(climateW, (load, climate) => load + climate)];
        }

        return new RunningIntegral(cycle.TimeS, loadW);
    }

    /// <param name="trip">The trip.</param>
    /// <param name="steps">N₂, which is 0 while no charge is in sight.</param>
    /// <param name="progress">The share of the charge that is done, or null before it.</param>
    /// <returns>The commands for one step. They are a thermostat's if the solve failed.</returns>
    private MpcDecision Decide(Trip trip, int steps, double? progress)
    {
        cancel.ThrowIfCancellationRequested();
        HorizonSolver solver = SolverFor(trip);
        VehicleState now = trip.Plant.State;
        Stop? stop = trip.Stops.ElementAtOrDefault(trip.Leg);
        solver.Problem.CabinWeight = steps == 0 ? DrivingCabinWeight : Math.Min(CabinWeight(progress), MostCabinWeight);
        double minSoc = _mpc.MinSoc ?? stop?.ReserveSoc + ReserveGuardSoc ?? 0;
        SmoothMap chargerKw = stop is null ? NoCharger : ChargerKw(trip);
        double targetSoc = stop?.TargetSoc ?? 0;
        long started = Stopwatch.GetTimestamp();
        Solution solution = solver.Solve(now, steps, targetSoc, chargerKw, minSoc);
        OnSolve?.Invoke(solver.Problem, now, solution, Stopwatch.GetElapsedTime(started));
        Commands commands = solution.Converged ? solver.FirstCommands : Fallback(trip, progress is not null);
        return new MpcDecision(trip.Plant.Pack.TimeS, now, targetSoc, commands, _mpc.StepS, solution);
    }

    private Commands Fallback(Trip trip, bool isCharging)
    {
        Thermostat thermostat = model.Climate.Thermostat;
        VehicleState now = trip.Plant.State;
        Commands safe = thermostat.At(now, isCharging, _mpc.StepS);
        if (!isCharging)
        {
            return safe;
        }

        double packW = -trip.Plant.Pack.PowerW(-thermostat.ChargeShare(now.BatteryC) * pack.MaxChargeA);
        return safe with { ChargerKw = SolverFor(trip).Problem.BaseKw + model.Heat.ElectricKw(safe) + packW / 1000 };
    }

    /// <summary>β₂ while a charge is in sight. By SOC it rises from 10 to 1e11 over the charge (eq. 8).</summary>
    private double CabinWeight(double? progress)
    {
        if (double.TryParse(settings.CabinWeight, out double constant))
        {
            return constant;
        }

        return progress is { } share ? double.Exp10(1 + 10 * share) : DrivingCabinWeight;
    }

    /// <summary>The next charger's power. Where nothing limits it, the solver gets a bound that never binds.</summary>
    private SmoothMap ChargerKw(Trip trip)
    {
        if (!_chargerKw.TryGetValue(trip.Leg, out SmoothMap? smooth))
        {
            PowerCurve? power = model.PowerAt(trip.Stops[trip.Leg].ChargerKw);
            double ampleW = 2 * pack.MaxChargeA * pack.At(1, 25).RestV.Value;
            double Kilowatts(double soc) =>
                Math.Min(power?.MeanW(soc - SmoothingSoc, soc + SmoothingSoc) ?? ampleW, ampleW) / 1000;
            smooth = new SmoothMap(_ => Kilowatts, variesWithHeat: false);
            _chargerKw[trip.Leg] = smooth;
        }

        return smooth;
    }
}
