using BatteryPlatform.Formats;
using BatteryPlatform.Physics;

namespace BatteryPlatform.Hosting.Stages;

/// <summary>One computation of a stage: its inputs, and the place for what it gives.</summary>
internal sealed class StagePoint(BatchComputation batch, int row, Scenario scenario)
{
    public int Row => row;

    /// <summary>The keys that the stage reads. All others have their defaults.</summary>
    public Scenario Scenario => scenario;

    public IInputFiles Files => batch.Files;

    /// <summary>Someone will read <see cref="Outputs"/>, so they are worth making.</summary>
    public bool KeepsOutputs => batch.KeepsOutputs;

    /// <summary>The most steps that a simulation may take here.</summary>
    public long MostSteps => batch.MostSteps;

    /// <summary>Series and other tables, for later stages and for the user.</summary>
    public StageOutputs? Outputs { get; set; }

    /// <summary>What an earlier stage gave for this point, or null if this stage does not build on it.</summary>
    public StageOutputs? Upstream(string stage) => batch.Upstream(stage, row);

    /// <summary>Every computation of the stage that this one gathers, in sweep order.</summary>
    public IEnumerable<GatheredRun> Gather() => batch.Gather(row);

    public void Set(string column, double value) => batch.Results.Set(column, row, value);

    public void Set(string column, string? text) => batch.Results.Set(column, row, text);

    /// <summary>Tells the user of something that the numbers do not show.</summary>
    public void Warn(string text) => batch.Results.Warn(row, text);

    public void Fail(PointException failure) => batch.Fail(row, failure);
}

/// <param name="Case">The name of its case, if the sweep has cases.</param>
/// <param name="Outputs">Null if it was not ok.</param>
internal sealed record GatheredRun(string? Case, StageOutputs? Outputs);
