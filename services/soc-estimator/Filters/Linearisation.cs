using BatteryPlatform.Physics.Cells;

namespace BatteryPlatform.SocEstimator.Filters;

/// <summary>How a filter finds the straight line through the cell's equations: all that tells EKF from UKF.</summary>
internal abstract class Linearisation(CellLanes cell)
{
    public CellLanes Cell { get; } = cell;

    /// <summary>Puts states around the mean into the cell's lanes.</summary>
    public abstract void Spread(Gaussian belief);

    /// <summary>The line through what the lanes gave.</summary>
    /// <returns>Its value at the mean, and the variance that it leaves out.</returns>
    public abstract (double Mean, double Variance) Fit(ReadOnlySpan<double> values, Span<double> slopes);
}

/// <summary>The extended filter's tangent. Lane n + 1 has state n nudged.</summary>
internal sealed class Tangent(CellModel model, double health) : Linearisation(new CellLanes(model, health, 1))
{
    private const double Nudge = 1.0 / (1 << 20);

    /// <summary>
    /// The slope of a fitted table jumps from knot to knot, and a filter would take that for evidence.
    /// </summary>
    private const double Secant = 0.15;

    /// <summary>Inwards, because a table is flat beyond its ends.</summary>
    private double _socNudge;

    public override void Spread(Gaussian belief)
    {
        Cell.Fill(belief.Mean);
        _socNudge = belief.Mean[0] > 1 - Secant ? -Secant : Secant;
        for (int state = 0; state < Cell.States; state++)
        {
            Cell[state][state + 1] += state == 0 ? _socNudge : Nudge;
        }
    }

    public override (double Mean, double Variance) Fit(ReadOnlySpan<double> values, Span<double> slopes)
    {
        slopes[0] = (values[1] - values[0]) / _socNudge;
        for (int state = 1; state < Cell.States; state++)
        {
            slopes[state] = (values[state + 1] - values[0]) * (1 / Nudge);
        }

        return (values[0], 0);
    }
}

/// <summary>The unscented transform (κ = 3 − n, β = 2), as the line that has its mean and covariances.</summary>
/// <remarks>
/// Lanes 2n + 1 and 2n + 2 lie √3 times column n of the covariance's Cholesky factor L to either side of the mean.
/// Their differences are the line's slopes times L, and their sums its curvature. The filter's other states enter
/// linearly, and need no points.
/// </remarks>
internal sealed class SigmaPoints(CellModel model, double health) : Linearisation(new CellLanes(model, health, 2))
{
    private const double SquaredReach = 3;
    private const double LeastVariance = 1e-12;
    private static readonly double Reach = Math.Sqrt(SquaredReach);

    private double[,] Factor => field ??= new double[Cell.States, Cell.States];

    public override void Spread(Gaussian belief)
    {
        double[,] factor = Factor;
        Cell.Fill(belief.Mean);
        for (int column = 0; column < Cell.States; column++)
        {
            for (int row = column; row < Cell.States; row++)
            {
                double rest = belief[row, column];
                for (int earlier = 0; earlier < column; earlier++)
                {
                    rest -= factor[row, earlier] * factor[column, earlier];
                }

                factor[row, column] =
                    row == column ? Math.Sqrt(Math.Max(rest, 0) + LeastVariance) : rest / factor[column, column];
                Cell[row][2 * column + 1] += Reach * factor[row, column];
                Cell[row][2 * column + 2] -= Reach * factor[row, column];
            }
        }
    }

    public override (double Mean, double Variance) Fit(ReadOnlySpan<double> values, Span<double> slopes)
    {
        (double[,] factor, double shift, double squares) = (Factor, 0, 0);
        for (int column = Cell.States - 1; column >= 0; column--)
        {
            (double above, double below) = (values[2 * column + 1], values[2 * column + 2]);
            double rest = (above - below) / (2 * Reach);
            for (int row = column + 1; row < Cell.States; row++)
            {
                rest -= slopes[row] * factor[row, column];
            }

            slopes[column] = rest / factor[column, column];
            double bend = (above + below - 2 * values[0]) / (2 * SquaredReach);
            (shift, squares) = (shift + bend, squares + bend * bend);
        }

        return (values[0] + shift, SquaredReach * squares + shift * shift);
    }
}
