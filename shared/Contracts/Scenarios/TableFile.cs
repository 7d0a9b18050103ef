using System.ComponentModel.DataAnnotations;

namespace BatteryPlatform.Contracts;

/// <summary>A file that holds a table. The options settle what the file itself leaves open.</summary>
public sealed record TableFile : FileRef
{
    /// <summary>For a signal such as time or current, its column's heading, its number from 1, or none.</summary>
    public IReadOnlyDictionary<string, string>? Columns { get; init; }

    /// <summary>For a signal, its unit, such as min or mA.</summary>
    public IReadOnlyDictionary<string, string>? Units { get; init; }

    /// <summary>What positive current and power do in this file.</summary>
    public Direction? Positive { get; init; }

    /// <summary>The mark before a number's decimals.</summary>
    public DecimalMark? DecimalMark { get; init; }

    /// <summary>The sheet of a workbook, or the struct of a MATLAB file.</summary>
    public string? Sheet { get; init; }

    /// <summary>One run of a log that holds several, by the name or number that battery inspect lists.</summary>
    public string? Run { get; init; }

    /// <summary>The capacity that a current in C-rates refers to.</summary>
    [Range(1e-9, 1e6)]
    public double? CapacityAh { get; init; }

    /// <summary>For a fit: the temperature of a test whose file states none.</summary>
    [Celsius]
    public double? TemperatureC { get; init; }

    /// <summary>For a fit: the state of charge at the file's start. Default: it is fitted.</summary>
    [Fraction]
    public double? InitialSoc { get; init; }

    /// <summary>For a fit: the cell's capacity during the test, as a share of a new cell's. Default: 1.</summary>
    [Range(0.1, 1.0)]
    public double? Health { get; init; }
}

/// <summary>A direction of current.</summary>
public enum Direction
{
    /// <summary>Out of the battery.</summary>
    Discharge,

    /// <summary>Into the battery.</summary>
    Charge,
}

/// <summary>The mark before a number's decimals.</summary>
public enum DecimalMark
{
    /// <summary>As in 1,234.5.</summary>
    Point,

    /// <summary>As in 1.234,5.</summary>
    Comma,
}
