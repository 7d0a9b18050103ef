using BatteryPlatform.BatterySim.Fitting.Runs;
using MathNet.Numerics.Interpolation;

namespace BatteryPlatform.BatterySim.Fitting.Forms;

/// <summary>
/// The full cell: tables over state of charge and temperature, saturating RC pairs, diffusion and hysteresis.
/// </summary>
internal sealed class TableProblem : VoltageProblem
{
    private static readonly double[] FineSocs = [0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.45, 0.6, 0.8, 0.92, 1];
    private static readonly double[] CoarseSocs = [0, 0.15, 0.3, 0.6, 1];
    private static readonly double[] Once = [0];
    private static readonly double[] LagTausS = [20, 1000];

    private readonly Surface _ocv;
    private readonly Surface? _ocvShift;
    private readonly Surface _r0;
    private readonly (Surface Ohm, Surface TauS, Surface SaturationV)[] _pairs;
    private readonly (Surface SocPerA, Surface TauS)[] _lags;
    private readonly (Surface VoltageV, Surface Rate)? _hysteresis;

    public TableProblem(IReadOnlyList<Run> runs, FirstGuess guess, int pairs) : base(runs, guess)
    {
        double[] celsius = TemperatureKnots(runs, spacingK: 8, most: 12);
        double volts = guess.VoltageV;
        var resistive = new Freedom(Level: 2, Soc: 0.3, Bend: 0.1, Twist: 0.1);
        Freedom timing = resistive with { Level = 0.5 };
        Surface Positive(double[] socs, double[] temperatures, Func<double, double> start, Freedom freedom) =>
            new(Unknowns, socs, temperatures, (_, t) => start(t), scale: null, freedom, isLocal: true);
        double Colder(double t) => guess.Ohm(t) / guess.Ohm(25);

        _ocv = RisingOcv();
        var slight = new Freedom(Level: 5e-4 * volts, Soc: 1e-3 * volts, Bend: 1e-3 * volts, Twist: 1e-3 * volts);
        _ocvShift = celsius.Length == 1
            ? null
            : new(Unknowns, FineSocs, celsius, (_, _) => 0, 0.01 * volts, slight, isLocal: true);
        _r0 = Positive(FineSocs, celsius, t => 0.5 * guess.Ohm(t), resistive);
        _pairs = [.. Enumerable.Range(0, pairs).Select(pair => (
            Positive(FineSocs, celsius, t => 0.7 / pairs * guess.Ohm(t), resistive),
            Positive(CoarseSocs, celsius, _ => TauS(pair, pairs), timing),
            Positive(Once, celsius, _ => 0.03 * volts, resistive)))];
        _lags = [.. LagTausS.Select(tauS => (
            Positive(CoarseSocs, celsius, t => 0.01 * Colder(t) / guess.CapacityAh, resistive),
            Positive(Once, celsius, _ => tauS, timing)))];

        // Without a charge, hysteresis cannot be told from the OCV.
        if (runs.Any(run => run.ChargedAh > 0.05 * guess.CapacityAh))
        {
            _hysteresis = (Positive(FineSocs, Once, _ => 0.002 * volts, resistive), Positive(
                Once, Once, _ => 30, resistive with { Level = 1 }));
        }
    }

    public override Cell CellAt(double[] x) => new()
    {
        CapacityAh = Guess.CapacityAh,
        OcvV = Ocv(x),
        R0Ohm = _r0.Table(x),
        Rc = [.. _pairs.Select(pair => new RcPair { ROhm = pair.Ohm.Table(x), TauS = pair.TauS.Table(
            x), SaturationV = pair.SaturationV.Table(x) })],
        Diffusion =
            [.. _lags.Select(lag => new Diffusion { SocPerA = lag.SocPerA.Table(x), TauS = lag.TauS.Table(x) })],
        Hysteresis = _hysteresis is var (voltage, rate)
            ? new() { VoltageV = voltage.Table(x), Rate = rate.Values(x)[0], Initial = 1 }
            : null,
    };

    /// <summary>One fine curve, and a coarse shift of it with temperature.</summary>
    private CellParameter Ocv(double[] x)
    {
        double[] curve = _ocv.Values(x);
        return _ocvShift is null ? _ocv.Table(x) : new CellParameter
        {
            Soc = OcvSocs,
            TemperatureC = _ocvShift.Celsius,
            Values = [.. _ocvShift.Values(x).Chunk(FineSocs.Length)
                .Select(shift => LinearSpline.InterpolateSorted(FineSocs, shift))
                .SelectMany(
                    shift => OcvSocs.Select((soc, knot) => curve[knot] + shift.Interpolate(Math.Clamp(soc, 0, 1))))],
        };
    }
}
