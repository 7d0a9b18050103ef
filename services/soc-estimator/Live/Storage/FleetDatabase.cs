using System.Data.Common;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Databases;
using Dapper;

namespace BatteryPlatform.SocEstimator.Live.Storage;

/// <summary>The tables of live vehicles. They are made on first use, so a plain run never opens them.</summary>
internal sealed class FleetDatabase(Settings settings) : Database(settings, "fleet", survivesPowerCuts: true)
{
    private readonly string _home = settings.Home;
    private volatile bool _migrated;

    public override string Ledger => "fleet_migrations";

    public async Task MigrateAsync()
    {
        await (_migrated ? Task.CompletedTask : Migrator.MigrateAsync(this));
        _migrated = true;
    }

    /// <summary>
    /// Takes a duty that only one copy of the service may have, until the result is disposed or it dies.
    /// </summary>
    /// <returns>Null if another has it.</returns>
    public async Task<IAsyncDisposable?> TryHoldAsync(string duty)
    {
        if (IsSqlite)
        {
            try
            {
                return File.Open(Path.Combine(_home, $"{duty}.lock"), FileMode.OpenOrCreate, FileAccess.Write,
                    FileShare.None);
            }
            catch (IOException)
            {
                return null;
            }
        }

        var hold = new Hold(await OpenAsync());
        bool held = false;
        try
        {
            held = await hold.Connection.ExecuteScalarAsync<bool>("SELECT pg_try_advisory_lock(hashtext(@duty))",
                new { duty });
            return held ? hold : null;
        }
        finally
        {
            await (held ? ValueTask.CompletedTask : hold.Connection.DisposeAsync());
        }
    }

    private sealed record Hold(DbConnection Connection) : IAsyncDisposable
    {
        /// <summary>The pool would keep the session, and with it the lock.</summary>
        public async ValueTask DisposeAsync()
        {
            await using (Connection)
            {
                await Connection.ExecuteAsync("SELECT pg_advisory_unlock_all()");
            }
        }
    }
}
