using BatteryPlatform.BatterySim.Fitting.Runs;
using BatteryPlatform.BatterySim.Fitting.Solver;
using BatteryPlatform.Physics.Cells;

namespace BatteryPlatform.BatterySim.Fitting.Forms;

/// <summary>Heat capacity and heat transfer, from how a fitted cell warms in the runs that had a probe on it.</summary>
/// <remarks>
/// Each run's air temperature is an unknown too: chamber columns are often absent, or a set value that is stale.
/// </remarks>
internal sealed class HeatProblem : IFitProblem
{
    private readonly Cell _cell;
    private readonly Dictionary<Run, (CellStart Start, int Ambient)> _runs;

    public HeatProblem(Cell cell, double voltageV, IEnumerable<(Run Run, CellStart Start)> runs)
    {
        // Lithium cells have about 4 J/K for each Wh, and cool in about ten minutes.
        _cell = cell;
        double capacityJK = 4 * cell.CapacityAh * voltageV;
        foreach (double start in new[] { Math.Log(capacityJK), Math.Log(capacityJK / 600) })
        {
            Unknowns.Priors.Add(new Prior([(Unknowns.Add(start, 1, _ => true), 1)], start, 2));
        }

        _runs = runs.ToDictionary(
            pair => pair.Run, pair => (pair.Start, Unknowns.Add(pair.Run.MinC, 5, run => run == pair.Run)));
        Unknowns.Priors.AddRange(_runs.Select(pair => new Prior([(pair.Value.Ambient, 1)], pair.Key.MinC, 1)));
    }

    public Unknowns Unknowns { get; } = new();

    public bool ComparesTemperature => true;

    public double LeastError => 0.05;

    /// <summary>A run says something of heat if its probe moves.</summary>
    public static bool CanUse(Run run) => run.HasProbe && run.MaxC - run.MinC >= 1;

    public Cell CellAt(double[] x) => _cell with { HeatCapacityJK = Math.Exp(x[0]), HeatTransferWK = Math.Exp(x[1]) };

    public CellStart StartAt(double[] x, Run run) => _runs[run].Start with { AmbientC = x[_runs[run].Ambient] };
}
