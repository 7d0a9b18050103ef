using System.Data.Common;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Telemetry;
using BatteryPlatform.Hosting.Web;
using Dapper;

namespace BatteryPlatform.SocEstimator.Live.Storage;

/// <summary>A broker to which alerts go.</summary>
internal enum Outlet
{
    Bus,
    Mqtt,
}

/// <summary>The history of alerts, which also says of each whether the brokers have it yet.</summary>
internal sealed class AlertLog(FleetDatabase database, Settings settings)
{
    private const int MostKept = 1_000_000;
    private const int MostSentAtOnce = 500;

    public static void Count(IEnumerable<AlertRaised> alerts)
    {
        foreach ((AlertKind kind, int count) in alerts.CountBy(alert => alert.Kind))
        {
            Metrics.Alerts.Add(Operations.Estimator, count, Metrics.Tag("kind", ContractJson.Spell(kind)));
        }
    }

    public Task AddAsync(DbConnection connection, IEnumerable<AlertRaised> alerts) => connection.InsertAsync(
        "fleet_alerts (id, vehicle, time_ms, kind, message, owes_bus, owes_mqtt)",
        alerts.Select(alert => new object?[]
        {
            database.NewId(), alert.Vehicle, (long)Sample.Milliseconds(alert.Time), alert.Kind.ToString(),
            alert.Message, settings.RabbitMq is null ? 0 : 1, settings.Mqtt is null ? 0 : 1,
        }));

    /// <summary>Raises one that is about no vehicle. PostgreSQL stores no text with a zero in it.</summary>
    public Task RaiseAsync(AlertKind kind, string message) =>
        RaiseAsync([new AlertRaised(null, FleetDatabase.NowMs / 1000.0, kind, message.Replace('\0', ' '))]);

    public async Task RaiseAsync(IReadOnlyCollection<AlertRaised> alerts)
    {
        if (alerts.Count == 0)
        {
            return;
        }

        await database.WriteAsync(async connection =>
        {
            await AddAsync(connection, alerts);
            return alerts;
        });
        Count(alerts);
    }

    /// <summary>Oldest first.</summary>
    public async Task<AlertPage> ListAsync(string? vehicle, double fromMs, double toMs, int offset, int limit)
    {
        await database.MigrateAsync();
        string where = $"time_ms BETWEEN @from AND @to {(vehicle is null ? "" : "AND vehicle = @vehicle")}";
        var values = new { vehicle, from = (long)fromMs, to = (long)toMs, offset, limit };
        return await database.ConnectAsync(async connection =>
        {
            long total = await connection.ExecuteScalarAsync<long>(
                $"SELECT COUNT(*) FROM fleet_alerts WHERE {where}", values);
            IEnumerable<Row> rows = await connection.QueryAsync<Row>(
                $"SELECT * FROM fleet_alerts WHERE {where} ORDER BY time_ms, id LIMIT @limit OFFSET @offset", values);
            return new AlertPage(total, [.. rows.Select(row => row.Alert)]);
        });
    }

    /// <summary>
    /// Hands over all that a broker is owed. An alert is sent twice if this ends between the two steps.
    /// </summary>
    public async Task SendOwedAsync(Outlet outlet, Func<AlertRaised[], Task> send)
    {
        string owes = outlet == Outlet.Bus ? "owes_bus" : "owes_mqtt";
        int count = MostSentAtOnce;
        while (count == MostSentAtOnce)
        {
            List<Row> rows = (await database.ConnectAsync(connection => connection.QueryAsync<Row>(
                $"SELECT * FROM fleet_alerts WHERE {owes} = 1 ORDER BY id LIMIT {MostSentAtOnce}"))).AsList();
            count = rows.Count;
            if (count > 0)
            {
                await send([.. rows.Select(row => row.Alert)]);
                await database.WriteAsync(connection =>
                    connection.ExecuteAsync($"UPDATE fleet_alerts SET {owes} = 0 WHERE id = @Id", rows));
            }
        }
    }

    public Task PruneAsync(double keptMs) => database.WriteAsync(connection => connection.ExecuteAsync(
        $"""
        DELETE FROM fleet_alerts WHERE id < @oldest;
        DELETE FROM fleet_alerts WHERE id <= (SELECT id FROM fleet_alerts ORDER BY id DESC LIMIT 1 OFFSET {MostKept})
        """,
        new { oldest = FleetDatabase.IdAt((long)Math.Max(FleetDatabase.NowMs - keptMs, 0)) }));

    private sealed class Row
    {
        public string Id { get; init; } = "";

        public string? Vehicle { get; init; }

        public long TimeMs { get; init; }

        public AlertKind Kind { get; init; }

        public string Message { get; init; } = "";

        public AlertRaised Alert => new(Vehicle, TimeMs / 1000.0, Kind, Message);
    }
}
