-- Stages of one family differ only in the values along their axes, so they may have points in common.
ALTER TABLE stages ADD COLUMN family_key TEXT;
CREATE INDEX stages_by_family ON stages (family_key);
-- As JSON: the finished stage of that family from which such points are copied.
ALTER TABLE stages ADD COLUMN donor TEXT;
-- 1 if an earlier stage has a result that another try might not repeat. No other run then reuses this one.
ALTER TABLE stages ADD COLUMN spoiled BIGINT NOT NULL DEFAULT 0;

ALTER TABLE batches ADD COLUMN output_bytes BIGINT NOT NULL DEFAULT 0;
-- 1 if some of its series are not stored, since no later stage needs them any more.
ALTER TABLE batches ADD COLUMN lacks_outputs BIGINT NOT NULL DEFAULT 0;
CREATE INDEX batches_by_outputs ON batches (outputs) WHERE outputs IS NOT NULL;
CREATE INDEX batches_held ON batches (run_id, stage, first) WHERE outputs IS NOT NULL;
