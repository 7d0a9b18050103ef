using System.Numerics.Tensors;
using BatteryPlatform.BatterySim.Fitting.Runs;
using BatteryPlatform.Physics.Cells;

namespace BatteryPlatform.BatterySim.Fitting.Solver;

/// <summary>One run's share of the normal equations, JᵀWJ and JᵀWr, over the unknowns that affect it.</summary>
/// <remarks>
/// Each column of J is a finite difference, from a lane that holds the cell with one unknown nudged. So the fit needs
/// no derivative of any model, and what it fits is exactly what the simulator runs.
/// </remarks>
internal sealed class RunEquations
{
    private const int ChunkRows = 256;

    /// <param name="run">The run.</param>
    /// <param name="variants">For each affecting unknown, the cell and its start with that unknown nudged.</param>
    /// <param name="baseline">The prediction with none nudged.</param>
    /// <param name="errors">That prediction less the measurement.</param>
    /// <param name="rootWeights">The square root of each row's weight.</param>
    /// <param name="givesTemperature">What is predicted.</param>
    /// <param name="cancel">Stops it.</param>
    public RunEquations(
        Run run,
        (CellModel, CellStart)[] variants,
        double[] baseline,
        double[] errors,
        double[] rootWeights,
        bool givesTemperature,
        CancellationToken cancel)
    {
        int count = variants.Length;
        (Curvature, Gradient) = (new double[count, count], new double[count]);
        Replay[] replays =
            [.. variants.Chunk(Replay.MaxLanes).Select(block => Replay.Of(run, block, givesTemperature))];
        double[] columns = new double[count * ChunkRows];
        double[] weighted = new double[ChunkRows];
        List<int> active = [];
        for (int first = 0; first < run.Rows.Length && !cancel.IsCancellationRequested; first += ChunkRows)
        {
            int rows = Math.Min(ChunkRows, run.Rows.Length - first);
            Span<double> Column(int unknown) => columns.AsSpan(unknown * ChunkRows, rows);
            foreach ((int block, Replay replay) in replays.Index())
            {
                replay.Play(first, rows, columns.AsSpan(block * Replay.MaxLanes * ChunkRows), ChunkRows);
            }

            TensorPrimitives.Multiply(errors.AsSpan(first, rows), rootWeights.AsSpan(first, rows), weighted);
            active.Clear();
            for (int unknown = 0; unknown < count; unknown++)
            {
                // Most knots of a table lie far from where the cell is, and add nothing here.
                TensorPrimitives.Subtract(Column(unknown), baseline.AsSpan(first, rows), Column(unknown));
                if (TensorPrimitives.SumOfSquares<double>(Column(unknown)) > 1e-26)
                {
                    TensorPrimitives.Multiply(Column(unknown), rootWeights.AsSpan(first, rows), Column(unknown));
                    Gradient[unknown] += TensorPrimitives.Dot<double>(Column(unknown), weighted.AsSpan(0, rows));
                    active.Add(unknown);
                    foreach (int other in active)
                    {
                        Curvature[unknown, other] += TensorPrimitives.Dot<double>(Column(unknown), Column(other));
                    }
                }
            }
        }

        Array.ForEach(replays, replay => replay.Dispose());
    }

    /// <summary>The lower triangle, for changes of one nudge.</summary>
    public double[,] Curvature { get; }

    public double[] Gradient { get; }
}
