using BatteryPlatform.Formats.Estimators;
using BatteryPlatform.Physics;

namespace BatteryPlatform.SocEstimator.Learning;

/// <param name="Runs">Each run's errors.</param>
/// <param name="Own">Those on the runs that were trained on: on their test rows, where rows were kept back.</param>
/// <param name="LeftOut">Those on the other runs.</param>
internal sealed record Scores(Errors[] Runs, Errors Own, Errors LeftOut);

/// <summary>Runs as rows of inputs and the state of charge.</summary>
internal sealed class TrainingSet
{
    private readonly int _width;
    private readonly bool _keepsRows;
    private readonly (TrainingRun Run, double[] Rows, bool[] Trains)[] _runs;

    public TrainingSet(IReadOnlyList<TrainingRun> runs, TrainSettings settings)
    {
        _width = Inputs.Count(settings.AveragesS) + 1;
        _keepsRows = settings is { Split: TrainSplit.Random, TestShare: > 0 };
        var random = new SeededRandom(settings.Seed, "rows");
        _runs = [.. runs.Select(run => (run, RowsOf(run.Signals, [.. settings.AveragesS]),
            run.Signals.TimeS.Select(_ => run.Trains && !(_keepsRows && random.Uniform() < settings.TestShare))
                .ToArray()))];

        double[] rows = TrainingRows();
        int count = rows.Length / _width;
        if (count < 2)
        {
            throw PointException.Failed("There are too few rows to train on.");
        }

        IEnumerable<double> Column(int input) => Enumerable.Range(0, count).Select(row => rows[row * _width + input]);
        Means = [.. Enumerable.Range(0, _width - 1).Select(input => Column(input).Average())];

        // An input that never changes keeps its own scale.
        Scales = [.. Means.Select((mean, input) =>
            Math.Sqrt(Column(input).Average(value => (value - mean) * (value - mean))))
            .Select(deviation => deviation > 1e-9 ? deviation : 1)];
    }

    public double[] Means { get; }

    public double[] Scales { get; }

    /// <summary>The rows to train on, one after the other.</summary>
    public double[] Normalised(TrainedEstimator scaling)
    {
        double[] rows = TrainingRows();
        for (int first = 0; first < rows.Length; first += _width)
        {
            LearnedSoc.Normalise(scaling, rows.AsSpan(first, _width - 1));
        }

        return rows;
    }

    public Scores Score(TrainedEstimator trained)
    {
        var learned = new LearnedSoc(trained);
        (Errors[] each, Errors[] pooled, double[] inputs) = (new Errors[_runs.Length], new Errors[2],
            new double[_width - 1]);
        foreach ((int index, (TrainingRun run, double[] rows, bool[] trains)) in _runs.Index())
        {
            foreach (int row in Enumerable.Range(0, trains.Length).Where(row => !(_keepsRows && trains[row])))
            {
                rows.AsSpan(row * _width, _width - 1).CopyTo(inputs);
                LearnedSoc.Normalise(trained, inputs);
                double error = learned.Predict(inputs) - rows[(row + 1) * _width - 1];
                each[index].Add(error);
                pooled[run.Trains ? 0 : 1].Add(error);
            }
        }

        return new Scores(each, pooled[0], pooled[1]);
    }

    private double[] TrainingRows() =>
        [.. _runs.SelectMany(run => run.Rows.Where((_, index) => run.Trains[index / _width]))];

    private double[] RowsOf(Signals run, double[] averagesS)
    {
        (double[] rows, double[] state) = (new double[run.Samples.Length * _width],
            new double[Inputs.StateSize(averagesS)]);
        for (int row = 0; row < run.Samples.Length; row++)
        {
            double seconds = row == 0 ? double.NaN : (run.Samples[row].TimeMs - run.Samples[row - 1].TimeMs) / 1000;
            Inputs.Step(averagesS, state, run.Samples[row], seconds, rows.AsSpan(row * _width));
            rows[(row + 1) * _width - 1] = run.Soc![row];
        }

        return rows;
    }
}
