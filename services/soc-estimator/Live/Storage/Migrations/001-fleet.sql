-- One row. Whoever has it locked owns every vehicle until the commit.
CREATE TABLE fleet (
  -- The journal's newest entry, and the newest that fleet_vehicles includes.
  last_entry BIGINT NOT NULL,
  saved_entry BIGINT NOT NULL
);
INSERT INTO fleet (last_entry, saved_entry) VALUES (0, 0);

CREATE TABLE fleet_journal (
  entry BIGINT PRIMARY KEY,
  -- 'samples', 'put' or 'remove'.
  kind TEXT NOT NULL,
  vehicle TEXT,
  model TEXT,
  samples BYTEA
);

CREATE TABLE fleet_models (hash TEXT PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE fleet_vehicles (id TEXT PRIMARY KEY, model TEXT NOT NULL, state BYTEA NOT NULL);
CREATE TABLE fleet_mappings (name TEXT PRIMARY KEY, json TEXT NOT NULL);
