using System.Data.Common;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Databases;
using Dapper;

namespace BatteryPlatform.SocEstimator.Live.Storage;

/// <summary>The tables of live vehicles. They are made on first use, so a plain run never opens them.</summary>
/// <remarks>Nothing here outlasts a transaction, so it works behind PgBouncer in transaction mode.</remarks>
internal sealed class FleetDatabase(Settings settings) : Database(settings, "fleet", survivesPowerCuts: true)
{
    private readonly string _home = settings.Home;
    private readonly long _startedMs = NowMs - Environment.TickCount64;
    private volatile bool _migrated;
    private long _ids;

    public static long NowMs => DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();

    /// <summary>The name of this copy of the service.</summary>
    public string Copy { get; } = Guid.NewGuid().ToString("N")[..12];

    public override string Ledger => "fleet_migrations";

    /// <summary>What all ids that were made before a time sort below.</summary>
    public static string IdAt(long timeMs) => $"{timeMs:D14}";

    /// <summary>One copy's ids sort in the order in which they were made, even if its clock is set back.</summary>
    public string NewId() =>
        $"{IdAt(_startedMs + Environment.TickCount64)}{Interlocked.Increment(ref _ids):D12}{Copy}";

    public async Task MigrateAsync()
    {
        if (!_migrated)
        {
            await Migrator.MigrateAsync(this);
            _migrated = true;
        }
    }

    public override Task FinishMigrationAsync(DbConnection connection, string script) =>
        script == "002-shares" ? FirstRelease.MoveAsync(connection, IsSqlite) : Task.CompletedTask;

    /// <summary>A transaction that other copies can tell to be this one's.</summary>
    public Task<T> WriteAsync<T>(Func<DbConnection, Task<T>> write) => TransactAsync(async connection =>
    {
        if (!IsSqlite)
        {
            await connection.ExecuteAsync($"SET LOCAL application_name = '{ApplicationName(Copy)}'");
        }

        return await write(connection);
    });

    /// <summary>Those of copies that are not among the living.</summary>
    public Task EndStuckTransactionsAsync(IEnumerable<string> living) => ConnectAsync(connection =>
        connection.ExecuteAsync(
            """
            SELECT pg_terminate_backend(pid) FROM pg_stat_activity
            WHERE datname = current_database() AND application_name LIKE @any AND application_name <> ALL(@spared)
              AND xact_start < clock_timestamp() - INTERVAL '2 seconds'
            """,
            new { any = ApplicationName("%"), spared = living.Select(ApplicationName).ToArray() }));

    /// <returns>Null if another process of this home has the lock.</returns>
    public FileStream? TryLockFile()
    {
        try
        {
            string path = Path.Combine(_home, "fleet.lock");
            return File.Open(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException)
        {
            return null;
        }
    }

    private static string ApplicationName(string copy) => $"battery fleet {copy}";
}
