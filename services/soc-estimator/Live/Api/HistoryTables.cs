using BatteryPlatform.Formats.Tables;
using BatteryPlatform.SocEstimator.Live.Vehicles;
using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.SocEstimator.Live.Api;

/// <summary>A vehicle's history in the forms in which it is served.</summary>
internal static class HistoryTables
{
    private const int ChunkRows = 32_768;

    /// <summary>How long the last current before a gap goes on in a load.</summary>
    private const double LastHoldsMs = 1000;

    public static HistoryEntry Entry(HistoryRow row) => new()
    {
        Time = row.TimeMs / 1000,
        Soc = Known(row.Soc),
        SocDeviation = Known(row.SocDeviation),
        VoltageV = Known(row.VoltageV),
        CurrentA = Known(row.CurrentA),
        TemperatureC = Known(row.Celsius),
        CapacityAh = Known(row.CapacityAh),
        FollowsGap = row.FollowsGap,
    };

    /// <summary>A log that fit and estimate can read.</summary>
    public static IEnumerable<Table> History(IEnumerable<HistoryRow> rows) => Chunks(rows).Select(some => new Table(
        (TimeS, Array.ConvertAll(some, row => row.TimeMs / 1000)),
        (VoltageV, Column(some, row => row.VoltageV)),
        (CurrentA, Column(some, row => row.CurrentA)),
        (TemperatureC, Column(some, row => row.Celsius)),
        (Soc, Column(some, row => row.Soc)),
        ("soc_deviation", Column(some, row => row.SocDeviation)),
        ("pack_capacity_estimate", Column(some, row => row.CapacityAh))));

    /// <summary>A load that simulate can play: it starts at time 0, and rests in each gap.</summary>
    public static IEnumerable<Table> Load(IEnumerable<HistoryRow> rows) =>
        Chunks(Resting(rows)).Select(some => new Table(
            (TimeS, Array.ConvertAll(some, row => row.TimeMs / 1000)),
            (CurrentA, Column(some, row => row.CurrentA)),
            (TemperatureC, Column(some, row => row.Celsius))));

    private static IEnumerable<HistoryRow> Resting(IEnumerable<HistoryRow> rows)
    {
        double? startMs = null;
        HistoryRow? last = null;
        foreach (HistoryRow logged in rows.Where(row => !float.IsNaN(row.CurrentA)))
        {
            startMs ??= logged.TimeMs;
            HistoryRow row = logged with { TimeMs = logged.TimeMs - startMs.Value };
            if (row.FollowsGap && last is { } before && before.TimeMs + LastHoldsMs < row.TimeMs)
            {
                yield return before with { TimeMs = before.TimeMs + LastHoldsMs, CurrentA = 0 };
            }

            last = row;
            yield return row;
        }
    }

    private static IEnumerable<HistoryRow[]> Chunks(IEnumerable<HistoryRow> rows) =>
        rows.Chunk(ChunkRows).DefaultIfEmpty([]);

    private static double[] Column(HistoryRow[] rows, Func<HistoryRow, float> pick) =>
        Array.ConvertAll(rows, row => Known(pick(row)) ?? double.NaN);

    /// <summary>With its seven digits, so that 371.2 does not become 371.20001220703125.</summary>
    private static double? Known(float value) => float.IsFinite(value) ? (double)(decimal)value : null;
}
