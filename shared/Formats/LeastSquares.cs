using MathNet.Numerics.LinearAlgebra;

namespace BatteryPlatform.Formats;

/// <summary>Small linear fits.</summary>
internal static class LeastSquares
{
    /// <summary>
    /// The factors of 0 or more that fit best, by trying each set of columns. There must be only a few.
    /// </summary>
    /// <param name="rows">The terms of each row, and the value that they should add up to.</param>
    public static double[] NotNegative(IEnumerable<(double[] Terms, double Value)> rows)
    {
        var all = Matrix<double>.Build.DenseOfRowArrays(rows.Select(double[] (row) => [.. row.Terms, row.Value]));
        (Matrix<double> gram, int count) = (all.TransposeThisAndMultiply(all), all.ColumnCount - 1);
        (double[] best, double bestGain) = (new double[count], 0);
        for (int set = 1; set < 1 << count; set++)
        {
            int[] used = [.. Enumerable.Range(0, count).Where(column => (set >> column) % 2 == 1)];
            var target = Vector<double>.Build.Dense(used.Length, row => gram[used[row], count]);
            Vector<double> factors = Matrix<double>.Build.Dense(
                used.Length, used.Length, (row, column) =>
                    gram[used[row], used[column]] * (row == column ? 1 + 1e-10 : 1)).Solve(target);
            if (factors.ForAll(factor => factor >= 0 && double.IsFinite(factor)) && factors * target > bestGain)
            {
                (best, bestGain) = ([.. Enumerable.Range(0, count).Select(column =>
                    used.IndexOf(column) is >= 0 and var at ? factors[at] : 0)], factors * target);
            }
        }

        return best;
    }
}
