-- A coordinator of 0.1.0 cannot follow the new orders. With these columns gone, it can change no run.
ALTER TABLE runs RENAME COLUMN owner TO process_id;
ALTER TABLE runs RENAME COLUMN tended_ms TO locked_ms;
ALTER TABLE runs ADD COLUMN submitted_by TEXT;

-- All the results of a stage come from this version of its solver.
ALTER TABLE stages ADD COLUMN solver_version TEXT;
-- The times that it has begun afresh, because that version or an earlier stage's has left the cluster.
ALTER TABLE stages ADD COLUMN round BIGINT NOT NULL DEFAULT 0;
ALTER TABLE stages ADD COLUMN solver_ms DOUBLE PRECISION NOT NULL DEFAULT 0;

-- Events that the broker does not have yet.
CREATE TABLE events (
    id TEXT PRIMARY KEY,
    run_id TEXT NOT NULL,
    kind TEXT NOT NULL,
    record TEXT NOT NULL,
    trace_parent TEXT NOT NULL,
    -- Orders the events, in Unix microseconds.
    created_us BIGINT NOT NULL,
    -- Until then, a coordinator is publishing it.
    due_ms BIGINT NOT NULL
);

-- One row, with the name of the file that marks the cluster's artifacts.
CREATE TABLE artifact_mark (
    id BIGINT PRIMARY KEY,
    mark TEXT NOT NULL
);
