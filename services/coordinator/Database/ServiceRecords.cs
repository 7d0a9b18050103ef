using System.Data.Common;
using System.Text.Json;
using Dapper;

namespace BatteryPlatform.Coordinator.Database;

/// <summary>The queries about the cluster itself: who is there, and where its artifacts are.</summary>
internal sealed class ServiceRecords(DbConnection connection)
{
    private const int SilentMs = 10_000;
    private const int ForgottenMs = 60_000;

    public Task<int> SaveAsync(ServiceAlive alive) => connection.ExecuteAsync(
        """
        INSERT INTO services (name, record, seen_ms) VALUES (@name, @record, @now)
        ON CONFLICT (name) DO UPDATE SET record = @record, seen_ms = @now
        """,
        new
        {
            name = $"{alive.Service} {alive.Instance}",
            record = JsonSerializer.Serialize(alive, ContractJson.Options),
            now = RunDatabase.NowMs,
        });

    public Task<int> ForgetSilentAsync() => connection.ExecuteAsync(
        "DELETE FROM services WHERE seen_ms < @before", new { before = RunDatabase.NowMs - ForgottenMs });

    /// <summary>The copies that have been heard from lately.</summary>
    public async Task<List<ServiceAlive>> AliveAsync()
    {
        IEnumerable<string> heard = await connection.QueryAsync<string>(
            "SELECT record FROM services WHERE seen_ms > @since ORDER BY name",
            new { since = RunDatabase.NowMs - SilentMs });
        return [.. heard.Select(record => JsonSerializer.Deserialize<ServiceAlive>(record, ContractJson.Options)!)];
    }

    public Task<string?> MarkAsync() => connection.ExecuteScalarAsync<string>("SELECT mark FROM artifact_mark");

    public Task<int> SaveMarkAsync(string mark) => connection.ExecuteAsync(
        "INSERT INTO artifact_mark (id, mark) VALUES (1, @mark) ON CONFLICT (id) DO UPDATE SET mark = @mark",
        new { mark });
}
