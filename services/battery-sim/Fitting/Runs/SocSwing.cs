namespace BatteryPlatform.BatterySim.Fitting.Runs;

/// <summary>A change of a log's own state of charge, and the charge that was counted meanwhile.</summary>
/// <param name="Soc">The fall of the state of charge.</param>
/// <param name="TakenAh">The net charge that left.</param>
/// <param name="VarianceAh2">The variance of that count, from what the current did between rows.</param>
internal readonly record struct SocSwing(double Soc, double TakenAh, double VarianceAh2)
{
    /// <summary>A swing ends at this size, so that a long log gives several that can be compared.</summary>
    private const double FullSoc = 0.2;

    /// <summary>The swings in rows without a gap.</summary>
    /// <remarks>
    /// Each starts and ends where the reading changes. The true value then lies halfway between the two readings,
    /// however coarse they are.
    /// </remarks>
    public static IEnumerable<SocSwing> In(Row[] rows)
    {
        double startSoc = double.NaN;
        SocSwing counted = default, swing = default;
        for (int row = 1; row < rows.Length; row++)
        {
            (Row before, Row after) = (rows[row - 1], rows[row]);
            double hours = (after.TimeS - before.TimeS) / 3600;
            double unseenAh = (after.CurrentA - before.CurrentA) * hours / 2;
            counted = new(0, counted.TakenAh + before.CurrentA * hours + unseenAh,
                counted.VarianceAh2 + unseenAh * unseenAh);
            if (after.Soc == before.Soc)
            {
                continue;
            }

            double soc = (before.Soc + after.Soc) / 2;
            swing = counted with { Soc = startSoc - soc };
            if (Math.Abs(swing.Soc) >= FullSoc)
            {
                yield return swing;
            }

            if (double.IsNaN(startSoc) || Math.Abs(swing.Soc) >= FullSoc)
            {
                startSoc = soc;
                counted = swing = default;
            }
        }

        if (swing.Soc != 0)
        {
            yield return swing;
        }
    }
}
