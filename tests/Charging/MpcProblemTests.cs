using System.Collections.Concurrent;
using BatteryPlatform.Controllers.Charging;
using BatteryPlatform.Controllers.Mpc;
using BatteryPlatform.Controllers.Optimisation;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Trips;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.Tests.Charging;

public class MpcProblemTests
{
    private const string Van = "{vehicle: reference-van, ambient_c: 38, charge: {}}";

    private static readonly double[] TractionKw = [4.252845823, 16.14291654, -1.022517713, -1.128812149];
    private static readonly SmoothMap Charger = new(_ => _ => 80, variesWithHeat: false);

    [Theory]
    [InlineData(0.28, 35, 25, 0, 30, 1e10, 2249117410, 2.250, 1.250, 39.909, 70.695)]
    [InlineData(0.28, 35, 25, 0, 30, 1e5, 1819525324, 2.905, 0.595, 45.740, 61.827)]
    [InlineData(0.28, 35, 25, 0, 30, 1e3, 1721187222, 2.905, 0.595, 45.740, 61.827)]
    [InlineData(0.28, 30, 25, 0, 30, 1e10, 1500883059, 2.250, 1.250, 53.443, 57.751)]
    [InlineData(0.45, 35, 30, 0, 30, 1e7, 511000224.4, 0.665, 2.835, 21.217, 33.655)]
    [InlineData(0.30, 35, 25, 32, 0, 1e10, 626.3042199, 0.397, 1.250, 0, 0)]
    [InlineData(0.30, 35, 25, 32, 30, 1e10, 1625954756, 2.250, 1.250, 0, 60.109)]
    public void The_open_loop_optima_are_met(
        double soc, double batteryC, double cabinC, int driving, int charging, double weight, double objective,
            double batteryKw, double cabinKw, double chargingKw, double stepS)
    {
        var state = new VehicleState(soc, batteryC, new(cabinC, 25));
        HorizonSolver solver = SolverOf(Van, state, driving, weight);
        Solution solution = solver.Solve(state, charging, 0.6, Charger, minSoc: 0.1);

        Assert.True(solution.Converged);
        Assert.Equal(1, solution.Objective / objective, 1e-5);
        Assert.Equal(batteryKw, solver.FirstCommands.BatteryCoolingKw, 0.01);
        Assert.Equal(cabinKw, solver.FirstCommands.CabinCoolingKw, 0.01);
        Assert.Equal(chargingKw, solver.FirstCommands.ChargerKw, 0.05);
        Assert.Equal(stepS, charging > 0 ? solver.ChargingStepS : 0, 0.01);
    }

    [Theory]
    [InlineData("reference-van", 25)]
    [InlineData("compact-40kwh", 25)]
    [InlineData("compact-40kwh", 10)]
    public void Its_pack_has_the_vehicles_voltage_ten_minutes_into_a_charge(string vehicle, double celsius)
    {
        Scenario scenario = Examples.Read(
            $"{{vehicle: {vehicle}, ambient_c: {celsius}, initial_soc: 0.35, charge: {{target_soc: 0.7}}}}");
        var model = new VehicleModel(scenario, Battery.Of(scenario), hasCabin: true);
        var trip = new Trip(
            model, DriveCycle.None, [new Stop(0, null, 0.7, 0, 0)], new CcCvController(model, scenario.Charge!));

        Sample full = Simulator.Run(trip.Alone(new SeriesRecorder())).Recorder!.Rows[600];

        (Jet restV, Jet ohm) = PackOf(scenario).At(full.Soc, full.TemperatureC);
        Assert.Equal(1, (restV.Value - ohm.Value * full.CurrentA) / full.VoltageV, 0.015);
    }

    [Fact]
    public void A_solve_allocates_nothing()
    {
        var state = new VehicleState(0.3, 35, new(25, 25));
        HorizonSolver solver = SolverOf(Van, state, 32, 1e10);
        solver.Solve(state, 30, 0.6, Charger);
        long before = GC.GetAllocatedBytesForCurrentThread();
        Solution again = solver.Solve(state with { BatteryC = 30 }, 30, 0.6, Charger);

        Assert.Equal((true, before), (again.Converged, GC.GetAllocatedBytesForCurrentThread()));
    }

    [Theory]
    [InlineData(60)]
    [InlineData(300)]
    public void Its_derivatives_are_those_of_differences_with_a_fitted_cell_heaters_and_prices(double unitS)
    {
        ChargingProblem problem = SolverOf(
            "{vehicle: tesla-model-3-rwd, ambient_c: -5, charge: {mpc: {price_per_kwh: 0.5, wear_price: 30000}}}",
                new(0, -5, new(20, 20)), 0, 1).Problem;
        problem.Charge = new ChargeAhead(5, 0.8, new SmoothMap(_ => soc => 100 - 60 * soc * soc, variesWithHeat: false),
            unitS, 500);
        double[] costate = [-3e9, 2e7, 5e5, 0], at = [0.47, 3.3, 22, 1.1, 0.5, 0.7, 3, 2, 40];
        (double Value, double[] Slopes, Stage Stage) Lagrangian(int nudged, double by)
        {
            var stage = new Stage(ChargingProblem.States, problem.MaxControls,
                ChargingProblem.MaxRows)
            { Size = at.Length };
            at.CopyTo(stage.Z, 0);
            stage.Z[nudged] += by;
            Array.Fill(stage.Rows, new Row { Multiplier = 1e6 });
            problem.Evaluate(1, costate, stage);
            double[] slopes = [.. stage.Gradient.Select((slope, variable) =>
                slope + costate.Select((weight, i) => weight * stage.Jacobian[i * stage.Width + variable]).Sum())];
            Array.ForEach(stage.Rows, row => Enumerable.Range(0, row.Terms).ToList().ForEach(term =>
                slopes[row.Variables[term]] -= 1e6 * row.Slopes[term]));
            return (stage.Cost + costate.Zip(stage.Next, (weight, next) => weight * next).Sum()
                - 1e6 * stage.Rows.Sum(row => row.Value), slopes, stage);
        }

        (_, double[] exact, Stage middle) = Lagrangian(0, 0);
        for (int one = 0; one < at.Length; one++)
        {
            var (above, below) = (Lagrangian(one, 1e-5), Lagrangian(one, -1e-5));
            Assert.Equal(exact[one], (above.Value - below.Value) / 2e-5, 1 + 1e-6 * Math.Abs(exact[one]));
            for (int other = 0; other <= one; other++)
            {
                double curvature = middle.Hessian[one * middle.Width + other];
                Assert.Equal(curvature, (above.Slopes[other] - below.Slopes[other]) / 2e-5,
                    1 + 1e-5 * Math.Abs(curvature));
            }
        }
    }

    [Fact]
    public void No_solve_fails_and_no_hard_limit_is_broken_in_a_thousand_random_scenarios()
    {
        string[] vehicles = ["compact-40kwh", "reference-van", "bmw-i3-60ah", "tesla-model-3-rwd", "nissan-leaf-40kwh"];
        Scenario[] usuals =
            [.. vehicles.Select(name => Examples.Read($"{{vehicle: {name}, charge: {{strategy: mpc}}}}"))];
        PackModel[] packs = [.. usuals.Select(PackOf)];
        ConcurrentBag<string> faults = [];
        Parallel.For(0, 1000, new ParallelOptions { MaxDegreeOfParallelism = 2 }, seed =>
        {
            var random = new Random(seed);
            double Between(double low, double high) => double.Lerp(low, high, random.NextDouble());
            Scenario usual = usuals[seed % usuals.Length];
            PackModel pack = packs[seed % usuals.Length];
            double soc = Between(0.05, 0.9);
            double ambientC = Between(-20, 45);
            (double target, double chargerKw) = (Math.Min(soc + Between(0.01, 0.4), 0.95),
                new[] { 22, 50, 80, 150, 350 }[random.Next(5)]);
            Scenario scenario = usual with
            {
                AmbientC = ambientC,
                InitialSoc = soc,
                InitialTemperatureC = Between(Math.Min(ambientC, 30), Math.Max(ambientC, 30)),
                Charge = usual.Charge! with
                {
                    TargetSoc = target,
                    MaxPowerKw = chargerKw,
                    Preview = random.Next(2) == 0,
                    CabinWeight = new[] { "10", "1e3", "1e5", "1e7", "1e10", "by-soc" }[random.Next(6)],
                },
            };
            double[] times = [.. Enumerable.Range(0, 1 + random.Next(8)).Select(step => 30.0 * step)];
            double[] still = new double[times.Length];
            DriveCycle cycle = new DriveCycle(times, still, still, still)
            {
                HeldLoadW = [.. times.Select(_ => 1000 * Between(-5, 12))],
            }.EverySecond();

            // Every second trip starts with its cabin at the air's temperature.
            scenario = scenario with { Drive = new() { Preheated = seed % 2 == 0 } };
            var model = new VehicleModel(scenario, Battery.Of(scenario), hasCabin: true);
            var loop = new MpcController(model, pack, scenario.Charge, default);
            var rows = new Physics.RowList<TripRow>();
            var trip = new Trip(model, cycle, [new Stop(cycle.LastRow, null, target, 0, 0)], loop) { Rows = rows };
            IReadOnlyList<Sample> samples = Simulator.Run(trip.Alone(new SeriesRecorder())).Recorder!.Rows;

            bool IsKept(TripRow row, Sample sample) => row.Commands.ChargerKw <= chargerKw + 1e-9
                && -sample.CurrentA <= pack.MaxChargeA + 1e-6 && sample.VoltageV <= pack.MaxV + 1e-6
                && row.Commands.BatteryCoolingKw + row.Commands.CabinCoolingKw <= model.Heat.CoolingKw + 1e-9;
            if (!loop.Solutions.All(solution => solution.Converged) || rows.Zip(samples, IsKept).Contains(false)
                || Math.Abs(rows[^1].State.Soc - target) > 1e-6)
            {
                faults.Add($"{seed}: {scenario.Vehicle!.Name}, {scenario.InitialTemperatureC:F0} °C in {ambientC:F0} "
                    + $"°C, {soc:F2} to {target:F2} at {chargerKw} kW, "
                    + $"{scenario.Charge.CabinWeight}, {loop.Solutions.Count(solution => !solution.Converged)} "
                    + $"failed, first {loop.Solutions.FindIndex(solution => !solution.Converged)}");
            }
        });

        Assert.True(faults.IsEmpty, string.Join('\n', faults));
    }

    private static PackModel PackOf(Scenario scenario) => new Strategy(
        new VehicleModel(scenario, Battery.Of(scenario), hasCabin: true), scenario.Charge!, new DiskFiles()).Pack;

    private static HorizonSolver SolverOf(string text, VehicleState state, int driving, double cabinWeight)
    {
        Scenario scenario = Examples.Read(text);
        var solver = new HorizonSolver(PackOf(scenario), new Climate(scenario, hasCabin: true), state);
        solver.Problem.BaseKw = 0.3;
        solver.Problem.CabinWeight = cabinWeight;
        solver.Problem.Drive.AddRange(Enumerable.Range(0, driving).Select(step => (30.0, TractionKw[step % 4] + 0.3)));
        return solver;
    }
}
