using System.Collections.Concurrent;
using BatteryPlatform.BatterySim.Fitting.Runs;
using BatteryPlatform.Physics.Cells;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace BatteryPlatform.BatterySim.Fitting.Solver;

/// <summary>Finds the most probable unknowns, given the runs and the priors.</summary>
/// <remarks>
/// Each run is weighed by its own error, so one that does not belong, such as a test of an aged cell, has little say.
/// MathNet's solver of this name wants the whole Jacobian in memory, which here is a gigabyte.
/// </remarks>
internal sealed class LevenbergMarquardt(IFitProblem problem, IReadOnlyList<Run> runs, CancellationToken cancel)
{
    /// <summary>As a share of an unknown's scale.</summary>
    private const double Nudge = 1e-5;

    /// <summary>A model's errors persist, so about this many rows say as much as one independent reading.</summary>
    private const double CorrelatedRows = 10;

    /// <summary>An error beyond this many times its run's counts by its size, and no longer by its square.</summary>
    private const double OutlierErrors = 4;

    private readonly Unknowns _unknowns = problem.Unknowns;
    private readonly int[][] _affecting = [.. runs.Select(problem.Unknowns.Affecting)];
    private double[] _runErrors = [];

    public int Iterations { get; private set; }

    /// <param name="x">Where to start.</param>
    /// <param name="stiffness">
    /// A factor on the priors' weight. A stiff first pass finds the valley that a free one refines.
    /// </param>
    /// <param name="maxIterations">When to stop, if the cost is still falling.</param>
    public double[] Solve(double[] x, double stiffness, int maxIterations)
    {
        double damping = 1;
        double[][] predicted = Predict(x);
        for (int iteration = 0, slow = 0; iteration < maxIterations && slow < 2
            && _unknowns.Count > 0; iteration++, Iterations++)
        {
            WeighRuns(predicted);
            double cost = Cost(x, predicted, stiffness);
            (Matrix<double> curvature, Vector<double> gradient) = Linearise(x, predicted, stiffness);
            for (; damping < 1e12; damping *= 5)
            {
                Vector<double> step =
                    (curvature + Matrix<double>.Build.DenseIdentity(x.Length) * damping).Cholesky().Solve(-gradient);
                double[] trial =
                    [.. x.Select((value, index) => value + Math.Clamp(step[index], -1, 1) * _unknowns.Scale(index))];
                double[][] trialPredicted = Predict(trial);
                if (Cost(trial, trialPredicted, stiffness) is var lower && lower < cost)
                {
                    (x, predicted, slow) = (trial, trialPredicted, lower > 0.999 * cost ? slow + 1 : 0);
                    break;
                }
            }

            (slow, damping) = (damping < 1e12 ? slow : 2, Math.Max(damping / 4, 1e-3));
        }

        return x;
    }

    private double Error(double predicted, in Row row) =>
        predicted - (problem.ComparesTemperature ? row.Celsius : row.VoltageV);

    /// <summary>
    /// The longest runs go first, so that the cores finish together. The results keep the runs' order.
    /// </summary>
    private T[] ForEachRun<T>(Func<int, T> work)
    {
        var results = new T[runs.Count];
        IEnumerable<int> order = Enumerable.Range(0, runs.Count).OrderByDescending(run => runs[run].Rows.Length);
        Parallel.ForEach(
            Partitioner.Create(order, EnumerablePartitionerOptions.NoBuffering),
            new ParallelOptions { CancellationToken = cancel, MaxDegreeOfParallelism = Environment.ProcessorCount },
            run => results[run] = work(run));
        cancel.ThrowIfCancellationRequested();
        return results;
    }

    private double[][] Predict(double[] x)
    {
        var cell = new CellModel(problem.CellAt(x));
        return ForEachRun(
            run => Replay.Predict(runs[run], cell, problem.StartAt(x, runs[run]), problem.ComparesTemperature));
    }

    private void WeighRuns(double[][] predicted)
    {
        double[] errors = ForEachRun(run => predicted[run].Zip(runs[run].Rows)
            .Where(pair => pair.Second.Readings > 0).Select(pair => Error(pair.First, pair.Second)).DefaultIfEmpty()
            .RootMeanSquare());

        // A run that fits very well must not gain ever more weight by it.
        double floor = Math.Max(problem.LeastError, 0.85 * errors.Median());
        _runErrors = [.. errors.Select(error => Math.Max(error, floor))];
    }

    private double Cost(double[] x, double[][] predicted, double stiffness) =>
        stiffness * _unknowns.Priors.Sum(prior => Math.Pow(prior.Misfit(x), 2)) + ForEachRun(run =>
        {
            double sum = 0;
            for (int row = 0; row < predicted[run].Length; row++)
            {
                double size = Error(predicted[run][row], runs[run].Rows[row]) / (OutlierErrors * _runErrors[run]);
                sum += runs[run].Rows[row].Readings > 0 ? Math.Sqrt(1 + size * size) - 1 : 0;
            }

            return 2 * OutlierErrors * OutlierErrors * sum / CorrelatedRows;
        }).Sum();

    /// <returns>Half the cost's Gauss-Newton curvature and gradient, with each unknown in units of its scale.</returns>
    private (Matrix<double> Curvature, Vector<double> Gradient) Linearise(
        double[] x, double[][] predicted, double stiffness)
    {
        double[][] nudged = [.. x.Select(
            (_, index) => (double[])[.. x[..index], x[index] + Nudge * _unknowns.Scale(index), .. x[(index + 1)..]])];
        CellModel[] cells =
            [.. nudged.AsParallel().AsOrdered().Select(variant => new CellModel(problem.CellAt(variant)))];
        RunEquations[] shares = ForEachRun(index =>
        {
            (Run run, double runError) = (runs[index], _runErrors[index]);
            double[] errors = [.. predicted[index].Zip(run.Rows, (value, row) => Error(value, row))];
            double[] rootWeights = [.. errors.Zip(run.Rows, (error, row) => row.Readings == 0 ? 0
                : 1 / (runError * Math.Sqrt(CorrelatedRows * double.Hypot(1, error / (OutlierErrors * runError)))))];
            (CellModel, CellStart)[] variants =
                [.. _affecting[index].Select(unknown => (cells[unknown], problem.StartAt(nudged[unknown], run)))];
            return new RunEquations(
                run, variants, predicted[index], errors, rootWeights, problem.ComparesTemperature, cancel);
        });
        (Matrix<double> lower, Vector<double> gradient) =
            (Matrix<double>.Build.Dense(x.Length, x.Length), Vector<double>.Build.Dense(x.Length));
        foreach ((RunEquations share, int[] indices) in shares.Zip(_affecting))
        {
            for (int a = 0; a < indices.Length; a++)
            {
                gradient[indices[a]] += share.Gradient[a] / Nudge;
                for (int b = 0; b <= a; b++)
                {
                    lower[indices[a], indices[b]] += share.Curvature[a, b] / (Nudge * Nudge);
                }
            }
        }

        Matrix<double> curvature = lower + lower.StrictlyLowerTriangle().Transpose();
        foreach (Prior prior in _unknowns.Priors.Where(prior => !prior.IsFloor || prior.Misfit(x) < 0))
        {
            foreach ((int a, double factorA) in prior.Terms)
            {
                double slope = stiffness * factorA * _unknowns.Scale(a) / prior.Deviation;
                gradient[a] += slope * prior.Misfit(x);
                foreach ((int b, double factorB) in prior.Terms)
                {
                    curvature[a, b] += slope * factorB * _unknowns.Scale(b) / prior.Deviation;
                }
            }
        }

        return (curvature, gradient);
    }
}
