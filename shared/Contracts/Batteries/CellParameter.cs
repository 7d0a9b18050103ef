using System.ComponentModel.DataAnnotations;

namespace BatteryPlatform.Contracts;

/// <summary>
/// A constant, a table or a polynomial. In a scenario file, a number stands for a constant, a list for a table over
/// evenly spaced state of charge, and a path for one of PyBaMM's parameter CSVs.
/// </summary>
/// <remarks>Tables are linear between their knots and constant beyond them.</remarks>
public sealed record CellParameter
{
    /// <summary>The table's states of charge, rising. Default: evenly spaced from 0 to 1.</summary>
    public IReadOnlyList<double>? Soc { get; init; }

    /// <summary>The table's temperatures, rising.</summary>
    [Celsius]
    public IReadOnlyList<double>? TemperatureC { get; init; }

    /// <summary>The table's currents, rising. Positive discharges.</summary>
    public IReadOnlyList<double>? CurrentA { get; init; }

    /// <summary>The values: state of charge changes fastest, then temperature, then current.</summary>
    public IReadOnlyList<double>? Values { get; init; }

    /// <summary>The terms of a polynomial, in place of values.</summary>
    public IReadOnlyList<PolynomialTerm>? Polynomial { get; init; }

    /// <summary>A constant.</summary>
    public static CellParameter Constant(double value) => new() { Values = [value] };
}

/// <summary>A coefficient times powers of state of charge, health and temperature in °C.</summary>
public sealed record PolynomialTerm
{
    /// <summary>The coefficient.</summary>
    [Required]
    public double Coefficient { get; init; }

    /// <summary>The power of state of charge.</summary>
    [Range(0, 20)]
    public int Soc { get; init; }

    /// <summary>The power of health.</summary>
    [Range(0, 20)]
    public int Health { get; init; }

    /// <summary>The power of temperature in °C.</summary>
    [Range(0, 20)]
    public int Temperature { get; init; }
}
