using BatteryPlatform.SocEstimator.Live.Storage;
using BatteryPlatform.SocEstimator.Live.Vehicles;

namespace BatteryPlatform.SocEstimator.Live.Sharing;

/// <summary>The shares that this copy holds. It takes and gives up shares until it has its quota.</summary>
internal sealed class Holdings(FleetDatabase database, Journal journal) : IDisposable
{
    private const int RenewalMs = 1000;

    private readonly Leases _leases = new(database);
    private long _renewedMs = long.MinValue / 2;
    private long _leadsUntilMs;

    public SortedDictionary<int, Share> Shares { get; } = [];

    /// <summary>The holder of share 0 does what only one copy may. Any thread can ask.</summary>
    public bool Leads => Environment.TickCount64 < Volatile.Read(ref _leadsUntilMs);

    /// <summary>Those of all copies. The others' are as of the last renewal.</summary>
    public long Vehicles => OthersVehicles + Shares.Values.Sum(share => share.Tracks.Count);

    public bool IsRenewalDue => Environment.TickCount64 > _renewedMs + RenewalMs;

    private long OthersVehicles { get; set; }

    public async Task RenewAsync(Estimators estimators)
    {
        await database.MigrateAsync();

        // Reading shares may outlast the lease, which is therefore renewed between them.
        bool isDone = false;
        while (!isDone)
        {
            isDone = await TryRenewAsync(estimators);
        }
    }

    /// <summary>Forgets shares whose memory may differ from the database. They are read again.</summary>
    public void Drop(IEnumerable<Share> shares)
    {
        foreach (Share share in shares)
        {
            Shares.Remove(share.Number);
        }

        _renewedMs = long.MinValue / 2;
    }

    public Task EndAsync()
    {
        Volatile.Write(ref _leadsUntilMs, 0);
        return Shares.Count > 0 && !database.IsSqlite ? _leases.EndAsync() : Task.CompletedTask;
    }

    public void Dispose() => _leases.Dispose();

    private async Task<bool> TryRenewAsync(Estimators estimators)
    {
        long startedMs = Environment.TickCount64;
        (int quota, List<ShareRow> rows) = await _leases.RenewAsync();
        _renewedMs = startedMs;
        foreach (ShareRow lost in rows.Where(row => Shares.GetValueOrDefault((int)row.Share)?.Fence != row.Fence))
        {
            Shares.Remove((int)lost.Share);
        }

        while (Shares.Count > quota)
        {
            Shares.Remove(Shares.Keys.Last());
        }

        bool isDone = await TakeFreeAsync(rows, quota, estimators);
        foreach (ShareRow row in rows)
        {
            if (Shares.TryGetValue((int)row.Share, out Share? share) && share.Tracks.Count != row.Vehicles)
            {
                await _leases.CountAsync(share);
            }
            else if (share is null && isDone && row.Holder == database.Copy)
            {
                await _leases.GiveUpAsync(row.Share);
            }
        }

        OthersVehicles = rows.Where(row => !Shares.ContainsKey((int)row.Share)).Sum(row => row.Vehicles);
        Volatile.Write(ref _leadsUntilMs, Shares.ContainsKey(0) ? startedMs + Leases.LastsMs : 0);
        return isDone;
    }

    /// <returns>False if it has run out of time.</returns>
    private async Task<bool> TakeFreeAsync(List<ShareRow> rows, int quota, Estimators estimators)
    {
        foreach (ShareRow row in rows.Where(row => row.IsFree && !Shares.ContainsKey((int)row.Share)))
        {
            if (Shares.Count < quota && await _leases.TakeAsync(row) is { } share)
            {
                await journal.ReadAsync(share, estimators);
                Shares[share.Number] = share;
                if (IsRenewalDue)
                {
                    return false;
                }
            }
        }

        return true;
    }
}
