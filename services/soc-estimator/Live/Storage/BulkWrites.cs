using System.Data.Common;
using Dapper;
using Npgsql;

namespace BatteryPlatform.SocEstimator.Live.Storage;

/// <summary>Writes many rows with few round trips. Only the values may be a user's.</summary>
internal static class BulkWrites
{
    private const int RowsPerStatement = 500;

    /// <param name="connection">The connection.</param>
    /// <param name="table">The table, with its columns in parentheses.</param>
    /// <param name="rows">Their values.</param>
    /// <param name="onConflict">A clause for rows that are there already.</param>
    public static async Task InsertAsync(
        this DbConnection connection, string table, IEnumerable<object?[]> rows, string onConflict = "")
    {
        // SQLite is in this process, and is quickest with one statement that is run for each row.
        bool isRemote = connection is NpgsqlConnection;
        await using DbCommand command = connection.CreateCommand();
        foreach (object?[][] some in rows.Chunk(isRemote ? RowsPerStatement : 1))
        {
            command.Parameters.Clear();
            List<string> tuples = [];
            foreach (object?[] row in some)
            {
                tuples.Add($"({string.Join(',', row.Select(value => Bind(command, value, isNamed: !isRemote)))})");
            }

            command.CommandText = $"INSERT INTO {table} VALUES {string.Join(',', tuples)} {onConflict}";
            await command.ExecuteNonQueryAsync();
        }
    }

    public static async Task<int> DeleteAsync(
        this DbConnection connection, string table, string column, IReadOnlyCollection<string> values)
    {
        int deleted = 0;
        string among = connection is NpgsqlConnection ? "= ANY(@some)" : "IN @some";
        foreach (string[] some in values.Chunk(RowsPerStatement))
        {
            deleted += await connection.ExecuteAsync($"DELETE FROM {table} WHERE {column} {among}", new { some });
        }

        return deleted;
    }

    private static string Bind(DbCommand command, object? value, bool isNamed)
    {
        DbParameter parameter = command.CreateParameter();
        string placeholder = $"${command.Parameters.Count + 1}";
        parameter.ParameterName = isNamed ? placeholder : "";
        parameter.Value = value ?? DBNull.Value;
        command.Parameters.Add(parameter);
        return placeholder;
    }
}
