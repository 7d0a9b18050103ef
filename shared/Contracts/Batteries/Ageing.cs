using System.ComponentModel.DataAnnotations;

namespace BatteryPlatform.Contracts;

/// <summary>
/// Lost capacity in Ah: dL = dF_cycle / F_current + a9·cosh(a10·SOC − a11)·dt, where
/// F_cycle = c·(a1 + a2·exp(a3·c − a4)) after c full discharges and F_current = a5 − a6·exp(a7·|I| − a8).
/// </summary>
public sealed record Ageing
{
    /// <summary>The steady loss for each cycle, in Ah.</summary>
    [NotNegative]
    public double A1 { get; init; }

    /// <summary>The loss for each cycle that grows with age, in Ah.</summary>
    [NotNegative]
    public double A2 { get; init; }

    /// <summary>How fast that loss grows, for each cycle.</summary>
    [Fraction]
    public double A3 { get; init; }

    /// <summary>Scales a2 by exp(−a4).</summary>
    public double A4 { get; init; }

    /// <summary>The constant of the current factor.</summary>
    [Positive]
    public double A5 { get; init; } = 1;

    /// <summary>The weight of current in that factor.</summary>
    [NotNegative]
    public double A6 { get; init; }

    /// <summary>How fast that weight grows, for each ampere.</summary>
    [NotNegative]
    public double A7 { get; init; }

    /// <summary>Scales a6 by exp(−a8).</summary>
    public double A8 { get; init; }

    /// <summary>The least calendar loss, in Ah/s.</summary>
    [NotNegative]
    public double A9 { get; init; }

    /// <summary>How strongly calendar loss depends on state of charge.</summary>
    [Range(-50.0, 50.0)]
    public double A10 { get; init; }

    /// <summary>Calendar loss is least at a state of charge of a11 / a10.</summary>
    [Range(-50.0, 50.0)]
    public double A11 { get; init; }

    /// <summary>Scales cycle loss from its value at 25 °C, by Arrhenius' law. Negative: worse in the cold.</summary>
    [Range(-200_000.0, 200_000.0)]
    public double CycleActivationJMol { get; init; }

    /// <summary>Scales calendar loss from its value at 25 °C, by Arrhenius' law.</summary>
    [Range(0.0, 200_000.0)]
    public double CalendarActivationJMol { get; init; }

    /// <summary>Every resistance is scaled by 1 + this × (1 − health).</summary>
    [NotNegative]
    public double ResistanceGrowth { get; init; }
}
