using System.Data.Common;
using BatteryPlatform.Hosting;
using Dapper;
using Microsoft.Data.Sqlite;
using Npgsql;

namespace BatteryPlatform.Coordinator.Database;

/// <summary>The run database: SQLite in the home folder, or PostgreSQL.</summary>
internal sealed class RunDatabase(Settings settings) : IDisposable
{
    // SQLite has one writer at a time, and makes the others sleep and retry. Queueing here is quicker.
    private readonly SemaphoreSlim _sqliteWriter = new(1);
    private readonly Lazy<DbDataSource> _source =
        new(() => settings.Postgres is { } server ? Postgres(server) : Sqlite(settings));

    static RunDatabase() => DefaultTypeMap.MatchNamesWithUnderscores = true;

    public static long NowMs => DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();

    public bool IsSqlite => settings.Postgres is null;

    public string Description => IsSqlite ? $"the run database in {settings.Home}" : "PostgreSQL";

    public async Task<T> ReadAsync<T>(Func<RunRecords, Task<T>> read)
    {
        await using DbConnection connection = await _source.Value.OpenConnectionAsync();
        return await read(new RunRecords(connection));
    }

    /// <summary>Runs <paramref name="write"/> in one transaction.</summary>
    public async Task<T> WriteAsync<T>(Func<RunRecords, Task<T>> write)
    {
        await (IsSqlite ? _sqliteWriter.WaitAsync() : Task.CompletedTask);
        try
        {
            await using DbConnection connection = await _source.Value.OpenConnectionAsync();
            if (IsSqlite)
            {
                // With a write-ahead log, a power cut can then lose the last commits but never damages the file.
                await connection.ExecuteAsync("PRAGMA synchronous = NORMAL");
            }

            await using DbTransaction transaction = await connection.BeginTransactionAsync();
            T result = await write(new RunRecords(connection));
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

    private static NpgsqlDataSource Postgres(string connectionString)
    {
        try
        {
            return NpgsqlDataSource.Create(connectionString);
        }
        catch (ArgumentException)
        {
            throw new SetupException(
                "ConnectionStrings__Postgres must have the form Host=...;Database=...;Username=...;Password=...");
        }
    }

    private static DbDataSource Sqlite(Settings settings)
    {
        string path = Path.Combine(Directory.CreateDirectory(settings.Home).FullName, "runs.db");
        return SqliteFactory.Instance.CreateDataSource(
            new SqliteConnectionStringBuilder { DataSource = path }.ToString());
    }
}
