using System.ComponentModel.DataAnnotations;

namespace BatteryPlatform.Contracts;

/// <summary>The fit stage: a cell from measurements. The stages after it use that cell.</summary>
public sealed record FitSettings
{
    /// <summary>Logs of one type of cell, and tables of its capacity over cycles or storage time.</summary>
    [Required]
    public IReadOnlyList<TableFile> Logs { get; init; } = [];

    /// <summary>Logs that are left out of the fit, and only predicted.</summary>
    public IReadOnlyList<TableFile> Validate { get; init; } = [];

    /// <summary>The form of the parameters.</summary>
    public FitForm Form { get; init; }

    /// <summary>The number of RC pairs.</summary>
    [Range(0, 5)]
    public int RcPairs { get; init; } = 3;

    /// <summary>The capacity. Default: by the logs' soc, or else the largest swing of charge in any log.</summary>
    [Positive]
    public double? CapacityAh { get; init; }

    /// <summary>The fitted cell's name.</summary>
    public string? CellName { get; init; }

    /// <summary>Whose data it is, for the fitted cell's source.</summary>
    public string? Credit { get; init; }

    /// <summary>A log whose current is a C-rate takes the fit's capacity, unless it states its own.</summary>
    internal TableFile WithCapacity(TableFile log) =>
        CapacityAh is null || log.CapacityAh is not null ? log : log with { CapacityAh = CapacityAh };
}

/// <summary>The form of a fitted cell's parameters.</summary>
public enum FitForm
{
    /// <summary>Tables over state of charge and temperature, with diffusion and hysteresis.</summary>
    Tables,

    /// <summary>A plain Thevenin cell with polynomials in state of charge, health and temperature.</summary>
    Polynomial,
}
