using BatteryPlatform.BatterySim.Fitting.Runs;
using BatteryPlatform.Physics.Cells;
using MathNet.Numerics;

namespace BatteryPlatform.BatterySim.Fitting.Forms;

/// <summary>
/// The Battery Modelling case study's form: a Thevenin cell of polynomials in SOC, health and temperature.
/// </summary>
/// <remarks>
/// The unknowns are Bernstein coefficients. Those are far better conditioned than powers, and a polynomial whose
/// Bernstein coefficients are positive is positive over the whole fitted range.
/// </remarks>
internal sealed class PolynomialProblem : VoltageProblem
{
    private const int OcvDegree = 12;
    private const int SocDegree = 5;
    private const int TemperatureDegree = 3;

    private readonly Surface _ocv;
    private readonly Surface _r0;
    private readonly (Surface Ohm, Surface TauS)[] _pairs;
    private readonly Surface? _growth;

    public PolynomialProblem(IReadOnlyList<Run> runs, FirstGuess guess, int pairs) : base(runs, guess)
    {
        double[] celsius = TemperatureKnots(runs, spacingK: 10, most: TemperatureDegree + 1);
        var loose = new Freedom(Level: 2, Soc: 1, Bend: 0.5, Twist: 0.5);
        Surface Positive(int degree, double[] temperatures, Func<double, double> start) =>
            new(
                Unknowns,
                Parameter.EvenKnots(degree + 1),
                temperatures,
                (_, t) => start(t),
                scale: null,
                loose,
                isLocal: false);
        double volts = guess.VoltageV;
        _ocv = new(
            Unknowns,
            Parameter.EvenKnots(OcvDegree + 1),
            [0],
            (soc, _) => guess.OcvV(soc),
            0.2 * volts,
            new(volts, volts, 1, 1),
            isLocal: false);
        _r0 = Positive(SocDegree, celsius, t => 0.8 * guess.Ohm(t));
        _pairs = [.. Enumerable.Range(0, pairs).Select(pair =>
            (Positive(SocDegree, celsius, t => 0.7 / pairs * guess.Ohm(t)), Positive(
                1, celsius, _ => TauS(pair, pairs))))];
        _growth = runs.DistinctBy(run => run.Health).Count() > 1 ? Positive(0, [0], _ => 1) : null;
    }

    public override Cell CellAt(double[] x)
    {
        // Resistance is multiplied by 1 + g·(1 − health).
        double[] wear = _growth?.Values(x) is [var g] ? [1 + g, -g] : [1];
        return new Cell
        {
            CapacityAh = Guess.CapacityAh,
            OcvV = Expand(_ocv, x, [1]),
            R0Ohm = Expand(_r0, x, wear),
            Rc = [.. _pairs.Select(
                pair => new RcPair { ROhm = Expand(pair.Ohm, x, wear), TauS = Expand(pair.TauS, x, [1]) })],
        };
    }

    private static CellParameter Expand(Surface surface, double[] x, double[] overHealth)
    {
        (double[][] inSoc, double[][] inCelsius, double[] values) =
            (Basis(surface.Socs), Basis(surface.Celsius), surface.Values(x));
        return new CellParameter
        {
            Polynomial =
            [
                .. from health in Enumerable.Range(0, overHealth.Length)
                   from t in Enumerable.Range(0, inCelsius.Length)
                   from s in Enumerable.Range(0, inSoc.Length)
                   select new PolynomialTerm
                   {
                       Coefficient = overHealth[health]
                           * values.Select((value, knot) =>
                               value * inSoc[knot % inSoc.Length][s] * inCelsius[knot / inSoc.Length][t]).Sum(),
                       Soc = s,
                       Health = health,
                       Temperature = t,
                   },
            ],
        };
    }

    /// <summary>The coefficients of the powers in each Bernstein polynomial over the knots' range.</summary>
    private static double[][] Basis(double[] knots)
    {
        int degree = knots.Length - 1;
        double span = knots[^1] - knots[0];
        (Polynomial up, Polynomial down) = (new(-knots[0] / span, 1 / span), new(knots[^1] / span, -1 / span));
        return [.. Enumerable.Range(0, degree + 1).Select(k => Enumerable.Range(0, degree)
            .Aggregate(
                new Polynomial(SpecialFunctions.Binomial(degree, k)),
                (product, factor) => product * (factor < k ? up : down))
            .Coefficients)];
    }
}
