CREATE TABLE submissions (
  -- The hash of the caller and their Idempotency-Key, and that of the body.
  key_hash TEXT PRIMARY KEY,
  body_hash TEXT NOT NULL,
  run_id TEXT NOT NULL
);

CREATE TABLE services (
  name TEXT PRIMARY KEY,
  record TEXT NOT NULL,
  seen_ms BIGINT NOT NULL
);
