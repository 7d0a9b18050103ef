using BatteryPlatform.BatterySim.Fitting.Runs;
using BatteryPlatform.BatterySim.Fitting.Solver;

namespace BatteryPlatform.BatterySim.Fitting.Forms;

/// <summary>
/// As much of a cell as telemetry shows: tables over state of charge, RC pairs, hysteresis and Arrhenius' law.
/// </summary>
/// <remarks>A log covers one season. The law carries on into the others, where a table would stay flat.</remarks>
internal sealed class TelemetryProblem : VoltageProblem
{
    /// <summary>Usual for the resistance of a lithium-ion cell. It holds where the temperature hardly varies.</summary>
    private const double ActivationJMol = 25_000;

    /// <summary>The time constants start at even ratios, from the rows' spacing to the slowest.</summary>
    private const double QuickestS = 5, SlowestS = 600;

    private static readonly double[] ResistanceSocs = [0, 0.15, 0.3, 0.45, 0.6, 0.8, 0.92, 1];
    private static readonly double[] Once = [0];

    private readonly Surface _ocv, _r0, _activation, _hysteresisV, _hysteresisRate;
    private readonly (Surface Ohm, Surface TauS)[] _pairs;

    public TelemetryProblem(IReadOnlyList<Run> runs, FirstGuess guess, int pairs) : base(runs, guess)
    {
        var resistive = new Freedom(Level: 1, Soc: 0.15, Bend: 1, Twist: 1);
        Freedom firm = resistive with { Level = 0.2 };
        Surface Positive(double[] socs, double start, Freedom freedom) =>
            new(Unknowns, socs, Once, (_, _) => start, scale: null, freedom, isLocal: true);

        double quickestS = Math.Max(Run.SpacingS(runs.MaxBy(run => run.Rows.Length)!.Rows), QuickestS);
        double StartTauS(int pair) => quickestS * Math.Pow(SlowestS / quickestS, (pair + 0.5) / pairs);
        _ocv = RisingOcv();
        _r0 = Positive(ResistanceSocs, 0.8 * guess.Ohm(25), resistive);
        _pairs = [.. Enumerable.Range(0, pairs).Select(pair => (
            Positive(ResistanceSocs, 0.7 / pairs * guess.Ohm(25), resistive),
            Positive(Once, StartTauS(pair), firm)))];
        _activation = Positive(Once, ActivationJMol, firm);
        _hysteresisV = Positive(ResistanceSocs, 0.001 * guess.VoltageV, resistive);
        _hysteresisRate = Positive(Once, 30, firm);
    }

    public override Cell CellAt(double[] x) => new()
    {
        CapacityAh = Guess.CapacityAh,
        OcvV = _ocv.Table(x),
        R0Ohm = _r0.Table(x),
        Rc = [.. _pairs.Select(pair => new RcPair { ROhm = pair.Ohm.Table(x), TauS = pair.TauS.Table(x) })],
        Hysteresis = new() { VoltageV = _hysteresisV.Table(x), Rate = _hysteresisRate.Values(x)[0], Initial = 1 },
        ActivationEnergyJMol = _activation.Values(x)[0],
    };
}
