using System.Data.Common;
using BatteryPlatform.SocEstimator.Live.Sharing;
using BatteryPlatform.SocEstimator.Live.Vehicles;
using Dapper;

namespace BatteryPlatform.SocEstimator.Live.Storage;

/// <summary>Another copy has taken a share, so nothing was written.</summary>
internal sealed class ShareLostException() : IOException("Another copy of soc-estimator has taken over.");

/// <summary>A share in the database: its vehicles as they were last saved, and the changes since.</summary>
internal sealed class Journal(FleetDatabase database, BatteryTypes types)
{
    /// <summary>A share's changes grow to twice the size of its vehicles, and to this, before it is saved.</summary>
    private const long LeastBytes = 256 << 10;

    /// <summary>A quiet share is saved after this time, so that its history ages like any other.</summary>
    private const long LongestUnsavedMs = 3_600_000;

    public static bool IsSaveDue(Share share) => share.JournalBytes > Math.Max(LeastBytes, 2 * share.SavedBytes)
        || (share.JournalBytes > 0 && Environment.TickCount64 > share.SavedAtMs + LongestUnsavedMs);

    /// <summary>Locks the shares until the transaction ends.</summary>
    /// <exception cref="ShareLostException">One of them has a newer fence.</exception>
    public static async Task CheckFencesAsync(DbConnection connection, IReadOnlyCollection<Share> shares)
    {
        string fences = string.Join(',', shares.Select(share => $"({share.Number},{share.Fence})"));
        await using DbCommand check = connection.CreateCommand();
        check.CommandText = $"UPDATE fleet_shares SET fence = fence WHERE (share, fence) IN (VALUES {fences})";
        if (await check.ExecuteNonQueryAsync() != shares.Count)
        {
            throw new ShareLostException();
        }
    }

    public static Task AppendAsync(DbConnection connection, Dictionary<Share, List<Request>> changes)
    {
        List<object?[]> rows = [];
        foreach ((Share share, List<Request> requests) in changes)
        {
            byte[] body = Request.Pack(requests);
            share.JournalBytes += body.Length;
            rows.Add([share.Number, ++share.LastEntry, body]);
        }

        return connection.InsertAsync("fleet_changes (share, entry, body)", rows);
    }

    public async Task ApplyAsync(Share share, Request change, long commit, Estimators estimators)
    {
        switch (change.Kind)
        {
            case RequestKind.Put:
                share.Put(change.Vehicle, await types.ModelOfAsync(change.Model!), change.Arrival.TimeMs, estimators);
                break;
            case RequestKind.Remove:
                share.Remove(change.Vehicle);
                break;
            case RequestKind.FileWaiting:
                share.FileWaiting(commit);
                break;
            default:
                share.Add(change with { ListsEstimates = false }, commit, estimators, alert: null);
                break;
        }
    }

    /// <summary>Fills a share that this copy has just taken.</summary>
    public async Task ReadAsync(Share share, Estimators estimators)
    {
        var states = await database.ConnectAsync(connection =>
            connection.QueryAsync<(string Id, string Settings, string Type, byte[] State)>(
                "SELECT id, settings, type, state FROM fleet_states WHERE share = @Number", new { share.Number }));
        foreach ((string id, string settings, string type, byte[] state) in states)
        {
            share.Restore(Track.Read(id, await types.ModelOfAsync(new StoredModel(settings, type)), state, estimators));
            share.SavedBytes += state.Length;
        }

        var changes = await database.ConnectAsync(connection => connection.QueryAsync<(long Entry, byte[] Body)>(
            "SELECT entry, body FROM fleet_changes WHERE share = @Number ORDER BY entry", new { share.Number }));
        foreach ((long entry, byte[] body) in changes)
        {
            foreach (Request change in Request.Unpack(share.Number, body))
            {
                await ApplyAsync(share, change, commit: 0, estimators);
            }

            share.Settle(estimators, alert: null);
            share.LastEntry = entry;
            share.JournalBytes += body.Length;
        }

        share.Settle(estimators, alert: null);
    }

    /// <summary>Saves the vehicles that have changed, with their history, and empties the share's journal.</summary>
    public async Task SaveAsync(Share share)
    {
        (Track Track, (byte[] State, HistoryRow[] Rows) Saved)[] changed =
            [.. share.Tracks.Where(track => track.IsUnsaved).Select(track => (track, track.Save()))];
        await database.WriteAsync(async connection =>
        {
            await CheckFencesAsync(connection, [share]);
            await connection.DeleteAsync("fleet_states", "id", share.Removed);
            await WriteStatesAsync(
                connection, changed.Select(each => (each.Track.Id, each.Track.Model.Stored, each.Saved.State)));
            await HistoryStore.AddAsync(connection, database, changed.Select(each => (each.Track.Id, each.Saved.Rows)));
            return await connection.ExecuteAsync(
                "DELETE FROM fleet_changes WHERE share = @Number", new { share.Number });
        });

        Array.ForEach(changed, each => each.Track.NoteSaved());
        share.Removed.Clear();
        share.JournalBytes = 0;
        share.SavedBytes = share.Tracks.Sum(track => (long)track.Bytes);
        share.SavedAtMs = Environment.TickCount64;
    }

    public static Task WriteStatesAsync(
        DbConnection connection, IEnumerable<(string Id, StoredModel Model, byte[] State)> vehicles) =>
        connection.InsertAsync(
            "fleet_states (id, share, settings, type, state)",
            vehicles.Select(vehicle => new object?[]
            {
                vehicle.Id, Share.Of(vehicle.Id), vehicle.Model.Settings, vehicle.Model.Type, vehicle.State,
            }),
            "ON CONFLICT (id) DO UPDATE "
            + "SET settings = excluded.settings, type = excluded.type, state = excluded.state");
}
