using System.Data.Common;
using Dapper;
using Microsoft.Data.Sqlite;

namespace BatteryPlatform.Hosting.Databases;

/// <summary>A service's own tables: in a SQLite file of the home folder, or in PostgreSQL.</summary>
/// <param name="settings">The settings.</param>
/// <param name="name">Names the file.</param>
/// <param name="survivesPowerCuts">
/// SQLite waits for the disk at each commit. Otherwise a power cut can lose the last commits, but damages nothing.
/// </param>
internal abstract class Database(Settings settings, string name, bool survivesPowerCuts) : IDisposable
{
    // SQLite has one writer at a time, and makes the others sleep and retry. Queueing here is quicker.
    private readonly SemaphoreSlim _sqliteWriter = new(1);
    private readonly Lazy<DbDataSource> _source =
        new(() => settings.Postgres is null ? Sqlite(settings, name) : PostgresServer.Connect(settings));

    static Database() => DefaultTypeMap.MatchNamesWithUnderscores = true;

    public bool IsSqlite => settings.Postgres is null;

    public string Description => IsSqlite ? $"the database {Path.Combine(settings.Home, name)}.db" : "PostgreSQL";

    /// <summary>The table that lists the migrations that have been applied.</summary>
    public abstract string Ledger { get; }

    public ValueTask<DbConnection> OpenAsync(CancellationToken cancel = default) =>
        _source.Value.OpenConnectionAsync(cancel);

    public DbConnection Open() => _source.Value.OpenConnection();

    /// <summary>Does what SQL cannot, after a migration's script and in its transaction.</summary>
    public virtual Task FinishMigrationAsync(DbConnection connection, string script) => Task.CompletedTask;

    public async Task<T> ConnectAsync<T>(Func<DbConnection, Task<T>> read)
    {
        await using DbConnection connection = await OpenAsync();
        return await read(connection);
    }

    /// <summary>Runs <paramref name="write"/> in one transaction.</summary>
    public async Task<T> TransactAsync<T>(Func<DbConnection, Task<T>> write)
    {
        await (IsSqlite ? _sqliteWriter.WaitAsync() : Task.CompletedTask);
        try
        {
            await using DbConnection connection = await OpenAsync();
            if (IsSqlite)
            {
                await connection.ExecuteAsync($"PRAGMA synchronous = {(survivesPowerCuts ? "FULL" : "NORMAL")}");
            }

            await using DbTransaction transaction = await connection.BeginTransactionAsync();
            T result = await write(connection);
            await transaction.CommitAsync();
            return result;
        }
        finally
        {
            if (IsSqlite)
            {
                _sqliteWriter.Release();
            }
        }
    }

    public void Dispose()
    {
        if (_source.IsValueCreated)
        {
            _source.Value.Dispose();
        }

        _sqliteWriter.Dispose();
    }

    private static DbDataSource Sqlite(Settings settings, string name)
    {
        string path = Path.Combine(Directory.CreateDirectory(settings.Home).FullName, $"{name}.db");
        return SqliteFactory.Instance.CreateDataSource(
            new SqliteConnectionStringBuilder { DataSource = path }.ToString());
    }
}
