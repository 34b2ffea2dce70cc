-- A refresh keeps the pairs of the samples that it uses, and their sums by period, so that the next one adds only its
-- own periods. Each sample has the tables `kept.NAME_pairs` and `kept.NAME_sums`. All can be made again from the store.
CREATE SCHEMA kept;

-- `stale_from` is the first period that has been measured since, or NULL if the sample is up to date.
CREATE TABLE kept.samples (name VARCHAR, stale_from INTEGER);

-- The models that a backtest fitted to the quotes up to `last_period`, as JSON, by a digest of all that they rest on.
CREATE TABLE kept.fits (digest VARCHAR, last_period INTEGER, content VARCHAR);
