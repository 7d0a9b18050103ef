using System.Runtime.InteropServices;

namespace BatteryPlatform.SocEstimator.Live.Vehicles;

/// <summary>
/// A pack's readings and estimates at one time, as they are stored. Its current holds until the next.
/// </summary>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal record struct HistoryRow
{
    public double TimeMs;
    public float Soc;
    public float SocDeviation;
    public float VoltageV;
    public float CurrentA;
    public float Celsius;
    public float CapacityAh;

    /// <summary>Nothing is known of the time since the row before.</summary>
    public bool FollowsGap;

    /// <summary>Joins rows into ones that lie about a step apart, and keeps the charge that has flowed.</summary>
    /// <remarks>
    /// A joined row has the time and estimates of its first, and the readings' means over time. The rows on both sides
    /// of a gap stay, as does the last.
    /// </remarks>
    public static IEnumerable<HistoryRow> Thin(IEnumerable<HistoryRow> rows, double stepMs)
    {
        List<HistoryRow> open = [];
        foreach (HistoryRow row in rows)
        {
            if (row.FollowsGap)
            {
                foreach (HistoryRow closed in Close(open))
                {
                    yield return closed;
                }

                open.Clear();
            }

            open.Add(row);
            if (open.Count > 1 && row.TimeMs - open[0].TimeMs >= stepMs)
            {
                yield return Mean(open);
                open.RemoveRange(0, open.Count - 1);
            }
        }

        foreach (HistoryRow closed in Close(open))
        {
            yield return closed;
        }
    }

    private static HistoryRow[] Close(List<HistoryRow> rows) => rows.Count > 1 ? [Mean(rows), rows[^1]] : [.. rows];

    /// <summary>The last row only ends the one before it.</summary>
    private static HistoryRow Mean(List<HistoryRow> rows)
    {
        double volts = 0;
        double amps = 0;
        double celsius = 0;
        for (int row = 0; row + 1 < rows.Count; row++)
        {
            double share = (rows[row + 1].TimeMs - rows[row].TimeMs) / (rows[^1].TimeMs - rows[0].TimeMs);
            volts += share * rows[row].VoltageV;
            amps += share * rows[row].CurrentA;
            celsius += share * rows[row].Celsius;
        }

        return rows[0] with { VoltageV = (float)volts, CurrentA = (float)amps, Celsius = (float)celsius };
    }
}
