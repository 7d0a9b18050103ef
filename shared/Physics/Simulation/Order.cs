using BatteryPlatform.Physics.Cells;
using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Simulation;

/// <summary>One step of a battery whose demand answers to its state.</summary>
/// <param name="PowerW">The power out of its terminals.</param>
/// <param name="Seconds">How long that is held.</param>
/// <param name="HeatW">The heat that is put into it from outside.</param>
internal readonly record struct Order(double PowerW, double Seconds, double HeatW = 0);

/// <summary>A whole battery at one moment, as a source behind a resistance. Positive current discharges.</summary>
internal readonly record struct PackReading
{
    public double TimeS { get; init; }

    public double EmfV { get; init; }

    public double Ohm { get; init; }

    /// <summary>An upper bound on how fast <see cref="EmfV"/> falls for each ampere.</summary>
    public double OhmPerS { get; init; }

    /// <summary>Its present capacity.</summary>
    public double Coulombs { get; init; }

    public double Soc { get; init; }

    /// <summary>That of the emptiest cell.</summary>
    public double LowestSoc { get; init; }

    /// <summary>That of the fullest cell.</summary>
    public double HighestSoc { get; init; }

    /// <summary>That of the warmest cell.</summary>
    public double Celsius { get; init; }

    public double VoltageV(double currentA) => EmfV - Ohm * currentA;

    public double PowerW(double currentA) => currentA * VoltageV(currentA);

    [MethodImpl(AggressiveInlining)]
    public double CurrentA(double powerW) =>
        CellEquations.CurrentA(powerW, EmfV, CellEquations.Headroom<Scalar>(powerW, EmfV, Ohm)).Value;
}
