using BatteryPlatform.BatterySim.Fitting.Runs;
using BatteryPlatform.BatterySim.Fitting.Solver;
using BatteryPlatform.Physics.Cells;

namespace BatteryPlatform.BatterySim.Fitting.Forms;

/// <summary>A fit to voltage. It has the unknowns of each run's start, and a subclass adds those of the cell.</summary>
internal abstract class VoltageProblem : IFitProblem
{
    /// <summary>Dense where an OCV bends. It goes below 0 because the surface does.</summary>
    protected static readonly double[] OcvSocs =
    [
        -0.2, -0.1, -0.06, -0.04, -0.02, .. Enumerable.Range(-1, 11).Select(knot => knot / 100.0),
        .. Enumerable.Range(5, 44).Select(knot => knot / 50.0), 0.97, 0.98, 0.99, 0.995, 1, 1.02, 1.1,
    ];

    private readonly Dictionary<Run, (int Soc, int Hysteresis)> _starts = [];

    protected VoltageProblem(IReadOnlyList<Run> runs, FirstGuess guess)
    {
        Guess = guess;
        foreach (Run run in runs.Where(run => !run.StartIsKnown || run.StartSoc < 0.99))
        {
            int soc = run.StartIsKnown ? -1 : Unknowns.Add(run.StartSoc, 0.03, other => other == run);
            int side = Unknowns.Add(run.StartSoc > 0.9 ? 0.5 : -0.5, 0.5, other => other == run);
            _starts[run] = (soc, side);
            Unknowns.Priors.Add(new Prior([(side, 1)], 0, 1));
            Unknowns.Priors.AddRange(soc < 0 ? [] : [new Prior([(soc, 1)], run.StartSoc, 0.2)]);
        }
    }

    public Unknowns Unknowns { get; } = new();

    public bool ComparesTemperature => false;

    public double LeastError => 1e-4 * Guess.VoltageV;

    protected FirstGuess Guess { get; }

    public abstract Cell CellAt(double[] x);

    /// <summary>A cell that starts full has just been charged.</summary>
    public CellStart StartAt(double[] x, Run run)
    {
        (int soc, int side) = _starts.GetValueOrDefault(run, (-1, -1));
        return new CellStart(soc < 0 ? run.StartSoc : x[soc], run.Rows[0].Celsius, run.Rows[0].Celsius, run.Health)
        {
            Hysteresis = side < 0 ? 1 : Math.Clamp(x[side], -1, 1),
        };
    }

    /// <summary>Even knots over the runs' temperatures, or one if they hardly vary.</summary>
    protected static double[] TemperatureKnots(IReadOnlyList<Run> runs, double spacingK, int most)
    {
        Row[] loaded = [.. runs.SelectMany(run => run.Rows).Where(row => row.CurrentA != 0)];
        (double low, double high) =
            (Math.Floor(loaded.Min(row => row.Celsius)), Math.Ceiling(loaded.Max(row => row.Celsius)));
        int count = high - low <= 4 ? 1 : Math.Min((int)Math.Ceiling((high - low) / spacingK) + 1, most);
        return [.. Parameter.EvenKnots(count).Select(share => Math.Round(double.Lerp(low, high, share), 2))];
    }

    /// <summary>Time constants from 2 s to 200 s, at even ratios.</summary>
    protected static double TauS(int pair, int pairs) => pairs == 1 ? 30 : 2 * Math.Pow(100, pair / (pairs - 1.0));

    /// <summary>A fine table of OCV that rises with state of charge, so that an estimator can invert it.</summary>
    protected Surface RisingOcv()
    {
        double volts = Guess.VoltageV;
        var smooth = new Freedom(Level: 0.05 * volts, Soc: 0.002 * volts, Bend: 1, Twist: 1);
        var ocv = new Surface(Unknowns, OcvSocs, [0], (soc, _) => Guess.OcvV(soc), 0.02 * volts, smooth, isLocal: true);
        for (int knot = 1; knot < ocv.Socs.Length; knot++)
        {
            double leastV = 0.001 * Guess.VoltageV * (ocv.Socs[knot] - ocv.Socs[knot - 1]);
            Unknowns.Priors.Add(new Prior(
                [(ocv.At(knot, 0), 1), (ocv.At(knot - 1, 0), -1)], leastV, 1e-4 * Guess.VoltageV, IsFloor: true));
        }

        return ocv;
    }
}

/// <summary>Finds where runs start on a cell that is already fitted.</summary>
internal sealed class StartProblem(IReadOnlyList<Run> runs, FirstGuess guess, Cell cell) : VoltageProblem(runs, guess)
{
    public override Cell CellAt(double[] x) => cell;
}
