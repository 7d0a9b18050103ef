namespace BatteryPlatform.Controllers.Optimisation;

/// <summary>Minimise the sum of the stages' costs, where each stage's state and controls give the next state.</summary>
/// <remarks>A stage's variables z are its states and then its controls. The stage after the last step has no
/// controls.</remarks>
internal interface IControlProblem
{
    int Steps { get; }

    /// <summary>The last state at the start is not given, but is chosen with the controls.</summary>
    bool LastStateIsFree { get; }

    int Controls(int step);

    /// <summary>Fills in a stage at its variables, with exact derivatives.</summary>
    /// <param name="step">The stage's number.</param>
    /// <param name="costate">The multipliers of its dynamics, which weigh their curvature.</param>
    /// <param name="stage">It has been cleared.</param>
    void Evaluate(int step, ReadOnlySpan<double> costate, Stage stage);
}

/// <summary>
/// How a solve ended. The residual is the greatest of the optimality conditions', each relative to its terms.
/// </summary>
internal readonly record struct Solution(bool Converged, int Iterations, double Objective, double Residual);
