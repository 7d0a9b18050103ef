using BatteryPlatform.BatterySim.Fitting.Runs;
using BatteryPlatform.BatterySim.Fitting.Solver;

namespace BatteryPlatform.BatterySim.Fitting.Forms;

/// <summary>How far a surface may stray, each as a standard deviation.</summary>
/// <param name="Level">From its starting guess.</param>
/// <param name="Soc">From one state of charge to the next.</param>
/// <param name="Bend">From a straight line through three temperatures.</param>
/// <param name="Twist">From having the same shape over state of charge at the next temperature.</param>
internal sealed record Freedom(double Level, double Soc, double Bend, double Twist);

/// <summary>One parameter as a grid of unknowns over state of charge and temperature, held smooth by priors.</summary>
/// <remarks>Where the runs say nothing, the priors carry on the shape and the trend of where they do.</remarks>
internal sealed class Surface
{
    private readonly int _first;
    private readonly bool _isLog;

    /// <param name="unknowns">Receives its unknowns and priors.</param>
    /// <param name="socs">Its knots in state of charge.</param>
    /// <param name="celsius">Its knots in temperature.</param>
    /// <param name="guess">Its starting value at a state of charge and a temperature.</param>
    /// <param name="scale">A large change in it, or null to fit its logarithm, which keeps it positive.</param>
    /// <param name="freedom">Its priors, in its own unit or in that of its logarithm.</param>
    /// <param name="isLocal">A knot matters only between its neighbours, as in a table.</param>
    public Surface(
        Unknowns unknowns,
        double[] socs,
        double[] celsius,
        Func<double, double, double> guess,
        double? scale,
        Freedom freedom,
        bool isLocal)
    {
        (Socs, Celsius, _first, _isLog) = (socs, celsius, unknowns.Count, scale is null);
        double[] start = [.. from t in celsius from s in socs select _isLog ? Math.Log(guess(s, t)) : guess(s, t)];
        void Believe(double deviation, params (int Index, double Factor)[] terms) =>
            unknowns.Priors.Add(
                new Prior(terms, terms.Sum(term => term.Factor * start[term.Index - _first]), deviation));
        for (int t = 0; t < celsius.Length; t++)
        {
            (double below, double above) =
                (t == 0 ? double.MinValue : celsius[t - 1], t + 1 == celsius.Length ? double.MaxValue : celsius[t + 1]);
            bool Affects(Run run) => !isLocal || (run.MaxC > below && run.MinC < above);
            for (int s = 0; s < socs.Length; s++)
            {
                unknowns.Add(start[At(s, t) - _first], scale ?? 1, Affects);
                Believe(freedom.Level * Math.Sqrt(start.Length), (At(s, t), 1));
                if (s > 0)
                {
                    // Where the guess is steep, it is that much less certain.
                    double rise = Math.Abs(start[At(s, t) - _first] - start[At(s - 1, t) - _first]);
                    Believe(freedom.Soc * Math.Sqrt(celsius.Length) + rise / 2, (At(s, t), 1), (At(s - 1, t), -1));
                }

                if (t > 0 && s > 0)
                {
                    Believe(
                        freedom.Twist, (At(s, t), 1), (At(s - 1, t), -1), (At(s, t - 1), -1), (At(s - 1, t - 1), 1));
                }

                if (t > 0)
                {
                    Believe(3 * freedom.Bend * Math.Sqrt(socs.Length), (At(s, t), 1), (At(s, t - 1), -1));
                }

                if (t > 1)
                {
                    Believe(
                        freedom.Bend * Math.Sqrt(socs.Length), (At(s, t), 1), (At(s, t - 1), -2), (At(s, t - 2), 1));
                }
            }
        }
    }

    public double[] Socs { get; }

    public double[] Celsius { get; }

    public int At(int soc, int temperature) => _first + temperature * Socs.Length + soc;

    public double[] Values(double[] x)
    {
        double[] values = x[_first..At(0, Celsius.Length)];
        for (int index = 0; index < (_isLog ? values.Length : 0); index++)
        {
            values[index] = Math.Exp(values[index]);
        }

        return values;
    }

    public CellParameter Table(double[] x) => new()
    {
        Soc = Socs.Length > 1 ? Socs : null,
        TemperatureC = Celsius.Length > 1 ? Celsius : null,
        Values = Values(x),
    };
}
