using BatteryPlatform.Formats.Logs.Currents;

namespace BatteryPlatform.Formats.Logs.Checks;

/// <summary>How two columns that measure one thing compare, over many stretches of a log.</summary>
/// <param name="Median">The median of the stretches' ratios.</param>
/// <param name="IsFirm">There are enough of them, and they are alike.</param>
internal sealed record Ratio(double Median, bool IsFirm)
{
    private const int FewestFirm = 5;

    /// <summary>Firm ratios have quartiles within this factor.</summary>
    private const double FirmSpread = 1.2;

    /// <summary>Two readings agree within this factor, if the ratio is firm and if it is not.</summary>
    private const double FirmAgreement = 1.25, LooseAgreement = 2;

    /// <summary>Seconds by the wall clock over the time column, as it stands.</summary>
    /// <remarks>It is taken over stretches of a minute, since a test that is paused stops only one clock.</remarks>
    public static Ratio? OfWallClock(double[] wall, double[] time)
    {
        double leastS = Math.Min(60, Math.Abs(wall[^1] - wall[0]) / 2);
        List<double> ratios = [];
        for (int first = 0, row = 1; row < time.Length; row++)
        {
            if (wall[row] < wall[row - 1])
            {
                first = row;
            }
            else if (wall[row] - wall[first] >= leastS && wall[row] > wall[first] && time[row] > time[first])
            {
                ratios.Add((wall[row] - wall[first]) / (time[row] - time[first]));
                first = row;
            }
        }

        return Of(ratios);
    }

    /// <summary>The counter's charge over that of current and time, as they stand.</summary>
    /// <remarks>
    /// A stretch lies within one flow of current, and runs from one change of the counter to a later one. So neither
    /// a coarse counter nor a step between two rows bears on it.
    /// </remarks>
    public static Ratio? OfCounter(ChargeCounter counter, double[] time, double[] amps)
    {
        const int ShortLogRows = 400;
        int changesEach = time.Length < ShortLogRows ? 2 : 10;
        double restA = CurrentSign.RestShare * Typical.Peak(amps);
        List<double> ratios = [];
        double countedAh = 0, integralAh = 0;
        int changes = -1;
        for (int row = 1; row < time.Length; row++)
        {
            if (amps[row] * amps[row - 1] <= restA * restA)
            {
                changes = -1;
                continue;
            }

            double movedAh = counter.MovedAh(row);
            countedAh += movedAh;
            integralAh += Math.Abs(amps[row] + amps[row - 1]) * (time[row] - time[row - 1]) / 7200;
            changes += movedAh > 0 ? 1 : 0;
            if (changes == changesEach && integralAh > 0)
            {
                ratios.Add(countedAh / integralAh);
            }

            if (changes == changesEach || (changes == 0 && movedAh > 0))
            {
                changes = 0;
                countedAh = 0;
                integralAh = 0;
            }
        }

        return Of(ratios);
    }

    /// <summary>Says whether the columns agree once their ratio is multiplied by a factor.</summary>
    public bool Agrees(double factor) =>
        Math.Abs(Math.Log(Median * factor)) < Math.Log(IsFirm ? FirmAgreement : LooseAgreement);

    private static Ratio? Of(List<double> ratios)
    {
        if (ratios.Count == 0)
        {
            return null;
        }

        ratios.Sort();
        bool isFirm =
            ratios.Count >= FewestFirm && ratios[3 * ratios.Count / 4] < FirmSpread * ratios[ratios.Count / 4];
        return new Ratio(ratios[(ratios.Count - 1) / 2], isFirm);
    }
}
