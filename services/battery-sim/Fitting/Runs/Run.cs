using BatteryPlatform.Formats.Logs.Clocks;
using MathNet.Numerics.Statistics;

namespace BatteryPlatform.BatterySim.Fitting.Runs;

/// <summary>One row of a run.</summary>
/// <param name="TimeS">Its time.</param>
/// <param name="CurrentA">The current at which the voltage was read.</param>
/// <param name="HeldA">The mean current from here to the next row.</param>
/// <param name="VoltageV">The measured voltage.</param>
/// <param name="Celsius">The cell's temperature.</param>
/// <param name="Readings">How many readings it stands for. A row that only bridges a gap has none.</param>
internal readonly record struct Row(
    double TimeS, double CurrentA, double HeldA, double VoltageV, double Celsius, int Readings)
{
    /// <summary>The log's own state of charge, or NaN where it is counted.</summary>
    public double Soc { get; init; } = double.NaN;

    /// <summary>The gap between it and the next row, if there is one.</summary>
    public Gap? GapAfter { get; init; }
}

/// <summary>A stretch of one log that starts at rest, made ready to be replayed.</summary>
internal sealed class Run
{
    public Run(TableFile file, Row[] rows, bool hasProbe)
    {
        (File, Rows, HasProbe) = (file, rows, hasProbe);
        TakenAh = Count(rows);
        (MinC, MaxC) = (rows.Min(row => row.Celsius), rows.Max(row => row.Celsius));
        (MinAh, MaxAh) = (TakenAh.Min(), TakenAh.Max());
    }

    public TableFile File { get; }

    public Row[] Rows { get; }

    /// <summary>The temperature was measured on the cell, and is not that of the chamber.</summary>
    public bool HasProbe { get; }

    /// <summary>The net charge that has left the cell by each row.</summary>
    public double[] TakenAh { get; }

    /// <summary>Its state of charge is the log's own, and is not counted from its start.</summary>
    public bool FollowsSoc => !double.IsNaN(Rows[0].Soc);

    public double MinAh { get; }

    public double MaxAh { get; }

    public double ChargedAh => TakenAh.Zip(TakenAh.Skip(1), (before, after) => Math.Max(before - after, 0)).Sum();

    public double MinC { get; }

    public double MaxC { get; }

    /// <summary>
    /// The first reading of all, before any mean was taken: the nearest that there is to the voltage at rest.
    /// </summary>
    public (double CurrentA, double VoltageV) FirstReading { get; init; }

    public double Health => File.Health ?? 1;

    /// <summary>
    /// The state of charge at the start: the user's, that of a full cell, or else a guess that is then fitted.
    /// </summary>
    public double StartSoc { get; set; }

    public bool StartIsKnown { get; set; }

    /// <summary>The median time between rows.</summary>
    public static double SpacingS(IReadOnlyList<Row> rows) =>
        Enumerable.Range(1, rows.Count - 1).Select(row => rows[row].TimeS - rows[row - 1].TimeS).Median();

    /// <summary>The net charge that has left by each row.</summary>
    public static double[] Count(Row[] rows)
    {
        double[] takenAh = new double[rows.Length];
        for (int row = 1; row < rows.Length; row++)
        {
            takenAh[row] = takenAh[row - 1] + rows[row - 1].HeldA * (rows[row].TimeS - rows[row - 1].TimeS) / 3600;
        }

        return takenAh;
    }

    /// <summary>The state of charge at a row that has a reading.</summary>
    public double SocAt(int row, double startSoc, double capacityAh) =>
        FollowsSoc ? Rows[row].Soc : startSoc - TakenAh[row] / (capacityAh * Health);

    /// <summary>The median of ΔV/ΔI over the run's clear steps of current, if it has any.</summary>
    public double? StepOhm()
    {
        double least = 0.2 * Rows.Max(row => Math.Abs(row.CurrentA));
        double[] ohms = [.. Rows.Zip(Rows.Skip(1))
            .Where(pair => pair is { First.Readings: > 0, Second.Readings: > 0 }
                && Math.Abs(pair.Second.CurrentA - pair.First.CurrentA) > least)
            .Select(pair => (pair.First.VoltageV - pair.Second.VoltageV) / (pair.Second.CurrentA - pair.First.CurrentA))
            .Where(ohm => ohm > 0)
            .Order()];
        return ohms.Length == 0 ? null : ohms[(ohms.Length - 1) / 2];
    }
}
