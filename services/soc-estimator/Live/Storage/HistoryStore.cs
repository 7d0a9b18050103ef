using System.Data.Common;
using System.Runtime.InteropServices;
using BatteryPlatform.Formats;
using BatteryPlatform.Hosting;
using BatteryPlatform.SocEstimator.Live.Vehicles;
using Dapper;

namespace BatteryPlatform.SocEstimator.Live.Storage;

/// <summary>The vehicles' histories, in runs of rows. They age by the time at which they were stored.</summary>
internal sealed class HistoryStore(FleetDatabase database, Settings settings)
{
    private const double DayMs = 86_400_000;
    private const int RunsAtOnce = 200;

    /// <summary>What a run takes besides its rows, with its indices.</summary>
    private const int OverheadBytes = 250;

    private readonly double _wholeMs = DayMs * settings.Number("BATTERY_HISTORY_WHOLE_DAYS", 2);
    private readonly double _stepMs = 1000 * settings.Number("BATTERY_HISTORY_STEP_S", 10);
    private readonly double _mostBytes = 1e6 * settings.Number("BATTERY_HISTORY_MB", 10_000);

    public double KeptMs { get; } = DayMs * settings.Number("BATTERY_HISTORY_DAYS", 90);

    public static Task AddAsync(
        DbConnection connection, FleetDatabase database, IEnumerable<(string Vehicle, HistoryRow[] Rows)> runs) =>
        connection.InsertAsync(
            "fleet_history (id, vehicle, first_ms, last_ms, stored_ms, thinned, bytes, body)",
            from run in runs
            where run.Rows.Length > 0
            let body = Pack(run.Rows)
            select new object?[]
            {
                database.NewId(), run.Vehicle, (long)run.Rows.Min(row => row.TimeMs),
                (long)run.Rows.Max(row => row.TimeMs), FleetDatabase.NowMs, 0, body.Length + OverheadBytes, body,
            });

    /// <summary>
    /// Reads as it goes. Where runs overlap in time, as after a change of settings, the newer stands.
    /// </summary>
    /// <param name="vehicle">The vehicle.</param>
    /// <param name="fromMs">The earliest time.</param>
    /// <param name="toMs">The latest.</param>
    /// <param name="unstored">Its newest rows.</param>
    public IEnumerable<HistoryRow> Read(string vehicle, double fromMs, double toMs, HistoryRow[] unstored)
    {
        var open = new SortedDictionary<double, (string Id, HistoryRow Row)>();
        void Add(string id, IEnumerable<HistoryRow> rows)
        {
            foreach (HistoryRow row in rows.Where(row => row.TimeMs >= fromMs && row.TimeMs <= toMs))
            {
                if (!open.TryGetValue(row.TimeMs, out var other) || string.CompareOrdinal(other.Id, id) <= 0)
                {
                    open[row.TimeMs] = (id, row);
                }
            }
        }

        Add(FleetDatabase.IdAt(long.MaxValue), unstored);
        foreach ((string id, long firstMs, byte[] body) in Runs(vehicle, fromMs, toMs))
        {
            foreach (double timeMs in open.Keys.TakeWhile(timeMs => timeMs < firstMs).ToList())
            {
                open.Remove(timeMs, out (string, HistoryRow Row) done);
                yield return done.Row;
            }

            Add(id, Unpack(body));
        }

        foreach ((_, HistoryRow row) in open.Values)
        {
            yield return row;
        }
    }

    /// <summary>
    /// Drops what is too old, thins what is no longer new, and drops the oldest while all is too large.
    /// </summary>
    public async Task TendAsync(CancellationToken stop)
    {
        await DropAsync((long)(FleetDatabase.NowMs - KeptMs), stop);
        int thinned = RunsAtOnce;
        while (thinned == RunsAtOnce && !stop.IsCancellationRequested)
        {
            thinned = await ThinSomeAsync();
        }

        long? overMs = await database.ConnectAsync(connection => connection.ExecuteScalarAsync<long?>(
            """
            SELECT MAX(stored_ms) FROM (
              SELECT stored_ms, SUM(bytes) OVER (ORDER BY stored_ms DESC) AS newer
              FROM (SELECT stored_ms, SUM(bytes) AS bytes FROM fleet_history GROUP BY stored_ms) AS moments) AS sizes
            WHERE newer > @most
            """,
            new { most = (long)_mostBytes }));
        if (overMs is not null)
        {
            await DropAsync(overMs.Value + 1, stop);
        }
    }

    private static byte[] Pack(HistoryRow[] rows) => [StoredVersion.Current, .. MemoryMarshal.AsBytes(rows.AsSpan())];

    private static HistoryRow[] Unpack(byte[] body)
    {
        StoredVersion.Check(body[0], "A vehicle's history");
        return [.. MemoryMarshal.Cast<byte, HistoryRow>(body.AsSpan(1))];
    }

    /// <summary>A few at a time, so that a slow reader holds no connection.</summary>
    private IEnumerable<(string Id, long FirstMs, byte[] Body)> Runs(string vehicle, double fromMs, double toMs)
    {
        (string Id, long FirstMs, byte[]) last = ("", long.MinValue, []);
        int count = RunsAtOnce;
        while (count == RunsAtOnce)
        {
            List<(string, long, byte[])> runs;
            using (DbConnection connection = database.Open())
            {
                runs = connection.Query<(string, long, byte[])>(
                    $"""
                    SELECT id, first_ms, body FROM fleet_history
                    WHERE vehicle = @vehicle AND (first_ms, id) > (@FirstMs, @Id)
                      AND first_ms <= @to AND last_ms >= @from
                    ORDER BY first_ms, id LIMIT {RunsAtOnce}
                    """,
                    new { vehicle, last.FirstMs, last.Id, from = (long)fromMs, to = (long)toMs }).AsList();
            }

            count = runs.Count;
            foreach ((string, long, byte[]) run in runs)
            {
                yield return last = run;
            }
        }
    }

    private async Task DropAsync(long beforeMs, CancellationToken stop)
    {
        int dropped = 1;
        while (dropped > 0 && !stop.IsCancellationRequested)
        {
            dropped = await database.WriteAsync(connection => connection.ExecuteAsync(
                """
                DELETE FROM fleet_history WHERE id IN
                  (SELECT id FROM fleet_history WHERE thinned IN (0, 1) AND stored_ms < @beforeMs LIMIT 2000)
                """,
                new { beforeMs }));
        }
    }

    private Task<int> ThinSomeAsync() => database.WriteAsync(async connection =>
    {
        List<(string Id, byte[] Body)> runs = (await connection.QueryAsync<(string, byte[])>(
            $"SELECT id, body FROM fleet_history WHERE thinned = 0 AND stored_ms < @before LIMIT {RunsAtOnce}",
            new { before = (long)(FleetDatabase.NowMs - _wholeMs) })).AsList();
        await connection.ExecuteAsync(
            "UPDATE fleet_history SET thinned = 1, bytes = @bytes, body = @body WHERE id = @Id",
            from run in runs
            let body = Pack([.. HistoryRow.Thin(Unpack(run.Body), _stepMs)])
            select new { run.Id, body, bytes = body.Length + OverheadBytes });
        return runs.Count;
    });
}
