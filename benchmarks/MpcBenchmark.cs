using BatteryPlatform.Cli.Client;
using BatteryPlatform.Controllers.Charging;
using BatteryPlatform.Controllers.Mpc;
using BatteryPlatform.Controllers.Optimisation;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Trips;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.Benchmarks;

/// <summary>The solves of the five reference cases, beside IPOPT on the very same problems.</summary>
internal static class MpcBenchmark
{
    private static readonly double[] TractionKw = [4.252846, 16.142917, -1.022518, -1.128812];

    public static async Task RunAsync(Workshop workshop)
    {
        string ipopt = await workshop.CompileAsync("gcc", "mpc_ipopt.c", "-I/usr/include/coin",
            "-I/usr/include/coin-or", "-lipopt", "-lm");
        for (int round = 0; round < 5; round++)
        {
            Cases(warm: round > 0);
        }

        (List<Solved> warm, List<Solved> cold) = (Cases(warm: true), Cases(warm: false));
        double[][] theirs =
            [.. (await workshop.RunAsync(ipopt, [], string.Join('\n', warm.Select(solve => solve.Problem))))
            .Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line =>
            line.Split(' ').Select(double.Parse).ToArray())];
        double theirMs = theirs.Average(solve => solve[1]);
        double[] differences = [.. warm.Zip(theirs, (ours, its) => Math.Abs(ours.Solution.Objective / its[0] - 1))];
        Console.WriteLine($"IPOPT: {theirMs:F1} ms over {theirs.Length} solves, "
            + $"{theirs.Count(solve => solve[2] != 0)} not converged; "
            + $"objectives differ by {Workshop.Median(differences):E1} in the median, and {differences.Max():E1} at "
            + $"most");
        double coldMs = cold.Average(solve => solve.Ms);
        Console.WriteLine($"cold: {coldMs:F3} ms and {cold.Average(solve => solve.Solution.Iterations):F1} iterations, "
            + $"{theirMs / coldMs:F0} times as fast");
        Console.WriteLine($"closed loop, which has no peer: {warm.Average(solve => solve.Ms):F3} ms and "
            + $"{warm.Average(solve => solve.Solution.Iterations):F1} iterations");

        foreach (int steps in (int[])[30, 300])
        {
            List<Solved> solves = Run($"preview: false, mpc: {{charging_steps: {steps}}}", warm: false).FindAll(solve =>
                solve.Steps == steps && solve.Charges);
            double iterationMs = solves.Sum(solve => solve.Ms) / solves.Sum(solve => solve.Solution.Iterations + 1.0);
            Console.WriteLine($"{steps} steps: {solves.Average(solve => solve.Ms):F2} ms a cold solve, "
                + $"{1000 * iterationMs / steps:F2} µs for each step and iteration");
        }
    }

    private static List<Solved> Cases(bool warm) =>
        [.. Run("preview: true", warm), .. ((string[])["1e10", "1e5", "1e3", "by-soc"]).SelectMany(weight =>
            Run($"preview: false, cabin_weight: {weight}", warm))];

    private static List<Solved> Run(string keys, bool warm)
    {
        Scenario scenario = Workshop.Scenario(
            $"{{vehicle: reference-van, ambient_c: 38, initial_soc: 0.3, initial_temperature_c: 35, charge: "
                + $"{{strategy: mpc, target_soc: 0.6, {keys}}}}}");
        List<Solved> solves = [];
        var model = new VehicleModel(scenario, Battery.Of(scenario), hasCabin: true);
        PackModel pack = new Strategy(model, scenario.Charge!, new LocalFiles(".", _ => false)).Pack;
        var controller = new MpcController(model, pack, scenario.Charge!, default)
        {
            StartsWarm = warm,
            OnSolve = (problem, at, solution, took) => solves.Add(new(
                $"{at.Soc} {at.BatteryC} {at.Cabin.AirC} {problem.CabinWeight} {problem.Charge.Steps} "
                    + $"{problem.Drive.Count} {string.Join(' ', problem.Drive.Select(step => step.LoadKw))}",
                problem.Steps, problem.LastStateIsFree, solution, took.TotalMilliseconds)),
        };
        double[] timeS = [.. Enumerable.Range(0, 961).Select(second => (double)second)];
        double[] still = new double[timeS.Length];
        var cycle = new DriveCycle(timeS, still, still, still)
        {
            HeldLoadW = [.. timeS.Select(time => 1000 * (TractionKw[(int)time / 30 % 4] + 0.3))],
        };
        Simulator.Run(new Trip(model, cycle, [new Stop(cycle.LastRow, 80, 0.6, 0.1, 0)], controller).Alone());
        return solves;
    }

    private sealed record Solved(string Problem, int Steps, bool Charges, Solution Solution, double Ms);
}
