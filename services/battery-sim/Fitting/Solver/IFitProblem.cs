using BatteryPlatform.BatterySim.Fitting.Runs;
using BatteryPlatform.Physics.Cells;

namespace BatteryPlatform.BatterySim.Fitting.Solver;

/// <summary>How some unknowns make a cell, and the state in which it starts each run.</summary>
internal interface IFitProblem
{
    Unknowns Unknowns { get; }

    /// <summary>
    /// The cell heats itself and its temperature is compared. Otherwise it follows the log's, and its voltage is.
    /// </summary>
    bool ComparesTemperature { get; }

    /// <summary>No run is taken to be more exact than this, in volts or kelvin.</summary>
    double LeastError { get; }

    Cell CellAt(double[] x);

    CellStart StartAt(double[] x, Run run);
}
