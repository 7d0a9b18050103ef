using System.Diagnostics;
using BatteryPlatform.ChargeOptimizer.Control;
using BatteryPlatform.Physics;
using BatteryPlatform.Physics.Simulation;

namespace BatteryPlatform.ChargeOptimizer.Mpc;

/// <summary>What stays the same while a trip is tried with other targets and weights.</summary>
/// <param name="Scenario">The scenario.</param>
/// <param name="Battery">The battery as it starts.</param>
/// <param name="Pack">The controller's model of it.</param>
/// <param name="TimeS">The drive's times.</param>
/// <param name="LoadKw">Its power without heating and cooling.</param>
internal sealed record LoopSetup(Scenario Scenario, Battery Battery, PackModel Pack, double[] TimeS, double[] LoadKw)
{
    public bool StartsWarm { get; init; } = true;

    /// <summary>Is told of each solve, and the time that it took.</summary>
    public Action<ChargingProblem, VehicleState, Solution, TimeSpan>? OnSolve { get; init; }
}

/// <summary>One charge of a closed loop, by its rows of the plant.</summary>
internal readonly record struct LoopSession(int FirstRow, int EndRow);

/// <summary>A drive and its stops under control: solve, apply the first input, and solve again.</summary>
internal sealed class ClosedLoop : IDisposable
{
    /// <summary>The cabin's weight while no charge is in sight.</summary>
    private const double DrivingCabinWeight = 1e10;
    private const double LongestChargeS = 3 * 86_400;

    private readonly LoopSetup _setup;
    private readonly ChargeSettings _charge;
    private readonly MpcSettings _mpc;
    private readonly PlantSettings _world;
    private readonly Plant _plant;
    private readonly Thermostat _thermostat;
    private readonly Controller _controller;
    private readonly RunningIntegral _loadKj;
    private readonly double _baseKw, _mostCabinWeight;
    private readonly CancellationToken _cancel;

    /// <param name="setup">The trip.</param>
    /// <param name="stops">Its stops.</param>
    /// <param name="mostCabinWeight">Caps the cabin's weight while a charge is in sight.</param>
    /// <param name="cancel">Ends it.</param>
    public ClosedLoop(LoopSetup setup, Stop[] stops, double mostCabinWeight, CancellationToken cancel)
    {
        (_setup, _charge, _mostCabinWeight, _cancel) = (setup, setup.Scenario.Charge!, mostCabinWeight, cancel);
        (_mpc, _world, _baseKw) = (_charge.Mpc ?? new(), _charge.Plant ?? new(),
            setup.Scenario.Vehicle!.AuxiliaryW / 1000);
        (Heat, _loadKj) = (new HeatModel(setup.Scenario.Vehicle, setup.Scenario.AmbientC),
            new RunningIntegral(setup.TimeS, setup.LoadKw));
        _plant = new Plant(setup.Battery, Heat, setup.Pack.MaxChargeA, _mpc.InitialCabinC ?? _mpc.MaxCabinC,
            _world.ResistanceScale);
        (_thermostat, _controller) = (new Thermostat(Heat, _mpc),
            new Controller(setup.Pack, Heat, _mpc, _baseKw, _plant.State) { StartsWarm = setup.StartsWarm });
        try
        {
            foreach ((int index, Stop stop) in stops.Index())
            {
                PowerCurve power = PowerCurve.Of(PowerCurve.Flat(stop.ChargerKw), PowerCurve.Flat(_charge.MaxPowerKw),
                    setup.Scenario.Vehicle.ChargingCurveKw,
                    PowerCurve.Flat(2 * setup.Pack.MaxChargeA * setup.Pack.At(1, 25).RestV.Value / 1000))!;
                var charger = new Charger(stop, power,
                    new SmoothMap(_ => soc => power.MeanW(soc - 0.02, soc + 0.02) / 1000, variesWithHeat: false));
                Approach(index == 0 ? 0 : stops[index - 1].TimeS, stop.TimeS, charger);
                Charge(charger);
            }

            Approach(stops is [.., var last] ? last.TimeS : 0, setup.TimeS[^1], null);
            _plant.Step(default, 0, 0);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public HeatModel Heat { get; }

    public List<PlantRow> Rows => _plant.Rows;

    public List<LoopSession> Sessions { get; } = [];

    public List<Solution> Solutions { get; } = [];

    public double ChargingS => Sessions.Sum(session => Rows[session.EndRow].TimeS - Rows[session.FirstRow].TimeS);

    public void Dispose() => _plant.Dispose();

    /// <summary>Drives, and then waits at the stop.</summary>
    private void Approach(double fromS, double toS, Charger? charger)
    {
        double readyS = toS + (charger?.Stop.OverheadS ?? 0);
        double endS = readyS + (charger is null ? 0 : _world.QueueS);
        double MeanKw(double from, double to) =>
            (_loadKj.At(Math.Min(to, toS)) - _loadKj.At(Math.Min(from, toS))
                + _baseKw * (Math.Max(to, toS) - Math.Max(from, toS))) / (to - from);
        for (double nowS = fromS; nowS < endS - 1e-6; nowS += _mpc.StepS)
        {
            // Until it has arrived, the controller may be wrong about when it will; and a queue always seems about to
            // end.
            double errorS = nowS < toS && charger is not null ? _world.ArrivalErrorS : 0;
            double believedS = Math.Max(readyS + errorS, Math.Min(nowS + _mpc.StepS, endS));
            int steps = (int)Math.Ceiling((believedS - nowS) / _mpc.StepS - 1e-6);
            _controller.Problem.Drive.Clear();
            for (int step = 0; step < Math.Clamp(steps, 1, _mpc.DrivingSteps); step++)
            {
                (double from, double to) = (nowS + step * _mpc.StepS,
                    Math.Min(nowS + (step + 1) * _mpc.StepS, believedS));
                _controller.Problem.Drive.Add(
                    (to - from, from >= toS && from < toS + errorS ? MeanKw(fromS, toS) : MeanKw(from, to)));
            }

            bool sees = charger is not null && steps <= _mpc.DrivingSteps && (_charge.Preview || nowS >= toS);
            Inputs inputs = Decide(charger, sees ? _mpc.ChargingSteps : 0, progress: 0, chargerKw: 0, out _);
            double holdS = Math.Min(_mpc.StepS, endS - nowS);
            for (int part = 0, parts = (int)Math.Ceiling(holdS - 1e-9); part < parts; part++)
            {
                (double from, double to) = (nowS + holdS * part / parts, nowS + holdS * (part + 1) / parts);
                _plant.Step(inputs, _world.MeanPower ? MeanKw(nowS, nowS + holdS) : MeanKw(from, to), to - from);
            }
        }
    }

    private void Charge(Charger charger)
    {
        (int firstRow, double startS, double arrivalSoc, double target) = (Rows.Count, _plant.TimeS, _plant.State.Soc,
            charger.Stop.TargetSoc);
        _controller.Problem.Drive.Clear();

        // A horizon that recedes could put the charge off for ever, if limits cannot be kept. From here on it shrinks.
        double patienceS = 3600 + 4 * _controller.LeastSeconds(_plant.State, target, charger.Smooth);
        for (int steps = _mpc.ChargingSteps; _plant.State.Soc < target - 1e-9;)
        {
            if (_plant.TimeS - startS > LongestChargeS)
            {
                throw PointException.Infeasible($"After three days the battery has only an SOC of "
                    + $"{_plant.State.Soc:0.###}. Lower target_soc, or give it more power.");
            }

            double progress = Math.Clamp((_plant.State.Soc - arrivalSoc) / (target - arrivalSoc), 0, 1);
            Inputs inputs = Decide(charger, steps, progress, charger.Exact.PeakW / 1000, out double? stepS);
            bool shrinks = stepS is not null
                && (steps < _mpc.ChargingSteps || stepS <= _mpc.StepS || _plant.TimeS - startS > patienceS);
            double holdS = !shrinks ? Math.Max(_mpc.StepS, (stepS ?? 0) / 4) : steps > 1
                ? stepS!.Value
                : Math.Max(2 * stepS!.Value, _mpc.StepS);
            steps -= shrinks && steps > 1 ? 1 : 0;
            for (int part = 0,
                parts = (int)Math.Ceiling(holdS); part < parts && _plant.State.Soc < target - 1e-9; part++)
            {
                double mostKw = charger.Exact.MeanW(_plant.State.Soc, _plant.State.Soc) / 1000;
                _plant.Step(inputs with { Charging = Math.Min(inputs.Charging, mostKw) }, _baseKw, holdS / parts,
                    target);
            }
        }

        Sessions.Add(new LoopSession(firstRow, Rows.Count));
    }

    private Inputs Decide(Charger? charger, int steps, double progress, double chargerKw, out double? stepS)
    {
        _cancel.ThrowIfCancellationRequested();
        (VehicleState now, stepS) = (_plant.State, null);
        if (_charge.Strategy == ChargeStrategy.Thermostat)
        {
            return _thermostat.At(now, chargerKw);
        }

        double weight = double.TryParse(_charge.CabinWeight, out double constant) ? constant : chargerKw > 0
            ? double.Exp10(1 + 10 * progress)
            : DrivingCabinWeight;
        _controller.Problem.CabinWeight = steps == 0 ? DrivingCabinWeight : Math.Min(weight, _mostCabinWeight);
        long started = Stopwatch.GetTimestamp();
        Solution solution = _controller.Solve(now, steps, charger?.Stop.TargetSoc ?? 0, charger?.Smooth!,
            _mpc.MinSoc ?? charger?.Stop.ReserveSoc ?? 0);
        _setup.OnSolve?.Invoke(_controller.Problem, now, solution, Stopwatch.GetElapsedTime(started));
        Solutions.Add(solution);
        stepS = solution.Converged ? _controller.ChargingStepS : null;
        return solution.Converged ? _controller.FirstInputs : _thermostat.At(now, chargerKw);
    }

    private sealed record Charger(Stop Stop, PowerCurve Exact, SmoothMap Smooth);
}
