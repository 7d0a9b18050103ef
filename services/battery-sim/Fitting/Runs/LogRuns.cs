namespace BatteryPlatform.BatterySim.Fitting.Runs;

/// <summary>The runs of one log, and how they were made.</summary>
/// <param name="File">The log.</param>
/// <param name="Runs">Its runs.</param>
internal sealed record LogRuns(TableFile File, IReadOnlyList<Run> Runs)
{
    /// <summary>The log's own state of charge, if the runs follow it.</summary>
    public LoggedSoc? Soc { get; init; }

    /// <summary>It has a state of charge, and gaps or sparse rows.</summary>
    public bool IsTelemetry { get; init; }

    /// <summary>It has a column of state of charge that does not follow its current.</summary>
    public bool HasOddSoc { get; init; }

    /// <summary>It has gaps in which an unknown charge flowed, and was cut there.</summary>
    public bool IsCutAtGaps { get; init; }
}
