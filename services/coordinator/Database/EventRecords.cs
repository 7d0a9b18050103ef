using System.Data.Common;
using Dapper;

namespace BatteryPlatform.Coordinator.Database;

/// <summary>A row of the table events.</summary>
internal sealed class EventRow
{
    public required string Id { get; init; }

    public required string RunId { get; init; }

    /// <summary>The name of its contract.</summary>
    public required string Kind { get; init; }

    /// <summary>That contract, as JSON.</summary>
    public required string Record { get; init; }

    public required string TraceParent { get; init; }

    public required long CreatedUs { get; init; }
}

/// <summary>The queries of the events that wait to be published.</summary>
internal sealed class EventRecords(DbConnection connection)
{
    public Task<int> AddAsync(EventRow row) => connection.ExecuteAsync(
        """
        INSERT INTO events (id, run_id, kind, record, trace_parent, created_us, due_ms)
        VALUES (@Id, @RunId, @Kind, @Record, @TraceParent, @CreatedUs, 0)
        """,
        row);

    /// <summary>Takes the oldest that nobody is publishing, and keeps other coordinators off them for a time.</summary>
    public async Task<List<EventRow>> ClaimAsync(int most, TimeSpan time)
    {
        long now = RunDatabase.NowMs;
        IEnumerable<EventRow> claimed = await connection.QueryAsync<EventRow>(
            """
            UPDATE events SET due_ms = @until
            WHERE due_ms <= @now AND id IN (SELECT id FROM events WHERE due_ms <= @now ORDER BY created_us LIMIT @most)
            RETURNING *
            """,
            new { now, until = now + (long)time.TotalMilliseconds, most });
        return [.. claimed.OrderBy(row => row.CreatedUs)];
    }

    public Task<int> DeleteAsync(EventRow row) => connection.ExecuteAsync("DELETE FROM events WHERE id = @Id", row);
}
