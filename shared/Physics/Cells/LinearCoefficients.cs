using BatteryPlatform.Physics.Lanes;
using MathNet.Numerics.LinearRegression;

namespace BatteryPlatform.Physics.Cells;

/// <summary>1/V = A·SOC + B·P + C, for one cell.</summary>
internal readonly record struct LinearCoefficients(double A, double B, double C)
{
    private const int SocPoints = 19;
    private const int PowerPoints = 11;

    /// <summary>The cell's own coefficients, or else the least-squares fit to its ohmic model at 25 °C.</summary>
    public static LinearCoefficients Of(CellModel model)
    {
        LinearFit fit = model.Spec.Linear ?? new LinearFit();
        if (fit is { A: { } a, B: { } b, C: { } c })
        {
            return new(a, b, c);
        }

        CellModel ohmic = model.As(CellModelKind.Ohmic);
        using var probe = new CellProbe(ohmic);
        double maxPowerW = fit.MaxPowerW ?? 2 * model.Spec.CapacityAh * Math.Round(ohmic.NominalVoltageV);
        List<double[]> points = [];
        List<double> inverseVolts = [];
        foreach (double share in Parameter.EvenKnots(SocPoints))
        {
            double soc = double.Lerp(fit.MinSoc, 1, share);
            (double emf, double ohm) = (probe.RestVoltageV(soc), probe.SeriesOhm(soc));
            foreach (double watts in Parameter.EvenKnots(PowerPoints).Select(knot => knot * maxPowerW))
            {
                Scalar headroom = CellEquations.Headroom<Scalar>(watts, emf, ohm);
                if (headroom.Value >= 0 && emf > 0)
                {
                    points.Add([soc, watts]);
                    inverseVolts.Add(1 / (emf - ohm * CellEquations.CurrentA(watts, emf, headroom).Value));
                }
            }
        }

        if (!points.Exists(point => point[1] > 0))
        {
            throw PointException.Failed("The cell cannot give the powers of the linear fit. Lower linear.max_power_w.");
        }

        double[] solution = MultipleRegression.QR([.. points], inverseVolts.ToArray(), intercept: true);
        return new(solution[1], Math.Max(solution[2], 0), solution[0]);
    }
}
