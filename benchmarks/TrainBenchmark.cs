using System.Runtime.InteropServices;
using BatteryPlatform.Cli.Commands;
using BatteryPlatform.Formats.Estimators;
using BatteryPlatform.Formats.Logs;
using BatteryPlatform.SocEstimator;
using BatteryPlatform.SocEstimator.Learning;

namespace BatteryPlatform.Benchmarks;

/// <summary>
/// Kalk et al.'s network on the Panasonic cycles at 25 °C, each left out in turn, beside scikit-learn's.
/// </summary>
internal static class TrainBenchmark
{
    public static async Task RunAsync(Workshop workshop)
    {
        string[] paths = [.. Directory.GetFiles(Workshop.Data("cells/panasonic-18650pf"), "25degC_*").Order()
            .Where(path =>
            path.Contains("Cycle", StringComparison.Ordinal) || path.Contains("US06", StringComparison.Ordinal))];
        Signals[] runs = [.. paths.Select(path => Signals
            .Of(new() { Path = path }, UserFile.Read(path, stream => LogReader.Read(stream, new(), measured: true)),
            new(1, 1))
            .Counted(1, 2.9973).BySecond())];
        List<(double Rows, double Ours, double Theirs, double Ratio)> folds = [];
        foreach ((int seed, Signals leftOut) in runs.Index())
        {
            var settings = new TrainSettings { Seed = seed };
            var set = new TrainingSet([.. runs.Select(run => new TrainingRun(run, run != leftOut))], settings);
            var trained = new TrainedEstimator
            {
                CapacityAh = 1,
                FullV = 0,
                AveragesS = [],
                Means = set.Means,
                Scales = set.Scales
            };
            double[] rows = set.Normalised(trained),
                test = new TrainingSet([new(leftOut, true)], settings).Normalised(trained);
            double seconds = Workshop.Seconds(() =>
                trained = trained with { Layers = NetworkTrainer.Train(rows, 3, settings, default) });

            File.WriteAllBytes(workshop.Path("train"), MemoryMarshal.AsBytes(rows.AsSpan()));
            File.WriteAllBytes(workshop.Path("test"), MemoryMarshal.AsBytes(test.AsSpan()));
            string script = Path.Combine(AppContext.BaseDirectory, "peers/mlp_sklearn.py");
            string[] arguments = [script, "train", "test", $"{settings.Epochs}", $"{seed}", $"{settings.LearningRate}"];
            string printed = await workshop.RunAsync("/usr/bin/python3", arguments);
            double[] peer = [.. printed.Split(' ').Select(double.Parse)];
            folds.Add((test.Length, set.Score(trained).LeftOut.RmsePct, peer[1], peer[0] / seconds));
            Console.WriteLine($"{leftOut.Name}: {folds[^1].Ours:F2} % in {seconds:F2} s; scikit-learn {peer[1]:F2} % "
                + $"in {peer[0]:F1} s");
        }

        double Pooled(Func<(double Rows, double Ours, double Theirs, double), double> rmse) =>
            Math.Sqrt(folds.Sum(fold => fold.Rows * rmse(fold) * rmse(fold)) / folds.Sum(fold => fold.Rows));
        Console.WriteLine($"pooled {Pooled(fold => fold.Ours):F2} %, scikit-learn {Pooled(fold => fold.Theirs):F2} %; "
            + $"{Workshop.Median(folds.Select(fold => fold.Ratio)):F0} times as fast");
    }
}
