namespace BatteryPlatform.Hosting.Stages;

/// <summary>A stage as a function from inputs to outputs. It knows nothing of the bus, HTTP or storage.</summary>
/// <remarks>One instance serves all threads, so it keeps no state.</remarks>
internal interface IStageSolver
{
    string Stage { get; }

    /// <summary>Its result columns that hold numbers, in order.</summary>
    IReadOnlyList<string> NumberColumns { get; }

    IReadOnlyList<string> TextColumns => [];

    /// <summary>How many points it likes to be given together.</summary>
    int PointsAtOnce => 1;

    /// <summary>The same where each makes its outputs, which are then all in memory.</summary>
    int PointsAtOnceWithOutputs => Math.Min(PointsAtOnce, 8);

    /// <summary>
    /// Fills in the points. An exception ends the point; if there are several, each is tried again alone.
    /// </summary>
    void Solve(IReadOnlyList<StagePoint> points, CancellationToken cancel);
}

/// <summary>A solver that takes one point at a time.</summary>
internal abstract class PointSolver(string stage, params string[] numberColumns) : IStageSolver
{
    public string Stage => stage;

    public IReadOnlyList<string> NumberColumns => numberColumns;

    public virtual IReadOnlyList<string> TextColumns => [];

    public void Solve(IReadOnlyList<StagePoint> points, CancellationToken cancel) => Solve(points.Single(), cancel);

    protected abstract void Solve(StagePoint point, CancellationToken cancel);
}
