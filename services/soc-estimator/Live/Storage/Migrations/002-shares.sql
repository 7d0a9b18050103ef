-- FirstRelease moves what these tables hold into the new ones, and drops them.
ALTER TABLE fleet_journal RENAME TO fleet_first_journal;
ALTER TABLE fleet_vehicles RENAME TO fleet_first_vehicles;
ALTER TABLE fleet_models RENAME TO fleet_first_models;
DROP TABLE fleet;

-- Each living copy of the service, and when its lease ends by the database's clock.
CREATE TABLE fleet_leases (holder TEXT PRIMARY KEY, until_ms BIGINT NOT NULL);

-- Taking a share raises its fence, and each write checks that.
CREATE TABLE fleet_shares (share INTEGER PRIMARY KEY, holder TEXT, fence BIGINT NOT NULL, vehicles BIGINT NOT NULL);

-- Cells and trained estimators. used_ms is when a vehicle was last given one.
CREATE TABLE fleet_types (hash TEXT PRIMARY KEY, json TEXT NOT NULL, used_ms BIGINT NOT NULL);

-- The vehicles as they were last saved, and each share's changes since.
CREATE TABLE fleet_states (
  id TEXT PRIMARY KEY,
  share INTEGER NOT NULL,
  settings TEXT NOT NULL,
  type TEXT NOT NULL,
  state BYTEA NOT NULL
);
CREATE INDEX fleet_states_by_share ON fleet_states (share);
CREATE TABLE fleet_changes (
  share INTEGER NOT NULL,
  entry BIGINT NOT NULL,
  body BYTEA NOT NULL,
  PRIMARY KEY (share, entry)
);

-- Mail between copies. An id starts with the time at which it was made.
CREATE TABLE fleet_requests (id TEXT PRIMARY KEY, share INTEGER NOT NULL, sender TEXT NOT NULL, body BYTEA NOT NULL);
CREATE INDEX fleet_requests_by_share ON fleet_requests (share);
CREATE TABLE fleet_replies (id TEXT PRIMARY KEY, sender TEXT NOT NULL, body BYTEA NOT NULL);

-- Runs of a vehicle's rows. first_ms and last_ms are by the vehicle's clock, and stored_ms by the server's.
CREATE TABLE fleet_history (
  id TEXT PRIMARY KEY,
  vehicle TEXT NOT NULL,
  first_ms BIGINT NOT NULL,
  last_ms BIGINT NOT NULL,
  stored_ms BIGINT NOT NULL,
  thinned INTEGER NOT NULL,
  bytes INTEGER NOT NULL,
  body BYTEA NOT NULL
);
CREATE INDEX fleet_history_by_vehicle ON fleet_history (vehicle, first_ms);
CREATE INDEX fleet_history_by_age ON fleet_history (thinned, stored_ms, bytes);

-- owes_bus and owes_mqtt are 1 until that broker has the alert.
CREATE TABLE fleet_alerts (
  id TEXT PRIMARY KEY,
  vehicle TEXT,
  time_ms BIGINT NOT NULL,
  kind TEXT NOT NULL,
  message TEXT NOT NULL,
  owes_bus INTEGER NOT NULL,
  owes_mqtt INTEGER NOT NULL
);
CREATE INDEX fleet_alerts_by_vehicle ON fleet_alerts (vehicle, time_ms);
CREATE INDEX fleet_alerts_by_time ON fleet_alerts (time_ms);
CREATE INDEX fleet_alerts_for_bus ON fleet_alerts (id) WHERE owes_bus = 1;
CREATE INDEX fleet_alerts_for_mqtt ON fleet_alerts (id) WHERE owes_mqtt = 1;

-- Single values as JSON, such as the fleet's defaults.
CREATE TABLE fleet_notes (name TEXT PRIMARY KEY, json TEXT NOT NULL);
