using System.Data.Common;
using BatteryPlatform.Hosting.Telemetry;
using Dapper;

namespace BatteryPlatform.Hosting.Databases;

/// <summary>Brings a database up to this release, by the scripts in its service's folder Migrations.</summary>
/// <remarks>
/// DbUp would do, but for two needs: copies that start together must take turns, and a database from a newer
/// release must be refused.
/// </remarks>
internal static class Migrator
{
    private const string Prefix = "migration/";

    /// <exception cref="SetupException">The database cannot be used.</exception>
    public static async Task MigrateAsync(Database database)
    {
        try
        {
            if (database.IsSqlite)
            {
                await database.ConnectAsync(connection => connection.ExecuteAsync("PRAGMA journal_mode = WAL"));
            }

            await database.TransactAsync(connection => MigrateAsync(connection, database));
        }
        catch (Exception error) when (error is DbException or IOException or UnauthorizedAccessException)
        {
            string setting = database.IsSqlite ? "BATTERY_HOME" : "ConnectionStrings__Postgres";
            throw new SetupException(
                $"Cannot use {database.Description}: {Faults.Describe(error).TrimEnd('.')}. Check {setting}.", error);
        }
    }

    private static async Task<int> MigrateAsync(DbConnection connection, Database database)
    {
        if (!database.IsSqlite)
        {
            await connection.ExecuteAsync("SELECT pg_advisory_xact_lock(hashtext('battery.migrations'))");
        }

        await connection.ExecuteAsync($"CREATE TABLE IF NOT EXISTS {database.Ledger} (name TEXT PRIMARY KEY)");
        string[] applied = [.. await connection.QueryAsync<string>($"SELECT name FROM {database.Ledger}")];
        string[] known = [.. database.GetType().Assembly.GetManifestResourceNames()
            .Where(name => name.StartsWith(Prefix, StringComparison.Ordinal))
            .Select(name => name[Prefix.Length..])
            .Order(StringComparer.Ordinal)];
        if (applied.Except(known).Any())
        {
            throw new SetupException($"A newer release has written {database.Description}. Upgrade BatteryPlatform.");
        }

        foreach (string name in known.Except(applied))
        {
            using var script = new StreamReader(database.GetType().Assembly.GetManifestResourceStream(Prefix + name)!);
            await connection.ExecuteAsync(await script.ReadToEndAsync());
            await database.FinishMigrationAsync(connection, name);
            await connection.ExecuteAsync($"INSERT INTO {database.Ledger} (name) VALUES (@name)", new { name });
        }

        return known.Length;
    }
}
