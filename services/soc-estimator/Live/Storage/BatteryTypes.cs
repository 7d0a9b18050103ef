using System.Collections.Concurrent;
using System.Data.Common;
using System.Text.Json;
using BatteryPlatform.SocEstimator.Live.Vehicles;
using Dapper;

namespace BatteryPlatform.SocEstimator.Live.Storage;

/// <summary>Keeps each battery type once, in the database and in memory.</summary>
internal sealed class BatteryTypes(FleetDatabase database)
{
    /// <summary>A type that no saved vehicle has stays this long, since a journal may still name it.</summary>
    private const long UnusedMs = 30 * 86_400_000L;

    private const long StoredAgainMs = 60_000;

    private readonly ConcurrentDictionary<string, WeakReference<BatteryType>> _known = [];
    private readonly Dictionary<string, (Task Write, long AtMs)> _stored = [];

    public static Task<int> WriteAsync(DbConnection connection, BatteryType type) => connection.ExecuteAsync(
        """
        INSERT INTO fleet_types (hash, json, used_ms) VALUES (@Hash, @Json, @now)
        ON CONFLICT (hash) DO UPDATE SET used_ms = @now
        """,
        new { type.Hash, type.Json, now = FleetDatabase.NowMs });

    /// <returns>The one object that stands for all equal types.</returns>
    public BatteryType Intern(BatteryType type)
    {
        if (Known(type.Hash) is { } known)
        {
            return known;
        }

        _known[type.Hash] = new WeakReference<BatteryType>(type);
        return type;
    }

    /// <summary>Vehicles that are added together share one write.</summary>
    public Task StoreAsync(BatteryType type)
    {
        lock (_stored)
        {
            bool isStored = _stored.TryGetValue(type.Hash, out (Task Write, long AtMs) last) && !last.Write.IsFaulted
                && last.AtMs > FleetDatabase.NowMs - StoredAgainMs;
            if (!isStored)
            {
                _stored[type.Hash] = last = (Task.Run(() => WriteAsync(type)), FleetDatabase.NowMs);
            }

            return last.Write;
        }
    }

    public async ValueTask<FleetModel> ModelOfAsync(StoredModel stored)
    {
        BatteryType? type = Known(stored.Type);
        if (type is null)
        {
            string json = await database.ConnectAsync(connection =>
                connection.QuerySingleAsync<string>("SELECT json FROM fleet_types WHERE hash = @Type", stored));
            type = Intern(BatteryType.Parse(stored.Type, json));
        }

        return new FleetModel(JsonSerializer.Deserialize<LiveVehicle>(stored.Settings, ContractJson.Options)!, type);
    }

    /// <param name="kept">One that stays anyway.</param>
    public Task PruneAsync(string? kept) => database.WriteAsync(connection => connection.ExecuteAsync(
        """
        DELETE FROM fleet_types
        WHERE used_ms < @before AND hash <> @kept AND hash NOT IN (SELECT type FROM fleet_states)
        """,
        new { before = FleetDatabase.NowMs - UnusedMs, kept = kept ?? "" }));

    private async Task WriteAsync(BatteryType type)
    {
        await database.MigrateAsync();
        await database.WriteAsync(connection => WriteAsync(connection, type));
    }

    private BatteryType? Known(string hash) =>
        _known.TryGetValue(hash, out WeakReference<BatteryType>? weak) && weak.TryGetTarget(out BatteryType? type)
            ? type
            : null;
}
