using System.Runtime.CompilerServices;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.SocEstimator.Filters;

/// <summary>How a filter finds the straight line through the cell's equations: all that tells EKF from UKF.</summary>
internal abstract class Linearisation<T>(CellLanes<T> cell) where T : unmanaged, ILanes<T>
{
    public CellLanes<T> Cell { get; } = cell;

    /// <summary>Puts states around the mean into the cell's variants.</summary>
    public abstract void Spread(Gaussian<T> belief);

    /// <summary>The line through what the variants gave.</summary>
    /// <returns>Its value at the mean, and the variance that it leaves out.</returns>
    public abstract (T Mean, T Variance) Fit(ReadOnlySpan<T> values, Span<T> slopes);
}

/// <summary>The extended filter's tangent. Variant n + 1 has state n nudged.</summary>
internal sealed class Tangent<T>(CellModel model, double health) : Linearisation<T>(CellLanes<T>.For(model, health, 1))
    where T : unmanaged, ILanes<T>
{
    private const double Nudge = 1.0 / (1 << 20);

    /// <summary>
    /// The slope of a fitted table jumps from knot to knot, and a filter would take that for evidence. A
    /// table from telemetry is smoother, and its shorter secant keeps the steep top of LFP away from the flat middle.
    /// </summary>
    private readonly double _secant = model.Spec.Telemetry is null ? 0.15 : 0.03;

    /// <summary>Inwards, because a table is flat beyond its ends.</summary>
    private T _socNudge;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Spread(Gaussian<T> belief)
    {
        Cell.Fill(belief.Mean);
        _socNudge = T.IfLess(1 - _secant, belief.Mean[0], -_secant, _secant);
        Cell[0][1] += _socNudge;
        for (int state = 1; state < Cell.States; state++)
        {
            Cell[state][state + 1] += Nudge;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override (T Mean, T Variance) Fit(ReadOnlySpan<T> values, Span<T> slopes)
    {
        T mean = values[0];
        slopes[0] = (values[1] - mean) / _socNudge;
        for (int state = 1, count = Cell.States; state < count; state++)
        {
            slopes[state] = (values[state + 1] - mean) * (1 / Nudge);
        }

        return (mean, 0.0);
    }
}

/// <summary>The unscented transform (κ = 3 − n, β = 2), as the line that has its mean and covariances.</summary>
/// <remarks>
/// Variants 2n + 1 and 2n + 2 lie √3 times column n of the covariance's Cholesky factor L to either side of the mean.
/// Their differences are the line's slopes times L, and their sums its curvature. The filter's other states enter
/// linearly, and need no points.
/// </remarks>
internal sealed class SigmaPoints<T>(CellModel model, double health)
    : Linearisation<T>(CellLanes<T>.For(model, health, 2)) where T : unmanaged, ILanes<T>
{
    private const double SquaredReach = 3;
    private const double Reach = 1.7320508075688772;
    private const double LeastVariance = 1e-12;

    private T[,] Factor => field ??= new T[Cell.States, Cell.States];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Spread(Gaussian<T> belief)
    {
        T[,] factor = Factor;
        Cell.Fill(belief.Mean);
        for (int column = 0; column < Cell.States; column++)
        {
            for (int row = column; row < Cell.States; row++)
            {
                T rest = belief[row, column];
                for (int earlier = 0; earlier < column; earlier++)
                {
                    rest -= factor[row, earlier] * factor[column, earlier];
                }

                factor[row, column] =
                    row == column ? T.Sqrt(T.Max(0.0, rest) + LeastVariance) : rest / factor[column, column];
                Cell[row][2 * column + 1] += Reach * factor[row, column];
                Cell[row][2 * column + 2] -= Reach * factor[row, column];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override (T Mean, T Variance) Fit(ReadOnlySpan<T> values, Span<T> slopes)
    {
        T[,] factor = Factor;
        T shift = 0.0;
        T squares = 0.0;
        for (int column = Cell.States - 1; column >= 0; column--)
        {
            (T above, T below) = (values[2 * column + 1], values[2 * column + 2]);
            T rest = (above - below) / (2 * Reach);
            for (int row = column + 1; row < Cell.States; row++)
            {
                rest -= slopes[row] * factor[row, column];
            }

            slopes[column] = rest / factor[column, column];
            T bend = (above + below - 2.0 * values[0]) / (2 * SquaredReach);
            shift += bend;
            squares += bend * bend;
        }

        return (values[0] + shift, SquaredReach * squares + shift * shift);
    }
}
