using BatteryPlatform.Controllers.Optimisation;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.Controllers.Mpc;

/// <summary>
/// Solves the problem at each step: from the last answer if it can, and else from a thermostat's inputs.
/// </summary>
internal sealed class HorizonSolver
{
    /// <summary>Δt₂,max. A charge too slow for it gets this many times its own least length.</summary>
    private const double LongestStepS = 120, Leeway = 2.5;

    private readonly PackModel _pack;
    private readonly HeatModel _heat;
    private readonly Thermostat _thermostat;
    private readonly InteriorPoint _solver;
    private (int Driving, int Charging, double UnitS)? _last;

    public HorizonSolver(PackModel pack, Climate climate, VehicleState start)
    {
        MpcSettings settings = climate.Limits;
        _pack = pack;
        _heat = climate.Heat;
        _thermostat = climate.Thermostat;
        double coldestCabinC = Math.Min(_heat.FreeCabinC, Math.Min(start.Cabin.AirC, start.Cabin.TrimC));
        bool heats = (_heat.Most.CabinHeatingKw > 0 && coldestCabinC < settings.MinCabinC)
            || Math.Min(start.BatteryC, _heat.AmbientC) < settings.MinBatteryC;
        Problem = new ChargingProblem(pack, _heat, settings, heats);
        _solver = new InteriorPoint(ChargingProblem.States, Problem.MaxControls, ChargingProblem.MaxRows,
            settings.DrivingSteps + settings.ChargingSteps);
    }

    /// <summary>The caller sets its drive and its weights before each solve.</summary>
    public ChargingProblem Problem { get; }

    public bool StartsWarm { get; init; } = true;

    /// <summary>Δt₂ of the last answer.</summary>
    public double ChargingStepS => _solver[0].Z[ChargingProblem.Length] * Problem.Charge.UnitS;

    public Commands FirstCommands => _heat.Clip(Problem.CommandsOf(0, _solver[0].Z));

    /// <summary>
    /// The time of a charge at the greatest power, if the battery kept its temperature and a thermostat ran.
    /// </summary>
    public double LeastSeconds(VehicleState start, double targetSoc, SmoothMap limitKw)
    {
        const int Parts = 12;
        double seconds = 0;
        for (int part = 0; part < Parts; part++)
        {
            double soc = double.Lerp(start.Soc, targetSoc, (part + 0.5) / Parts);
            seconds += _pack.Coulombs * (targetSoc - start.Soc) / Parts
                / Math.Max(MostChargeA(start with { Soc = soc }, limitKw), 1e-3 * _pack.MaxChargeA);
        }

        return seconds;
    }

    /// <param name="now">The measured state.</param>
    /// <param name="steps">N₂, which is 0 while no charge is in sight.</param>
    /// <param name="targetSoc">Where the charge ends.</param>
    /// <param name="limitKw">The charger.</param>
    /// <param name="minSoc">What preparing for the charge must leave.</param>
    public Solution Solve(VehicleState now, int steps, double targetSoc, SmoothMap limitKw, double minSoc = 0)
    {
        Problem.TrimC = now.Cabin.TrimC;

        // With no charge in sight, neither the arrival nor the reserve enters the problem.
        (double arrival, double lowest) = steps == 0 ? (now.Soc, now.Soc) : Coast(now);
        steps = arrival < targetSoc ? steps : 0;
        double unitS = steps == 0 ? 1 : LeastSeconds(now with { Soc = arrival }, targetSoc, limitKw) / steps;
        Problem.Charge = new ChargeAhead(steps, targetSoc, limitKw, unitS, Math.Max(LongestStepS, Leeway * unitS));
        Problem.MinSoc = Math.Min(minSoc, lowest - 1e-3);
        double complementarity = steps > 0 ? 1e-3 : 1e-5;

        Solution solution = default;
        if (StartsWarm && Resume(now))
        {
            solution = _solver.Solve(Problem, complementarity, isWarm: true, maxIterations: 25);
        }

        for (int attempt = 0; attempt < 3 && !solution.Converged; attempt++)
        {
            Guess(now);
            Solution cold = _solver.Solve(Problem, complementarity, maxIterations: 80 << attempt,
                caution: 0.25 * attempt);
            solution = cold with { Iterations = cold.Iterations + solution.Iterations };
        }

        _last = solution.Converged ? (Problem.Drive.Count, steps, unitS) : null;
        return solution;
    }

    private double MostChargeA(VehicleState at, SmoothMap limitKw)
    {
        double chargerKw = limitKw.At(at.Soc, 25).Value;
        Commands holding = _thermostat.At(at, isCharging: false);
        double climateKw = Math.Min(
            _heat.ElectricKw(Problem.IsOccupied ? holding : holding with { CabinCoolingKw = 0, CabinHeatingKw = 0 }),
            VehiclePlant.MostClimateW(1000 * chargerKw, 1000 * Problem.BaseKw) / 1000);
        return _pack.MostChargeA(at.Soc, at.BatteryC, chargerKw - Problem.BaseKw - climateKw);
    }

    /// <summary>The state of charge at the end of the drive and at its lowest, under a thermostat.</summary>
    private (double Arrival, double Lowest) Coast(VehicleState now)
    {
        double soc = now.Soc;
        double lowest = soc;
        double climateKw = _heat.ElectricKw(_thermostat.At(now, isCharging: false));
        foreach ((double seconds, double loadKw) in Problem.Drive)
        {
            (Jet restV, Jet ohm) = _pack.At(soc, now.BatteryC);
            soc -= PackModel.CurrentA(restV, ohm, loadKw + climateKw).Value * seconds / _pack.Coulombs;
            lowest = Math.Min(lowest, soc);
        }

        return (soc, lowest);
    }

    /// <returns>False if the last answer has not the shape of this problem, give or take its first step.</returns>
    private bool Resume(VehicleState now)
    {
        if (_last is not var (driving, charging, unitS) || charging > 0 != Problem.LastStateIsFree
            || driving + charging - Problem.Steps is not (0 or 1))
        {
            return false;
        }

        double stepS = _solver[0].Z[ChargingProblem.Length] * unitS;
        if (driving + charging > Problem.Steps || charging == 0)
        {
            _solver.Shift(Problem.Steps);
        }

        // While it charges in as many steps as before, they shrink as the least time does.
        double length = driving == 0 && charging == Problem.Charge.Steps ? stepS / unitS : stepS / Problem.Charge.UnitS;
        for (int step = 0; step <= Problem.Steps; step++)
        {
            _solver[step].Z[ChargingProblem.Length] = length;
        }

        Place(now, _solver[0].Z);
        return true;
    }

    private static void Place(VehicleState state, double[] z)
    {
        z[ChargingProblem.Soc] = state.Soc;
        z[ChargingProblem.BatteryC] = state.BatteryC;
        z[ChargingProblem.CabinC] = state.Cabin.AirC;
    }

    /// <summary>Follows a thermostat, a little inside every limit.</summary>
    private void Guess(VehicleState state)
    {
        const double Inside = 0.05, Slowness = 1.3;
        ReadOnlySpan<double> noCostate = [0, 0, 0, 0];
        for (int step = 0; step <= Problem.Steps; step++)
        {
            Stage stage = _solver[step];
            Place(state, stage.Z);
            stage.Z[ChargingProblem.Length] = Slowness;
            if (step < Problem.Steps)
            {
                Commands plain = _thermostat.At(state, step >= Problem.Drive.Count, Slowness * Problem.Charge.UnitS);
                double Within(double kilowatts, double most) => double.Lerp(kilowatts, most / 3, Inside);
                plain = new Commands(
                    Within(plain.BatteryCoolingKw, Problem.Most.BatteryCoolingKw),
                    Within(plain.CabinCoolingKw, Problem.Most.CabinCoolingKw),
                    Within(plain.BatteryHeatingKw, Problem.Most.BatteryHeatingKw),
                    Within(plain.CabinHeatingKw, Problem.Most.CabinHeatingKw));
                double amps = step < Problem.Drive.Count || state.Soc > Problem.Charge.TargetSoc
                    ? 0
                    : Math.Max(MostChargeA(state, Problem.Charge.LimitKw), 0) / Slowness;
                (Jet restV, Jet ohm) = _pack.At(state.Soc, state.BatteryC);
                double packKw = amps * (restV.Value + ohm.Value * amps) / 1000;
                Problem.Put(plain with { ChargerKw = packKw + Problem.BaseKw + _heat.ElectricKw(plain) }, stage.Z);
                stage.Size = ChargingProblem.States + Problem.Controls(step);
                stage.Clear();
                Problem.Evaluate(step, noCostate, stage);
                state = new(stage.Next[ChargingProblem.Soc], stage.Next[ChargingProblem.BatteryC],
                    state.Cabin with { AirC = stage.Next[ChargingProblem.CabinC] });
            }
        }
    }
}
