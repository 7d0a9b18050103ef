using BatteryPlatform.Formats.Logs;
using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;

namespace BatteryPlatform.BatterySim.Fitting.Wear;

/// <summary>
/// Fits the ageing constants to capacity tables: the cycle terms to cycled cells, the calendar term to stored ones.
/// </summary>
/// <remarks>
/// The constants are for a cell of 1 Ah until <see cref="ScaledTo"/>. Tables state no current, so the current factor is
/// left at 1; and what a cycled cell lost by mere time counts as cycle loss.
/// </remarks>
internal static class AgeingFit
{
    /// <summary>
    /// The most that a3·c may reach within the data. A sharper knee fits one cell's last rows, and no other's.
    /// </summary>
    private const double SharpestKnee = 4;

    public static Ageing Of(IReadOnlyList<AgeingSeries> all)
    {
        AgeingSeries[] cycled = [.. all.Where(series => series.Storage is null)];
        AgeingSeries[] stored = [.. all.Except(cycled)];
        Ageing ageing = new() { ResistanceGrowth = ResistanceGrowth(all) };
        if (cycled.Length > 0)
        {
            // Each constant is fitted as a square, which keeps it from going negative.
            double cycles = cycled.Max(series => series.Health.Sum());
            Ageing before = ageing;
            ageing = Best(cycled, [[0.3, 0.1, 1], [0.3, 0.05, 1.8], [0.1, 0.3, 0.5]], p => before with
            {
                A1 = p[0] * p[0] / cycles,
                A2 = p[1] * p[1] / cycles,
                A3 = Math.Min(p[2] * p[2], SharpestKnee) / cycles,
            });
        }

        if (stored.Length > 0)
        {
            double seconds = stored.Max(series => series.Age[^1]);
            int socs = stored.DistinctBy(series => series.Storage!.Value.Soc).Count();
            bool temperatures = stored.DistinctBy(series => series.Storage!.Value.Celsius).Count() > 1;
            Ageing before = ageing;
            ageing = Best(stored, [[0.1, 1, 0, 0.5], [0.2, 2, 1, 0.7]], p => before with
            {
                A9 = p[0] * p[0] / seconds,
                A10 = socs > 1 ? Math.Clamp(p[1], -50, 50) : 0,
                A11 = socs > 2 ? Math.Clamp(p[2], -50, 50) : 0,
                CalendarActivationJMol = temperatures ? Math.Min(1e5 * p[3] * p[3], 2e5) : 0,
            });
        }

        return ageing;
    }

    public static Ageing ScaledTo(Ageing ageing, double capacityAh) =>
        ageing with { A1 = ageing.A1 * capacityAh, A2 = ageing.A2 * capacityAh, A9 = ageing.A9 * capacityAh };

    /// <summary>
    /// The model's health at each of a series' rows, at the cycles and the storage that the cell really had.
    /// </summary>
    public static double[] Health(Ageing ageing, AgeingSeries series)
    {
        if (series.Storage is var (celsius, soc))
        {
            double perSecond = AgeingEquations.CalendarAhPerS<Scalar>(
                ageing.A9, ageing.A10, ageing.A11, double.IsNaN(soc) ? 0.5 : soc,
                -ageing.CalendarActivationJMol / CellEquations.GasConstant * CellEquations.Coldness<Scalar>(
                    double.IsNaN(celsius) ? 25 : celsius)).Value;
            return [.. series.Age.Select(seconds => Math.Max(1 - perSecond * seconds, 0))];
        }

        // A cycle of a worn cell is less than a full discharge of a new one.
        double cycles = 0;
        return [.. series.Age.Select(
            (age, row) => cycles += row == 0 ? 0 : (age - series.Age[row - 1]) * series.Health[row - 1])
            .Select(count => Math.Max(1 - AgeingEquations.CycleLossAh(ageing, count), 0))];
    }

    public static IEnumerable<double> Errors(Ageing ageing, AgeingSeries series) =>
        Health(ageing, series).Zip(series.Health, (modelled, measured) => modelled - measured);

    private static Ageing Best(AgeingSeries[] data, double[][] starts, Func<Vector<double>, Ageing> make)
    {
        // The simplex may wander along a flat valley until it runs out of steps. The best that it saw is good then too.
        (double Cost, Vector<double>? At) best = (double.PositiveInfinity, null);
        double Cost(Vector<double> p)
        {
            double cost = data.Sum(series => Errors(make(p), series).Average(error => error * error));
            best = cost < best.Cost ? (cost, p.Clone()) : best;
            return cost;
        }

        foreach (double[] start in starts)
        {
            try
            {
                NelderMeadSimplex.Minimum(
                    ObjectiveFunction.Value(Cost), Vector<double>.Build.Dense(start), 1e-10, 1500);
            }
            catch (MaximumIterationsException)
            {
            }
        }

        return make(best.At!);
    }

    /// <summary>The least-squares slope of resistance over lost health.</summary>
    private static double ResistanceGrowth(IReadOnlyList<AgeingSeries> all)
    {
        (double Lost, double Rise)[] pairs = [.. all.Where(series => series.ResistanceScale is not null)
            .SelectMany(series =>
                series.Health.Zip(series.ResistanceScale!, (health, scale) => (Lost: 1 - health, Rise: scale - 1)))
            .Where(pair => double.IsFinite(pair.Rise))];
        return pairs.Length == 0
            ? 0
            : Math.Max(pairs.Sum(p => p.Lost * p.Rise) / (pairs.Sum(p => p.Lost * p.Lost) + 1e-12), 0);
    }
}
