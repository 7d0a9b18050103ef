namespace BatteryPlatform.BatterySim.Fitting.Runs;

/// <summary>The runs of one log, and how they were made.</summary>
/// <param name="File">The log.</param>
/// <param name="Runs">Its runs.</param>
internal sealed record LogRuns(TableFile File, IReadOnlyList<Run> Runs)
{
    /// <summary>A state of charge that comes this near to both ends is that of a test from full to empty.</summary>
    private const double EndSoc = 0.05;

    /// <summary>The log's own state of charge, if the runs follow it.</summary>
    public LoggedSoc? Soc { get; init; }

    /// <summary>It has a state of charge, and gaps or sparse rows.</summary>
    public bool IsTelemetry { get; init; }

    /// <summary>It has a column of state of charge that does not follow its current.</summary>
    public bool HasOddSoc { get; init; }

    /// <summary>It has gaps in which an unknown charge flowed, and was cut there.</summary>
    public bool IsCutAtGaps { get; init; }

    /// <summary>It follows its state of charge, but has no gap that would keep it from being counted.</summary>
    public bool CouldBeCounted => Soc is { Stretches.Count: 1 };

    /// <summary>It has no state of charge to follow, or it spans that from full to empty without a gap.</summary>
    public bool IsLaboratoryTest => Soc is null
        ? !HasOddSoc
        : Soc.Stretches is [var rows] && rows.Max(row => row.Soc) > 1 - EndSoc && rows.Min(row => row.Soc) < EndSoc;
}
