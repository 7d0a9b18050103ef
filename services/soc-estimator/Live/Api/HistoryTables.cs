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
    public static IEnumerable<Table> History(IEnumerable<HistoryRow> rows) => Tables(
        rows,
        (VoltageV, row => row.VoltageV),
        (CurrentA, row => row.CurrentA),
        (TemperatureC, row => row.Celsius),
        (Soc, row => row.Soc),
        ("soc_deviation", row => row.SocDeviation));

    /// <summary>A load that simulate can play: it starts at time 0, and rests in each gap.</summary>
    public static IEnumerable<Table> Load(IEnumerable<HistoryRow> rows) =>
        Tables(Resting(rows), (CurrentA, row => row.CurrentA), (TemperatureC, row => row.Celsius));

    /// <summary>A vehicle that reports no temperature gets no such column, so that ambient_c stands for it.</summary>
    private static IEnumerable<Table> Tables(
        IEnumerable<HistoryRow> rows, params (string Name, Func<HistoryRow, float> Pick)[] columns)
    {
        bool? hasTemperature = null;
        foreach (HistoryRow[] some in rows.Chunk(ChunkRows).DefaultIfEmpty([]))
        {
            hasTemperature ??= Array.Exists(some, row => !float.IsNaN(row.Celsius));
            yield return new Table(
            [
                (TimeS, Array.ConvertAll(some, row => row.TimeMs / 1000)),
                .. columns.Where(column => column.Name != TemperatureC || hasTemperature == true)
                    .Select(column => (column.Name, Column(some, column.Pick))),
            ]);
        }
    }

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

    private static double[] Column(HistoryRow[] rows, Func<HistoryRow, float> pick) =>
        Array.ConvertAll(rows, row => Known(pick(row)) ?? double.NaN);

    /// <summary>With its seven digits, so that 371.2 does not become 371.20001220703125.</summary>
    private static double? Known(float value) => float.IsFinite(value) ? (double)(decimal)value : null;
}
