using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.SocEstimator.Filters;

/// <summary>
/// Guesses the states that a cell has from before its first reading: its RC voltages, lags and hysteresis.
/// </summary>
/// <remarks>
/// The cell is taken to have come down from full at about half C. Either it is still busy, or it has rested since,
/// and then as likely after a charge. These doubts move all states together, so the quick ones soon tell of the slow
/// ones.
/// </remarks>
internal sealed class Past(CellLanes<Scalar> cell)
{
    private const double RateC = 0.55, RateDoubt = 0.7, OwnDoubt = 0.09;
    private const double LongRestS = 1e6;

    /// <summary>How likely the cell is to be busy, from what is known and from its first current.</summary>
    public double Busy(bool? rested, double currentA) => rested is { } known ? known ? 0 : 1
        : currentA > 0.015 * cell.RatedAh ? 0.96 : currentA < -0.015 * cell.RatedAh ? 0.5 : 0.1;

    public void Imagine(Gaussian<Scalar> belief, double soc, double celsius, double busy)
    {
        Span<double> usual = stackalloc double[cell.States], harder = stackalloc double[cell.States];
        Span<double> charged = stackalloc double[cell.States];
        double recharged = (1 - busy) / 2;
        Discharge(soc, 2 * RateC, celsius, harder);
        Discharge(soc, RateC, celsius, usual);
        cell.Apply(0, celsius);
        cell.Advance(LongRestS);
        for (int state = 1; state < cell.States; state++)
        {
            double rested = cell[state][0].Value;
            charged[state] = cell.Start[state].Value - rested;
            (harder[state], usual[state]) = (harder[state] - usual[state], usual[state] - rested);
            double mean = rested + busy * usual[state] + recharged * charged[state];
            belief.Reset(state, mean, OwnDoubt * (mean - cell.Start[state].Value));
        }

        for (int row = 1; row < cell.States; row++)
        {
            for (int column = 1; column < cell.States; column++)
            {
                belief[row, column] += busy * (1 - busy) * usual[row] * usual[column]
                    + recharged * (1 - recharged) * charged[row] * charged[column]
                    + busy * RateDoubt * RateDoubt * harder[row] * harder[column];
            }
        }
    }

    private void Discharge(double toSoc, double rateC, double celsius, Span<double> states)
    {
        const int Steps = 4;
        cell.Fill(cell.Start);
        for (int step = 1; step <= Steps; step++)
        {
            cell[0].Fill(double.Lerp(1, toSoc, (double)step / Steps));
            cell.Apply(rateC * cell.RatedAh, celsius);
            cell.Advance(3600 * (1 - toSoc) / rateC / Steps);
        }

        for (int state = 1; state < cell.States; state++)
        {
            states[state] = cell[state][0].Value;
        }
    }
}
