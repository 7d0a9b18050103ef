-- Migrations are written in the SQL that SQLite and PostgreSQL share. Times are Unix milliseconds.
CREATE TABLE runs (
    id TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    state TEXT NOT NULL,
    error TEXT,
    plan TEXT NOT NULL,
    trace_parent TEXT NOT NULL,
    points BIGINT NOT NULL,
    infeasible BIGINT NOT NULL,
    failed BIGINT NOT NULL,
    -- The process whose in-memory bus carries the run, or '' where a broker does.
    owner TEXT NOT NULL,
    tended_ms BIGINT NOT NULL,
    created_ms BIGINT NOT NULL,
    finished_ms BIGINT
);
CREATE INDEX runs_by_state ON runs (state);
CREATE INDEX runs_by_age ON runs (created_ms);

CREATE TABLE stages (
    run_id TEXT NOT NULL REFERENCES runs (id),
    name TEXT NOT NULL,
    position BIGINT NOT NULL,
    computations BIGINT NOT NULL,
    -- The computations that are in a batch, that have a result, and that had one from an earlier run.
    planned BIGINT NOT NULL,
    done BIGINT NOT NULL,
    reused BIGINT NOT NULL,
    batches BIGINT NOT NULL,
    batch_size BIGINT NOT NULL,
    content_key TEXT,
    trace_parent TEXT,
    manifest TEXT,
    PRIMARY KEY (run_id, name)
);
CREATE INDEX stages_by_content ON stages (content_key);

CREATE TABLE batches (
    run_id TEXT NOT NULL,
    stage TEXT NOT NULL,
    first BIGINT NOT NULL,
    count BIGINT NOT NULL,
    number BIGINT NOT NULL,
    state TEXT NOT NULL,
    sends BIGINT NOT NULL,
    errors BIGINT NOT NULL,
    -- The workers that were lost while they computed it.
    losses BIGINT NOT NULL,
    -- When to send it again, if nothing has been heard of it by then.
    due_ms BIGINT NOT NULL,
    results TEXT,
    outputs TEXT,
    not_ok BIGINT NOT NULL,
    solver_version TEXT,
    PRIMARY KEY (run_id, stage, first),
    FOREIGN KEY (run_id, stage) REFERENCES stages (run_id, name)
);
CREATE INDEX batches_open ON batches (run_id, stage, due_ms) WHERE state <> 'done';

CREATE TABLE spans (
    run_id TEXT NOT NULL REFERENCES runs (id),
    span_id TEXT NOT NULL,
    record TEXT NOT NULL,
    PRIMARY KEY (run_id, span_id)
);
