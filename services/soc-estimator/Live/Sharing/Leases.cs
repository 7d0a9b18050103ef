using BatteryPlatform.SocEstimator.Live.Storage;
using Dapper;

namespace BatteryPlatform.SocEstimator.Live.Sharing;

/// <summary>Which shares this copy may hold. The database decides, by its own clock.</summary>
/// <remarks>
/// Each copy renews one lease. A share whose holder has none is free, and taking it raises its fence. With SQLite, the
/// process that has locked a file holds all shares, so that a restart waits for no lease.
/// </remarks>
internal sealed class Leases(FleetDatabase database) : IDisposable
{
    public const int LastsMs = 8000;

    private const string NowMs = "CAST(1000 * EXTRACT(EPOCH FROM clock_timestamp()) AS BIGINT)";

    private FileStream? _lock;

    /// <summary>Renews the lease.</summary>
    /// <returns>How many shares this copy should hold, and the state of all.</returns>
    public async Task<(int Quota, List<ShareRow> Shares)> RenewAsync()
    {
        // The shares are read first, so that the lease of each holder that they name is seen.
        List<ShareRow> shares = (await database.ConnectAsync(connection =>
            connection.QueryAsync<ShareRow>("SELECT * FROM fleet_shares ORDER BY share"))).AsList();
        List<string> live = database.IsSqlite ? LiveByLock() : await LiveByLeaseAsync(shares);
        shares.ForEach(share => share.IsFree = !live.Contains(share.Holder ?? "") || share.Holder == database.Copy);
        int rank = live.IndexOf(database.Copy);
        int quota = rank < 0 ? 0 : Share.Count / live.Count + (rank < Share.Count % live.Count ? 1 : 0);
        return (quota, shares);
    }

    /// <returns>The share with its new fence, or null if another copy was quicker.</returns>
    public async Task<Share?> TakeAsync(ShareRow free)
    {
        int taken = await database.WriteAsync(connection => connection.ExecuteAsync(
            "UPDATE fleet_shares SET holder = @Copy, fence = fence + 1 WHERE share = @Share AND fence = @Fence",
            new { database.Copy, free.Share, free.Fence }));
        return taken == 1 ? new Share((int)free.Share, free.Fence + 1) : null;
    }

    public Task GiveUpAsync(long share) => database.WriteAsync(connection => connection.ExecuteAsync(
        "UPDATE fleet_shares SET holder = NULL WHERE share = @share AND holder = @Copy", new { share, database.Copy }));

    /// <summary>Lets the other copies know how many vehicles a share has.</summary>
    public Task CountAsync(Share share) => database.WriteAsync(connection => connection.ExecuteAsync(
        "UPDATE fleet_shares SET vehicles = @Count WHERE share = @Number AND fence = @Fence",
        new { share.Tracks.Count, share.Number, share.Fence }));

    /// <summary>Frees all its shares at once.</summary>
    public Task EndAsync() => database.WriteAsync(connection =>
        connection.ExecuteAsync("DELETE FROM fleet_leases WHERE holder = @Copy", new { database.Copy }));

    public void Dispose() => _lock?.Dispose();

    private List<string> LiveByLock()
    {
        _lock ??= database.TryLockFile();
        return _lock is null ? [] : [database.Copy];
    }

    /// <summary>
    /// A copy that is frozen within a transaction would keep its locks for ever, so its connections are ended.
    /// </summary>
    private async Task<List<string>> LiveByLeaseAsync(List<ShareRow> shares)
    {
        List<(string Holder, bool IsLive)> leases = (await database.WriteAsync(connection =>
            connection.QueryAsync<(string, bool)>(
                $"""
                INSERT INTO fleet_leases (holder, until_ms) VALUES (@Copy, {NowMs} + {LastsMs})
                ON CONFLICT (holder) DO UPDATE SET until_ms = excluded.until_ms;
                SELECT holder, until_ms > {NowMs} FROM fleet_leases ORDER BY holder
                """,
                new { database.Copy }))).AsList();
        List<string> live = [.. leases.Where(lease => lease.IsLive).Select(lease => lease.Holder)];
        if (live.Count < leases.Count || shares.Exists(share => !live.Contains(share.Holder ?? "")))
        {
            await database.EndStuckTransactionsAsync(live);
            await database.WriteAsync(connection =>
                connection.ExecuteAsync($"DELETE FROM fleet_leases WHERE until_ms <= {NowMs}"));
        }

        return live;
    }
}

/// <summary>A row of the table fleet_shares.</summary>
internal sealed class ShareRow
{
    public long Share { get; init; }

    public string? Holder { get; init; }

    public long Fence { get; init; }

    public long Vehicles { get; init; }

    /// <summary>No other living copy holds it.</summary>
    public bool IsFree { get; set; }
}
