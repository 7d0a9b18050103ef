using System.Data.Common;
using Dapper;

namespace BatteryPlatform.SocEstimator.Live.Storage;

/// <summary>One change to the fleet.</summary>
internal sealed class Entry
{
    public const string AddSamples = "samples", Put = "put", Remove = "remove";

    public required string Kind { get; init; }

    public string? Vehicle { get; init; }

    /// <summary>The hash of a put's model.</summary>
    public string? Model { get; init; }

    public byte[]? Samples { get; init; }

    /// <summary>The model itself, while the entry is new.</summary>
    public FleetModel? NewModel { get; init; }

    /// <summary>Is filled in when a new entry of samples is applied.</summary>
    public Receipt? Receipt { get; init; }
}

/// <summary>
/// Keeps the vehicles in memory equal to the database: their last saved states, and the entries since.
/// </summary>
/// <remarks>
/// An entry is committed before it is applied, and answered after. A copy locks the fleet to write, and first applies
/// what other copies have written. So any copy can take over at any moment, and each entry counts once.
/// </remarks>
internal sealed class Journal(FleetDatabase database, Tracks tracks)
{
    /// <summary>
    /// The journal grows to twice the size of the states before they are saved, and at least to this.
    /// </summary>
    private const long LeastBytes = 8 << 20;

    private const int EntriesPerRead = 64;

    private readonly Dictionary<string, FleetModel> _models = [];

    /// <summary>The newest entry in memory, or −1 if memory is not to be trusted.</summary>
    private long _applied = -1;

    private long _unsavedBytes, _saveAtBytes = LeastBytes;

    public async Task AppendAsync(IReadOnlyList<Entry> entries, Action<AlertRaised> alert)
    {
        await database.MigrateAsync();
        if (entries is [] && _applied == await database.ConnectAsync(connection =>
            connection.ExecuteScalarAsync<long>("SELECT last_entry FROM fleet")))
        {
            return;
        }

        long last = await database.TransactAsync(async connection =>
        {
            long entry = await LockAsync(connection, entries.Count);
            foreach (
                FleetModel model in entries.Select(put => put.NewModel).OfType<FleetModel>().DistinctBy(m => m.Hash))
            {
                _models.TryAdd(model.Hash, model);
                await connection.ExecuteAsync(
                    "INSERT INTO fleet_models (hash, json) VALUES (@Hash, @Json) ON CONFLICT DO NOTHING", model);
            }

            await connection.ExecuteAsync(
                "INSERT INTO fleet_journal (entry, kind, vehicle, model, samples) VALUES (@entry, @Kind, @Vehicle, "
                    + "@Model, @Samples)",
                entries.Select((each, n) =>
                    new { entry = entry + 1 + n, each.Kind, each.Vehicle, each.Model, each.Samples }));
            return entry + entries.Count;
        });
        _applied = -1;
        entries.ToList().ForEach(entry => Apply(entry, alert));
        tracks.Settle(alert);
        _applied = last;
    }

    /// <summary>Saves the vehicles that have changed and empties the journal, once that has grown.</summary>
    public async Task TrimAsync()
    {
        if (_unsavedBytes < _saveAtBytes)
        {
            return;
        }

        await database.TransactAsync(async connection =>
        {
            await LockAsync(connection, 0);
            await connection.ExecuteAsync("DELETE FROM fleet_vehicles WHERE id = @id",
                tracks.Removed.Select(id => new { id }));
            await connection.ExecuteAsync(
                """
                INSERT INTO fleet_vehicles (id, model, state) VALUES (@Id, @Hash, @state)
                ON CONFLICT (id) DO UPDATE SET model = excluded.model, state = excluded.state
                """,
                tracks.Sorted.Where(track => track.IsUnsaved).Select(track =>
                    new { track.Id, track.Model.Hash, state = track.Save() }));
            return await connection.ExecuteAsync(
                """
                DELETE FROM fleet_journal; UPDATE fleet SET saved_entry = last_entry;
                DELETE FROM fleet_models WHERE hash NOT IN (SELECT model FROM fleet_vehicles)
                """);
        });
        (_unsavedBytes, _saveAtBytes) = (0, Math.Max(LeastBytes, 2 * tracks.Sorted.Sum(track => (long)track.Bytes)));
        tracks.Removed.Clear();
        _models.Clear();
        foreach (Track track in tracks.Sorted)
        {
            (track.IsUnsaved, _models[track.Model.Hash]) = (false, track.Model);
        }
    }

    /// <summary>Locks the fleet, takes numbers for new entries, and catches up.</summary>
    /// <returns>The newest entry before them.</returns>
    private async Task<long> LockAsync(DbConnection connection, int entries)
    {
        (long last, long saved) = await connection.QuerySingleAsync<(long, long)>(
            "UPDATE fleet SET last_entry = last_entry + @entries RETURNING last_entry - @entries, saved_entry",
                new { entries });
        long at = _applied;
        if (at == last)
        {
            return last;
        }

        _applied = -1;
        foreach (string hash in (await connection.QueryAsync<string>("SELECT hash FROM fleet_models"))
            .Except(_models.Keys).ToList())
        {
            _models[hash] = FleetModel.Parse(
                hash, await connection.QuerySingleAsync<string>("SELECT json FROM fleet_models WHERE hash = @hash",
                    new { hash }));
        }

        // A database that was put back from a backup is behind this memory.
        if (at < saved || at > last)
        {
            tracks.Clear();
            (at, _unsavedBytes) = (saved, 0);
            await foreach ((string id, string model, byte[] state) in
                connection.QueryUnbufferedAsync<(string, string,
                    byte[])>("SELECT id, model, state FROM fleet_vehicles"))
            {
                tracks.Restore(Track.Read(id, _models[model], state));
            }
        }

        for (; at < last; at += EntriesPerRead)
        {
            (await connection.QueryAsync<Entry>(
                "SELECT kind, vehicle, model, samples FROM fleet_journal WHERE entry > @at AND entry <= @end ORDER "
                    + "BY entry",
                new { at, end = at + EntriesPerRead })).AsList().ForEach(entry => Apply(entry, null));
        }

        tracks.Settle(null);
        return _applied = last;
    }

    private void Apply(Entry entry, Action<AlertRaised>? alert)
    {
        _unsavedBytes += 200 + (entry.Samples?.Length ?? 0);
        switch (entry.Kind)
        {
            case Entry.Put:
                tracks.Put(entry.Vehicle!, _models[entry.Model!]);
                break;
            case Entry.Remove:
                tracks.Remove(entry.Vehicle!);
                break;
            default:
                tracks.Add(entry.Samples, entry.Receipt, alert);
                break;
        }
    }
}
