using BatteryPlatform.Cli.Commands;
using BatteryPlatform.Formats.Logs;
using BatteryPlatform.SocEstimator;

namespace BatteryPlatform.Benchmarks;

/// <summary>The error in state of charge on measured runs that were left out of their cell's fit.</summary>
internal static class EstimateBenchmark
{
    private static readonly Trial[] Trials = [new("from full", 1, 0.05), new("from 60 %", 0.6, 0)];

    public static async Task RunAsync(Workshop workshop)
    {
        ILookup<string, (string Cell, TableFile Log)> runs = (await PanasonicFolds.FitAsync(workshop))
            .SelectMany(fold => fold.LeftOut.Select(log => ($"{fold.Folder}/cell.json", new TableFile { Path = log })))
            .ToLookup(run => PanasonicFolds.TemperatureOf(run.Item2.Path!));
        Array.ForEach(PanasonicFolds.Temperatures, temperature =>
            Report($"Panasonic, {temperature} °C", [.. runs[temperature]]));

        // Each dynamic test of the LFP cell is left out of a fit to its other files.
        (string Path, int Celsius)[] lfp = [.. Directory.GetFiles(Workshop.Data("cells/a123-lfp")).Order()
            .Select(path => (path, path.Contains("P25", StringComparison.Ordinal) ? 25 : 5))];
        foreach (
            (string path, int celsius) in lfp.Where(file => file.Path.EndsWith("_s1.csv", StringComparison.Ordinal)))
        {
            string folder = await workshop.BatteryAsync(
                ["fit", .. lfp.Where(file => file.Path != path).Select(file => $"{file.Path}@{file.Celsius}")]);
            Report($"LFP, {celsius} °C",
                [($"{folder}/cell.json", new TableFile { Path = path, TemperatureC = celsius })]);
        }
    }

    private static void Report(string name, (string Cell, TableFile Log)[] runs)
    {
        (Cell Cell, Signals Signals)[] read = [.. runs.Select(run =>
        {
            Cell cell = UserFile.Definition("cell", run.Cell).Cell!;
            BatteryLog log = UserFile.Read(run.Log.Path!, stream => LogReader.Read(stream, run.Log, measured: true));
            return (cell, Signals.Of(run.Log, log, new PackSize(1, 1)).Counted(1, cell.CapacityAh));
        })];
        foreach ((EstimateMethod method, Trial trial) in
            new[] { EstimateMethod.Ukf, EstimateMethod.Ekf }.SelectMany(method =>
                Trials.Select(trial => (method, trial))))
        {
            (Errors all, int within, double worst) = (default, 0, 0);
            foreach ((Cell cell, Signals signals) in read)
            {
                using var estimator = new Estimator(new(new EstimatorSettings { Method = method }, cell, null, 1));
                (double[] state, Errors own) = (estimator.NewState(trial.Soc - 0.2, 25), default);
                int first = Enumerable.Range(0, signals.Soc!.Length)
                    .First(row => signals.Soc[row] <= trial.Soc && signals.Samples[row].CurrentA != 0);
                for (int row = first; row < signals.Soc.Length; row++)
                {
                    estimator.Step(state,
                        signals.Samples[row] with { CurrentA = signals.Samples[row].CurrentA + trial.OffsetA });
                    double error = Estimator.Head(state).Soc - signals.Soc[row];
                    all.Add(error);
                    own.Add(error);
                    within += Math.Abs(error) <= 2 * Estimator.Head(state).Deviation ? 1 : 0;
                }

                worst = Math.Max(worst, own.RmsePct);
            }

            Console.WriteLine(
                $"{name}, {method}, {trial.Name}: {all.RmsePct:F2} % pooled, {worst:F2} % in the worst run, "
                + $"{100.0 * within / all.Count:F0} % within two deviations");
        }
    }

    private sealed record Trial(string Name, double Soc, double OffsetA);
}
