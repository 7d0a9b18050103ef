using BatteryPlatform.Formats.Logs.Clocks;
using BatteryPlatform.Formats.Logs.Currents;
using static BatteryPlatform.Formats.Logs.LogSignals;

namespace BatteryPlatform.Formats.Logs.Checks;

/// <summary>Says where the charge of a log is not all that flowed: in its gaps, and by its own counter.</summary>
internal static class ChargeNotes
{
    /// <summary>A gap is worth a note from this share of the log's charge, and a counter from that.</summary>
    private const double GapShare = 0.002, CounterShare = 0.05;

    public static IEnumerable<string> Of(BatteryLog log)
    {
        double[] time = log.TimeS;
        double[] flow = log[Current] ?? log[Power] ?? [];
        double restLevel = CurrentSign.RestShare * Typical.Peak(flow);
        double Seconds(Gap gap) => time[gap.Row + 1] - time[gap.Row];
        (double chargedAh, double dischargedAh) = log.Throughput();
        double leastAh = GapShare * (chargedAh + dischargedAh);
        bool Matters(Gap gap) => Math.Max(Math.Abs(flow[gap.Row]), Math.Abs(flow[gap.Row + 1])) is var size
            && (size > restLevel || (log[Current] is not null && size * Seconds(gap) / 3600 > leastAh));

        bool IsSilence(Gap gap) => gap.CurrentA == 0 && Seconds(gap) > GapFinder.ShortestS;
        Gap[] empty = [.. log.Gaps.Where(gap =>
            IsSilence(gap) && (Matters(gap) || gap.UncountedAh > leastAh || 2 * Seconds(gap) > log.DurationS))];
        if (empty.Length > 0)
        {
            double uncountedAh = empty.Sum(gap => gap.UncountedAh ?? 0);
            yield return $"Nothing is counted over {empty.Length:N0} {(empty.Length == 1 ? "gap" : "gaps")} of "
                + $"{Units.Duration(empty.Sum(Seconds))} in all, the first after "
                + $"{Units.Duration(time[empty[0].Row] - time[0])}."
                + (uncountedAh > leastAh ? $" The file's counter shows that {uncountedAh:G4} Ah passed there." : "");
        }

        if (log.Gaps.Count(gap => !IsSilence(gap)) is > 0 and var once)
        {
            yield return $"The file's counter gives the charge at {once:N0} steps that begin or end between two rows.";
        }

        if (log[Current] is not null && ChargeCounter.Of(log.Values) is { } counter)
        {
            double integralAh = (counter.Counts(-1) ? chargedAh : 0) + (counter.Counts(1) ? dischargedAh : 0);
            double countedAh = -log.Gaps.Sum(gap => gap.UncountedAh ?? 0);
            for (int row = 1; row < time.Length; row++)
            {
                countedAh += counter.MovedAh(row);
            }

            if (Math.Abs(countedAh - integralAh) > CounterShare * integralAh && integralAh > 0)
            {
                yield return $"The file's counter shows {countedAh:G4} Ah where its current gives {integralAh:G4} Ah. "
                    + "The rows may be too sparse or too coarse to follow the current.";
            }
        }
    }
}
