-- The parts of the last fitted economy, as JSON, by a digest of the settings and models that each rests on. They hold
-- until the data change after `run_id`, and can all be made again.
CREATE TABLE kept.economy (run_id INTEGER, digest VARCHAR, content VARCHAR);
