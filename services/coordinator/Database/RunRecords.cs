using System.Data.Common;
using System.Text.Json;
using Dapper;

namespace BatteryPlatform.Coordinator.Database;

/// <summary>Every query of the run database, on one connection.</summary>
internal sealed class RunRecords(DbConnection connection)
{
    private const string Own = "FROM batches WHERE run_id = @RunId AND stage = @Name";
    private const string Open = $"{Own} AND state <> '{BatchRow.Done}'";
    private const string Overdue = "sends > 0 AND due_ms <= @nowMs";

    public EventRecords Events => new(connection);

    public ServiceRecords Services => new(connection);

    private bool IsPostgres => connection is Npgsql.NpgsqlConnection;

    public Task<RunRow?> RunAsync(string id) =>
        connection.QuerySingleOrDefaultAsync<RunRow>("SELECT * FROM runs WHERE id = @id", new { id });

    /// <summary>Reads a run, and keeps other coordinators off it until the commit.</summary>
    public Task<RunRow?> LockRunAsync(string id) => connection.QuerySingleOrDefaultAsync<RunRow>(
        "UPDATE runs SET locked_ms = @now WHERE id = @id RETURNING *", new { id, now = RunDatabase.NowMs });

    /// <summary>
    /// Keeps other coordinators off all runs, and off new ones. A SQLite transaction does so by itself.
    /// </summary>
    public Task LockAllAsync() =>
        IsPostgres ? connection.ExecuteAsync("LOCK TABLE runs IN EXCLUSIVE MODE") : Task.CompletedTask;

    /// <summary>Keeps other coordinators from starting a run of this owner until the commit.</summary>
    public Task LockOwnerAsync(string owner) => IsPostgres
        ? connection.ExecuteAsync("SELECT pg_advisory_xact_lock(hashtext('battery.owner ' || @owner))", new { owner })
        : Task.CompletedTask;

    /// <summary>The transaction has long work to do outside the database, and must not be taken for frozen.</summary>
    public Task AllowPauseAsync(TimeSpan pause) =>
        IsPostgres ? connection.ExecuteAsync(RunDatabase.LimitPauses(pause)) : Task.CompletedTask;

    public Task<int> DeleteRunAsync(string id) => connection.ExecuteAsync(
        """
        DELETE FROM spans WHERE run_id = @id; DELETE FROM batches WHERE run_id = @id;
        DELETE FROM stages WHERE run_id = @id; DELETE FROM runs WHERE id = @id;
        DELETE FROM submissions WHERE run_id = @id
        """,
        new { id });

    /// <summary>The artifacts that a run has made or taken over.</summary>
    public Task<List<string>> ArtifactsAsync(string id) => ListAsync<string>(
        """
        SELECT results FROM batches WHERE run_id = @id AND results IS NOT NULL
        UNION SELECT outputs FROM batches WHERE run_id = @id AND outputs IS NOT NULL
        UNION SELECT manifest FROM stages WHERE run_id = @id AND manifest IS NOT NULL
        """,
        new { id });

    public Task<List<RunRow>> NewestRunsAsync(int limit, long offset) =>
        ListAsync<RunRow>(
            "SELECT * FROM runs ORDER BY created_ms DESC, id LIMIT @limit OFFSET @offset", new { limit, offset });

    public Task<List<RunRow>> RunningAsync() =>
        ListAsync<RunRow>($"SELECT * FROM runs WHERE state = '{RunRow.Running}'");

    public Task<int> SaveAsync(RunRow run) => connection.ExecuteAsync(
        """
        INSERT INTO runs (id, name, state, error, plan, trace_parent, points, infeasible, failed, process_id,
                          locked_ms, created_ms, finished_ms, submitted_by)
        VALUES (@Id, @Name, @State, @Error, @Plan, @TraceParent, @Points, @Infeasible, @Failed, @ProcessId,
                @LockedMs, @CreatedMs, @FinishedMs, @SubmittedBy)
        ON CONFLICT (id) DO UPDATE SET state = @State, error = @Error, infeasible = @Infeasible, failed = @Failed,
            process_id = @ProcessId, finished_ms = @FinishedMs
        """,
        run);

    public Task<List<StageRow>> StagesAsync(string runId) =>
        ListAsync<StageRow>("SELECT * FROM stages WHERE run_id = @runId ORDER BY position", new { runId });

    /// <summary>The stage of another run that has the same content and has come furthest.</summary>
    public Task<StageRow?> TwinAsync(StageRow stage) => connection.QueryFirstOrDefaultAsync<StageRow>(
        """
        SELECT stages.* FROM stages JOIN runs ON runs.id = run_id
        WHERE content_key = @ContentKey AND run_id <> @RunId AND done > 0 AND spoiled = 0
        ORDER BY done DESC, created_ms DESC LIMIT 1
        """,
        stage);

    /// <summary>The newest finished stages of its family, in runs that have ended.</summary>
    public Task<List<(string Plan, string Manifest, string RunId)>> FamilyAsync(StageRow stage) =>
        ListAsync<(string, string, string)>(
            $"""
            SELECT plan, manifest, run_id FROM stages JOIN runs ON runs.id = run_id
            WHERE family_key = @FamilyKey AND manifest IS NOT NULL AND spoiled = 0 AND state <> '{RunRow.Running}'
            ORDER BY created_ms DESC LIMIT 8
            """,
            stage);

    public Task<int> SaveAsync(StageRow stage) => connection.ExecuteAsync(
        """
        INSERT INTO stages (run_id, name, position, computations, planned, done, reused, batches, batch_size,
                            content_key, trace_parent, manifest, family_key, donor, spoiled, solver_version, round,
                            solver_ms)
        VALUES (@RunId, @Name, @Position, @Computations, @Planned, @Done, @Reused, @Batches, @BatchSize,
                @ContentKey, @TraceParent, @Manifest, @FamilyKey, @Donor, @Spoiled, @SolverVersion, @Round,
                @SolverMs)
        ON CONFLICT (run_id, name) DO UPDATE SET planned = @Planned, done = @Done, reused = @Reused, batches = @Batches,
            batch_size = @BatchSize, content_key = @ContentKey, trace_parent = @TraceParent, manifest = @Manifest,
            family_key = @FamilyKey, donor = @Donor, spoiled = @Spoiled, solver_version = @SolverVersion,
            round = @Round, solver_ms = @SolverMs
        """,
        stage);

    public Task<int> DeleteBatchesAsync(StageRow stage) => connection.ExecuteAsync($"DELETE {Own}", stage);

    public Task<BatchRow?> BatchAsync(BatchId id) => connection.QuerySingleOrDefaultAsync<BatchRow>(
        "SELECT * FROM batches WHERE run_id = @RunId AND stage = @Stage AND first = @First AND count = @Count", id);

    public Task<List<BatchRow>> BatchesAsync(StageRow stage) =>
        ListAsync<BatchRow>("SELECT * FROM batches WHERE run_id = @RunId AND stage = @Name ORDER BY first", stage);

    /// <summary>Those with a computation from the first up to the end.</summary>
    public Task<List<BatchRow>> BatchesAsync(StageRow stage, long first, long end) => ListAsync<BatchRow>(
        $"""
        SELECT * {Own} AND first < @end AND first >= (SELECT MAX(first) {Own} AND first <= @first) ORDER BY first
        """,
        new { stage.RunId, stage.Name, first, end });

    /// <summary>Those whose series are stored.</summary>
    public Task<List<BatchRow>> HeldBatchesAsync(StageRow stage) =>
        ListAsync<BatchRow>($"SELECT * {Own} AND outputs IS NOT NULL", stage);

    public async Task<bool> LacksOutputsAsync(StageRow stage) =>
        (await ListAsync<long>($"SELECT first {Own} AND lacks_outputs = 1 LIMIT 1", stage)).Count > 0;

    /// <summary>Says whether a batch of any run has its series in an artifact.</summary>
    public async Task<bool> NamesOutputsAsync(string hash) =>
        (await ListAsync<long>("SELECT first FROM batches WHERE outputs = @hash LIMIT 1", new { hash })).Count > 0;

    public Task<long?> FirstOpenAsync(StageRow stage) =>
        connection.ExecuteScalarAsync<long?>($"SELECT MIN(first) {Open}", stage);

    /// <summary>
    /// How many of a stage's batches are with a worker, lie in its queue, are overdue, and wait to be sent.
    /// </summary>
    public Task<(long Taken, long Queued, long Overdue, long Unsent)> CountOpenAsync(StageRow stage, long nowMs) =>
        connection.QuerySingleAsync<(long, long, long, long)>(
            $"""
            SELECT COUNT(CASE WHEN state = '{BatchRow.Taken}' THEN 1 END),
                COUNT(CASE WHEN state = '{BatchRow.Queued}' AND sends > 0 THEN 1 END),
                COUNT(CASE WHEN {Overdue} THEN 1 END), COUNT(CASE WHEN sends = 0 THEN 1 END) {Open}
            """,
            new { stage.RunId, stage.Name, nowMs });

    /// <summary>Those that have been sent, and of which news is overdue.</summary>
    public Task<List<BatchRow>> OverdueBatchesAsync(StageRow stage, long nowMs) => ListAsync<BatchRow>(
        $"SELECT * {Open} AND {Overdue} ORDER BY sends DESC, first LIMIT 256",
        new { stage.RunId, stage.Name, nowMs });

    /// <summary>The first of those that wait to be sent.</summary>
    public Task<BatchRow?> UnsentBatchAsync(StageRow stage) =>
        connection.QueryFirstOrDefaultAsync<BatchRow>($"SELECT * {Open} AND sends = 0 ORDER BY first LIMIT 1", stage);

    /// <summary>Makes all open batches of a run due, without holding that against them.</summary>
    public Task<int> RequeueAsync(string runId) => connection.ExecuteAsync(
        $"UPDATE batches SET state = '{BatchRow.Queued}', due_ms = 0 WHERE run_id = @runId AND state <> "
            + $"'{BatchRow.Done}'",
        new { runId });

    public Task<int> SaveAsync(BatchRow batch) => connection.ExecuteAsync(
        """
        INSERT INTO batches (run_id, stage, first, count, number, state, sends, errors, losses, due_ms, results,
                             outputs, not_ok, solver_version, output_bytes, lacks_outputs)
        VALUES (@RunId, @Stage, @First, @Count, @Number, @State, @Sends, @Errors, @Losses, @DueMs, @Results,
                @Outputs, @NotOk, @SolverVersion, @OutputBytes, CASE WHEN @LacksOutputs THEN 1 ELSE 0 END)
        ON CONFLICT (run_id, stage, first) DO UPDATE SET count = @Count, state = @State, sends = @Sends,
            errors = @Errors, losses = @Losses, due_ms = @DueMs, results = @Results, outputs = @Outputs,
            not_ok = @NotOk, solver_version = @SolverVersion, output_bytes = @OutputBytes,
            lacks_outputs = excluded.lacks_outputs
        """,
        batch);

    public Task<int> AddSpanAsync(string runId, SpanRecord span) => connection.ExecuteAsync(
        "INSERT INTO spans (run_id, span_id, record) VALUES (@runId, @SpanId, @json) ON CONFLICT DO NOTHING",
        new { runId, span.SpanId, json = JsonSerializer.Serialize(span, ContractJson.Options) });

    public async Task<List<SpanRecord>> SpansAsync(string runId) =>
    [
        .. (await ListAsync<string>("SELECT record FROM spans WHERE run_id = @runId", new { runId }))
            .Select(json => JsonSerializer.Deserialize<SpanRecord>(json, ContractJson.Options)!)
            .OrderBy(span => span.Start),
    ];

    public async Task<bool> ClaimAsync(Submitted claim) => 0 < await connection.ExecuteAsync(
        "INSERT INTO submissions (key_hash, body_hash, run_id) VALUES (@KeyHash, @BodyHash, @RunId) ON CONFLICT DO "
            + "NOTHING", claim);

    public Task<Submitted?> SubmittedAsync(string key) => connection.QuerySingleOrDefaultAsync<Submitted>(
        "SELECT key_hash AS KeyHash, body_hash AS BodyHash, run_id AS RunId FROM submissions WHERE key_hash = @key",
            new { key });

    private async Task<List<T>> ListAsync<T>(string sql, object? parameters = null) =>
        (await connection.QueryAsync<T>(sql, parameters)).AsList();
}
